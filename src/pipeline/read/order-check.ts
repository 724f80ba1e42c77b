import { brokenTraits, Trait } from '../../formats/bam/natural-order.js';
import { mayFollow, type Order } from '../../formats/bam/record-order.js';
import { Field } from '../../formats/bam/record-layout.js';
import { Row } from '../batch/record-batch.js';

/** The fixed fields and names of two records that follow each other. */
export type Neighbours = readonly [Uint8Array, Uint8Array];

/** Neighbours that are in order for some versions of samtools only. */
export interface TellingPair {
  /** What they break. */
  readonly trait: Trait;
  /** The number of the second within its chunk, from 0. */
  readonly index: number;
  readonly pair: Neighbours;
}

/** A telling pair as the whole run knows it. */
export interface Breach {
  readonly trait: Trait;
  /** The file, the place and the two names. */
  readonly where: string;
}

/** Checks that neighbours are in order, and keeps the first pair that breaks each trait of the natural order. */
export class OrderCheck {
  readonly tellingPairs: TellingPair[] = [];
  private broken = 0;

  constructor(private readonly order: Order) {}

  /** How many of a table's records come before the first that is out of order. It stops there unless it `goesOn`. */
  countInOrder(view: DataView, rows: Int32Array, count: number, goesOn = false): number {
    let inOrder = count;
    for (let index = this.order === 'none' ? count : 1; index < count; index++) {
      const row = index * Row.Width;
      if (this.accepts(view, rows[row - Row.Width + Row.Start], view, rows[row + Row.Start], index)) continue;
      inOrder = Math.min(inOrder, index);
      if (!goesOn) break;
    }
    return inOrder;
  }

  /** Whether record `b`, which has this `index`, may follow record `a`. */
  accepts(viewA: DataView, a: number, viewB: DataView, b: number, index: number): boolean {
    if (this.order !== 'queryname') return mayFollow(this.order, viewA, a, viewB, b);
    const trait = brokenTraits(viewA, a, viewB, b);
    if (trait === Trait.EitherZeros) return false;
    if (trait & ~this.broken) this.tellingPairs.push({ trait, index, pair: [headOf(viewA, a), headOf(viewB, b)] });
    this.broken |= trait;
    return true;
  }
}

/** A copy of a record's fixed fields and name. */
export function headOf(view: DataView, record: number): Uint8Array {
  const size = Field.Name + view.getUint8(record + Field.NameLength);
  return new Uint8Array(view.buffer, view.byteOffset + record, size).slice();
}
