import { viewOf } from '../../base/support/bytes.js';
import { brokenTraits, Trait } from '../../formats/bam/natural-order.js';
import { Field, recordEnd } from '../../formats/bam/record-layout.js';
import { isPlainOrder, mayFollow, type Order } from '../../formats/bam/record-order.js';
import type { Ordering, SortKey } from '../../formats/order/ordering.js';
import { SortKeys } from '../../formats/order/sort-keys.js';
import { type RecordTable, Row, startOf } from '../batch/record-batch.js';
import { Workspace } from '../batch/workspace.js';

/** Copies of two records that follow each other. They may end after their names, unless the order needs their tags. */
export type Neighbours = readonly [Uint8Array, Uint8Array];

/** Neighbours that only some versions of samtools would put in this order. */
export interface TellingPair {
  /** The trait of the natural order that they break. */
  readonly trait: Trait;
  /** The number of the second within its chunk, from 0. */
  readonly index: number;
  readonly pair: Neighbours;
}

/** A pair that rules out a variant of the natural order, described for a message. */
export interface Breach {
  readonly trait: Trait;
  /** The file, the place and the two names. */
  readonly where: string;
}

/** A record that is out of order: its number within its chunk, and itself after the one before it. */
export interface Disorder {
  readonly index: number;
  readonly pair: Neighbours;
}

/** What a check of one chunk has found. */
export interface ChunkOrder {
  /** The first and the last record, for checking the order between chunks. */
  readonly edges?: Neighbours;
  /** The first pair that breaks each trait of the natural order. */
  readonly tellingPairs: readonly TellingPair[];
  /** Only the first is given. */
  readonly disorder?: Disorder;
}

/** Checks that records follow each other in an order. */
export class OrderCheck {
  private readonly order: Order;
  private readonly keys: readonly [SortKey, SortKey];
  private readonly tellingPairs: TellingPair[] = [];
  private broken = 0;

  constructor(ordering: Ordering) {
    const keys = new SortKeys(ordering);
    this.order = ordering.order;
    this.keys = [keys.create(), keys.create()];
  }

  checkTable(table: RecordTable): ChunkOrder {
    const { tellingPairs } = this;
    const { rows, count } = table;
    if (count === 0 || this.order === 'none') return { tellingPairs };
    const view = viewOf(table.bytes);
    const workspace = this.order === 'coordinate' ? Workspace.holding(table) : undefined;
    const index = workspace?.countInCoordinateOrder(table) ?? this.countInOrder(view, rows, count);
    const copyOf = (record: number): Uint8Array => this.copyOf(view, startOf(table, record));
    const disorder = index < count ? { index, pair: [copyOf(index - 1), copyOf(index)] as const } : undefined;
    return { edges: [copyOf(0), copyOf(count - 1)], tellingPairs, disorder };
  }

  /** For the last record of one chunk and the first of the next. */
  checkPair(pair: Neighbours): ChunkOrder {
    const isInOrder = this.accepts(viewOf(pair[0]), 0, viewOf(pair[1]), 0, 0);
    return { tellingPairs: this.tellingPairs, disorder: isInOrder ? undefined : { index: 0, pair } };
  }

  private countInOrder(view: DataView, rows: Int32Array, count: number): number {
    let index = 1;
    for (let row = Row.Width + Row.Start; index < count; index++, row += Row.Width) {
      if (!this.accepts(view, rows[row - Row.Width], view, rows[row], index)) break;
    }
    return index;
  }

  /** Whether record `b`, which has this `index`, may follow record `a`. */
  private accepts(viewA: DataView, a: number, viewB: DataView, b: number, index: number): boolean {
    const { order, keys } = this;
    if (order === 'coordinate' || order === 'lexicographic') return mayFollow(order, viewA, a, viewB, b);
    if (order !== 'queryname') {
      keys[0].load(viewA, a);
      keys[1].load(viewB, b);
      return keys[0].compare(keys[1]) <= 0;
    }
    const trait = brokenTraits(viewA, a, viewB, b);
    if (trait === Trait.EitherZeros) return false;
    if (trait & ~this.broken) this.tellingPairs.push({ trait, index, pair: [headOf(viewA, a), headOf(viewB, b)] });
    this.broken |= trait;
    return true;
  }

  private copyOf(view: DataView, record: number): Uint8Array {
    return isPlainOrder(this.order) ? headOf(view, record) : copyBytes(view, record, recordEnd(view, record));
  }
}

/** A copy of a record's fixed fields and name. */
function headOf(view: DataView, record: number): Uint8Array {
  return copyBytes(view, record, record + Field.Name + view.getUint8(record + Field.NameLength));
}

function copyBytes(view: DataView, start: number, end: number): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset + start, end - start).slice();
}
