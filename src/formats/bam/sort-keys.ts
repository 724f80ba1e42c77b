import { Field, Flag } from './record-layout.js';
import { BY_ZEROS, compareNaturally, remoteness, segmentOf } from './natural-order.js';
import { compareAsText, type Order, picardRank } from './record-order.js';

/** An order with everything that is needed to compare two records by it. It is plain data, so threads can share it. */
export interface Ordering {
  readonly order: Order;
  /** The variant of samtools' natural order. Each is undefined until the run has had to choose. */
  readonly zerosCount?: boolean;
  readonly primaryFirst?: boolean;
}

/** The choices of the natural order that a comparison needed while they were still open. One bit each. */
export const enum OpenChoice {
  ZerosCount = 1,
  PrimaryFirst = 2,
}

/**
 * The place of one record in an order. Records are ordered by `compare`, then by `rank`, and then they stay as they
 * came. An input only has to be sorted by `compare`: for example, the strands at one position may be mixed.
 */
export interface SortKey {
  /** A lower number always comes first. Equal numbers decide nothing. */
  readonly summary: number;
  /** False where this record, and all that tie with it, have rank 0. */
  readonly hasRank: boolean;
  /** Makes this the key of another record, whose bytes must stay in place while the key is used. */
  load(view: DataView, record: number): void;
  compare(other: this): number;
  /** A small whole number. */
  rank(): number;
}

/** Makes the keys of one ordering, and notes the open choices that their comparisons needed. */
export class SortKeys {
  openChoices = 0;

  constructor(readonly ordering: Ordering) {}

  create(): SortKey {
    switch (this.ordering.order) {
      case 'coordinate':
        return new CoordinateKey();
      case 'queryname':
        return new NaturalNameKey(this);
      case 'lexicographic':
        return new LexicographicNameKey();
      case 'none':
        return EQUAL_KEY;
    }
  }
}

const EQUAL_KEY: SortKey = { summary: 0, hasRank: false, load: () => undefined, compare: () => 0, rank: () => 0 };
const NO_RECORD = new DataView(new ArrayBuffer(0));
/** Above the ID of any contig. */
const UNPLACED = 2 ** 30;
const POSITIONS_AND_STRANDS = 2 ** 33;
const REVERSE_BIT = 4;

class CoordinateKey implements SortKey {
  summary = 0.5;
  hasRank = false;
  private contig = 0;
  private position = 0;
  private strand = 0;

  load(view: DataView, record: number): void {
    const contig = view.getInt32(record + Field.Reference, true);
    const isPlaced = (this.hasRank = contig >= 0);
    this.contig = isPlaced ? contig : UNPLACED;
    this.position = isPlaced ? view.getInt32(record + Field.Position, true) : 0;
    this.strand = isPlaced ? (view.getUint8(record + Field.Flag) & Flag.Reverse) >> REVERSE_BIT : 0;
    // Rounding can make two summaries equal, but it never swaps them.
    this.summary = this.contig * POSITIONS_AND_STRANDS + (2 * this.position + this.strand);
  }

  compare(other: this): number {
    return this.contig - other.contig || this.position - other.position;
  }

  rank(): number {
    return this.strand;
  }
}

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

class LexicographicNameKey extends NameKey implements SortKey {
  compare(other: this): number {
    return compareAsText(this.view, this.record, other.view, other.record);
  }

  rank(): number {
    return picardRank(this.flag);
  }
}

class NaturalNameKey extends NameKey implements SortKey {
  constructor(private readonly keys: SortKeys) {
    super();
  }

  compare(other: this): number {
    const { zerosCount } = this.keys.ordering;
    const difference = compareNaturally(this.view, this.record, other.view, other.record, zerosCount ?? true);
    if (zerosCount === undefined && Math.abs(difference) === BY_ZEROS) {
      const withoutZeros = compareNaturally(this.view, this.record, other.view, other.record, false);
      if (difference * withoutZeros <= 0) this.keys.openChoices |= OpenChoice.ZerosCount;
    }
    return difference;
  }

  rank(): number {
    const { flag, keys } = this;
    if (keys.ordering.primaryFirst === undefined && remoteness(flag) > 0) keys.openChoices |= OpenChoice.PrimaryFirst;
    return segmentOf(flag) + (keys.ordering.primaryFirst ? remoteness(flag) : 0);
  }
}
