import { BY_ZEROS, compareNaturally, remoteness, segmentOf } from '../bam/natural-order.js';
import { Field } from '../bam/record-layout.js';
import { compareAsText, picardRank } from '../bam/record-order.js';
import { NO_RECORD, NaturalRule, type Ordering, type SortKey } from './ordering.js';

abstract class NameKey {
  readonly summary = 0;
  readonly hasRank = true;
  protected view: DataView = NO_RECORD;
  protected record = 0;

  load(view: DataView, record: number): void {
    this.view = view;
    this.record = record;
  }

  protected get flag(): number {
    return this.view.getUint16(this.record + Field.Flag, true);
  }
}

export class LexicographicNameKey extends NameKey implements SortKey {
  constructor(private readonly isSort: boolean) {
    super();
  }

  compare(other: this): number {
    return compareAsText(this.view, this.record, other.view, other.record);
  }

  rank(): number {
    const { flag } = this;
    return this.isSort ? segmentOf(flag) + remoteness(flag) : picardRank(flag);
  }
}

export class NaturalNameKey extends NameKey implements SortKey {
  constructor(private readonly keys: { readonly ordering: Ordering; undecidedRules: number }) {
    super();
  }

  compare(other: this): number {
    const { zerosCount } = this.keys.ordering;
    const difference = compareNaturally(this.view, this.record, other.view, other.record, zerosCount ?? true);
    if (zerosCount === undefined && Math.abs(difference) === BY_ZEROS) {
      const withoutZeros = compareNaturally(this.view, this.record, other.view, other.record, false);
      if (difference * withoutZeros <= 0) this.keys.undecidedRules |= NaturalRule.ZerosCount;
    }
    return difference;
  }

  rank(): number {
    const { flag, keys } = this;
    if (keys.ordering.primaryFirst === undefined && remoteness(flag) > 0)
      keys.undecidedRules |= NaturalRule.PrimaryFirst;
    return segmentOf(flag) + (keys.ordering.primaryFirst ? remoteness(flag) : 0);
  }
}
