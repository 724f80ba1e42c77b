import { bufferOf, viewOf } from '../../base/support/bytes.js';
import { brokenTraits, Trait } from '../../formats/bam/natural-order.js';
import { cigarStart, Field } from '../../formats/bam/record-layout.js';
import { mayFollow, type Order } from '../../formats/bam/record-order.js';
import type { References } from '../../formats/header/references.js';
import type { SamFileHeader } from '../header/sam-file-header.js';
import { describeDisorder } from '../../pipeline/read/read-errors.js';

export const SORT_VALIDATIONS = ['none', 'header', 'coordinate', 'queryname'] as const;

/** `header` goes by the SO tag. `queryname` takes samtools' order or Picard's, if the whole file keeps to one. */
export type SortValidation = (typeof SORT_VALIDATIONS)[number];

const LONGEST_FIELDS_AND_NAME = Field.Name + 255;

/** Checks the order of records that come one at a time. */
export class SortValidator {
  /** Those that the records have kept so far. */
  private orders: readonly Order[];
  private readonly previous = new Uint8Array(LONGEST_FIELDS_AND_NAME);
  private readonly previousView = viewOf(this.previous);
  private isFirst = true;
  /** Of the natural order. A file keeps to one version of samtools throughout. */
  private brokenTraits = 0;

  constructor(validation: SortValidation, header: SamFileHeader) {
    const order = validation === 'header' ? header.sortOrder : validation;
    const subSort = validation === 'header' ? header.get('HD')?.get('SS') : undefined;
    if (order !== 'queryname') this.orders = order === 'coordinate' ? ['coordinate'] : [];
    else if (subSort === 'queryname:natural') this.orders = ['queryname'];
    else this.orders = subSort === 'queryname:lexicographical' ? ['lexicographic'] : ['queryname', 'lexicographic'];
  }

  /** Makes the next record a first one. */
  restart(): void {
    this.isFirst = true;
  }

  /** Takes the next record, or leaves it and says why it is out of order. */
  accept(view: DataView, record: number, references: References): string | undefined {
    if (this.orders.length === 0) return undefined;
    const head = bufferOf(view).subarray(record, cigarStart(view, record));
    const isNatural = !this.isFirst && this.orders.includes('queryname');
    const broken = this.brokenTraits | (isNatural ? brokenTraits(this.previousView, 0, view, record) : 0);
    const holds = (order: Order): boolean =>
      order === 'queryname'
        ? (broken & Trait.EitherZeros) !== Trait.EitherZeros
        : mayFollow(order, this.previousView, 0, view, record);
    const kept = this.orders.filter((order) => this.isFirst || holds(order));
    if (kept.length === 0) return describeDisorder(this.orders[0], [this.previous, head], references);
    this.orders = kept;
    this.brokenTraits = broken;
    this.previous.set(head);
    this.isFirst = false;
    return undefined;
  }
}
