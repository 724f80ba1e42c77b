import { bufferOf, viewOf } from '../../base/support/bytes.js';
import { brokenTraits, Trait } from '../../formats/bam/natural-order.js';
import { cigarStart, Field } from '../../formats/bam/record-layout.js';
import { mayFollow, type PlainOrder } from '../../formats/bam/record-order.js';
import type { References } from '../../formats/header/references.js';
import type { SamFileHeader } from '../header/sam-file-header.js';
import { describeDisorder } from '../../pipeline/read/read-errors.js';

export const SORT_VALIDATIONS = ['none', 'header', 'coordinate', 'queryname'] as const;

/**
 * The sort order that a reader or writer checks. `header` uses the SO field of the `@HD` line. `queryname` accepts the
 * order of samtools or that of Picard, as long as the whole file follows the same one.
 *
 * @useDeclaredType
 */
export type SortValidation = (typeof SORT_VALIDATIONS)[number];

const LONGEST_FIELDS_AND_NAME = Field.Name + 255;

/** Checks the sort order of records that arrive one at a time. */
export class SortValidator {
  /** The orders that all records so far have followed. */
  private orders: readonly PlainOrder[];
  private readonly previous = new Uint8Array(LONGEST_FIELDS_AND_NAME);
  private readonly previousView = viewOf(this.previous);
  private isFirst = true;
  /** The rules of natural order that have been broken so far. A file must follow one version of samtools throughout. */
  private brokenTraits = 0;

  constructor(validation: SortValidation, header: SamFileHeader) {
    const order = validation === 'header' ? header.sortOrder : validation;
    const subSort = validation === 'header' ? header.get('HD')?.get('SS') : undefined;
    if (order !== 'queryname') this.orders = order === 'coordinate' ? ['coordinate'] : [];
    else if (subSort === 'queryname:natural') this.orders = ['queryname'];
    else this.orders = subSort === 'queryname:lexicographical' ? ['lexicographic'] : ['queryname', 'lexicographic'];
  }

  /** Forgets the previous record, so that any record may come next. */
  restart(): void {
    this.isFirst = true;
  }

  /** Accepts the next record, or returns the reason why it is out of order. */
  accept(view: DataView, record: number, references: References): string | undefined {
    if (this.orders.length === 0) return undefined;
    const head = bufferOf(view).subarray(record, cigarStart(view, record));
    const isNatural = !this.isFirst && this.orders.includes('queryname');
    const broken = this.brokenTraits | (isNatural ? brokenTraits(this.previousView, 0, view, record) : 0);
    const holds = (order: PlainOrder): boolean =>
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
