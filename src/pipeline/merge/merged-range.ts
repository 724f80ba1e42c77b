// A worker's part of a merge: it copies the parts of a range into its own memory, and puts their records in order.
import { bufferOf, ByteBuilder, copyBytes } from '../../base/support/bytes.js';
import { SortKeys } from '../../formats/order/sort-keys.js';
import { type RecordTable, Row, startOf } from '../batch/record-batch.js';
import { type Rearranged, Workspace } from '../batch/workspace.js';
import { blocksLeftWhole, blocksWithin, type CopyableBlock } from './copyable-blocks.js';
import { PartField, type RangeResult, type SharedRange } from './key-range.js';
import { LoserTree } from './loser-tree.js';
import { type MarkedRange, markRange } from './marked-range.js';
import { orderByOutput, type OutputEnds } from './output-order.js';
import { ReusedMemory } from '../../base/support/buffer-pool.js';

/** Records that lie end to end in their final order. They are valid until this thread's next job. */
export interface MergedRange extends RecordTable, RangeResult {
  readonly copyable: readonly CopyableBlock[];
  /** For a split. */
  readonly outputEnds?: OutputEnds;
}

/** The parts of a range, one after another. */
interface Collected extends RecordTable, Pick<MergedRange, 'copyable'> {
  /** The number of each source's first record, and then the number of all records. */
  readonly bounds: Int32Array;
}

/** For the ranges that are too large for the workspace. */
const [COLLECTED, REARRANGED] = [new ReusedMemory(), new ReusedMemory()];

export function mergeRange(range: SharedRange): MergedRange {
  const collected = collect(range);
  // A single record is a sorted stretch.
  const bounds = range.isUnsorted ? numbersUpTo(collected.count + 1) : collected.bounds;
  const keys = new SortKeys(range.ordering);
  const isInOrder = bounds.length <= 2 || range.ordering.order === 'none';
  const unmarked = { table: collected, order: isInOrder ? undefined : mergedOrder(collected, bounds, keys) };
  const { table, order: merged, marked }: MarkedRange = range.marks ? markRange(unmarked, range.marks) : unmarked;
  const grouped = range.outputs && orderByOutput(table, merged ?? numbersUpTo(table.count), range.outputs);
  const order = grouped?.order ?? merged;
  const rearranged = order && (Workspace.holding(table)?.rearrange(table, order) ?? rearrange(table, order));
  const { bytes, rows, count } = rearranged ?? table;
  const copyable = rearranged ? blocksLeftWhole(table.copyable, rearranged.pieces) : table.copyable;
  return { bytes, rows, count, copyable, outputEnds: grouped?.ends, marked, undecidedRules: keys.undecidedRules };
}

function mergedOrder(table: RecordTable, bounds: Int32Array, keys: SortKeys): Int32Array {
  const { order, isSort = false } = keys.ordering;
  const workspace = order === 'coordinate' ? Workspace.holding(table) : undefined;
  return workspace?.mergeByCoordinate(bounds, isSort) ?? new LoserTree(table, bounds, keys).merge();
}

function numbersUpTo(end: number): Int32Array {
  const numbers = new Int32Array(end);
  for (let number = 0; number < end; number++) numbers[number] = number;
  return numbers;
}

function collect({ arenas, parts, count, bytes }: SharedRange): Collected {
  const workspace = Workspace.fitting(bytes);
  const rows = workspace?.rows ?? new Int32Array((count + 1) * Row.Width);
  const records = workspace?.emptied() ?? new ByteBuilder(COLLECTED.bytes(bytes));
  const bounds: number[] = [];
  const copyable: CopyableBlock[] = [];
  for (let at = 0, first = 0; at < parts.length; at += PartField.Width) {
    const field = (name: PartField): number => parts[at + name];
    const arena = arenas[field(PartField.Arena)];
    const partRows = new Int32Array(arena, field(PartField.Rows), (field(PartField.To) + 1) * Row.Width).subarray(
      field(PartField.From) * Row.Width,
    );
    const [low, high] = [partRows[Row.Start], partRows[partRows.length - Row.Width + Row.Start]];
    const shift = records.length - low;
    if (at === 0 || field(PartField.Source) !== parts[at - PartField.Width + PartField.Source]) bounds.push(first);
    if (field(PartField.BlockBytes) > 0) {
      const blocks = new Uint8Array(arena, field(PartField.Blocks), field(PartField.BlockBytes));
      copyable.push(...blocksWithin(blocks, low, high, shift));
    }
    records.append(new Uint8Array(arena, field(PartField.Bytes) + low, high - low));
    copyBytes(bufferOf(partRows), bufferOf(rows), 4 * first * Row.Width);
    shiftStarts(rows, first * Row.Width, first * Row.Width + partRows.length, shift);
    first += field(PartField.To) - field(PartField.From);
  }
  return { bytes: records.contents(), rows, count, copyable, bounds: Int32Array.from([...bounds, count]) };
}

function shiftStarts(rows: Int32Array, from: number, to: number, shift: number): void {
  for (let row = from; row < to; row += Row.Width) rows[row + Row.Start] += shift;
}

/** The fallback for `Workspace.rearrange`. */
function rearrange({ bytes, rows, count }: RecordTable, order: Int32Array): Rearranged {
  const newRows = new Int32Array(rows.length);
  const joined = new ByteBuilder(REARRANGED.bytes(bytes.length));
  const pieces: number[] = [];
  order.forEach((record, index) => {
    const [start, end] = [startOf({ rows }, record), startOf({ rows }, record + 1)];
    for (let cell = 0; cell < Row.Width; cell++) newRows[index * Row.Width + cell] = rows[record * Row.Width + cell];
    newRows[index * Row.Width + Row.Start] = joined.length;
    joined.append(bytes.subarray(start, end));
    if (record === order[index - 1] + 1) pieces[pieces.length - 1] += end - start;
    else pieces.push(start, end - start);
  });
  newRows[count * Row.Width + Row.Start] = joined.length;
  return { bytes: joined.bytes, rows: newRows, count, pieces: Int32Array.from(pieces) };
}
