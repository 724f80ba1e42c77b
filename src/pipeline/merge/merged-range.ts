// A worker's part of a merge: it copies the parts of a range into its own memory, and puts their records in order.
import { ByteBuilder } from '../../base/support/bytes.js';
import { SortKeys } from '../../formats/order/sort-keys.js';
import { type RecordTable, Row } from '../batch/record-batch.js';
import { Workspace } from '../batch/workspace.js';
import { blocksLeftWhole, blocksWithin, type CopyableBlock } from './copyable-blocks.js';
import { PartField, type RangeResult, type SharedRange } from './key-range.js';
import { LoserTree } from './loser-tree.js';
import { orderByOutput } from './output-order.js';

/** Records that lie end to end in their final order. They are valid until this thread's next job. */
export interface MergedRange extends RecordTable, RangeResult {
  readonly copyable: readonly CopyableBlock[];
  /** For a split: the number of the record at which each output's records end. */
  readonly outputEnds?: Int32Array;
}

/** The parts of a range, one after another. */
interface Collected extends RecordTable, Pick<MergedRange, 'copyable'> {
  /** The number of each source's first record, and then the number of all records. */
  readonly bounds: Int32Array;
}

/** An array that this thread uses for one job after another. */
class Scratch {
  private cells = new Int32Array(0);

  take(length: number): Int32Array {
    if (this.cells.length < length) this.cells = new Int32Array(length + (length >> 2));
    return this.cells.subarray(0, length);
  }
}

const [collectedRows, mergedRows, mergedPieces] = [new Scratch(), new Scratch(), new Scratch()];

export function mergeRange(range: SharedRange): MergedRange {
  const collected = collect(range);
  // A single record is a sorted stretch.
  const bounds = range.isUnsorted ? numbersUpTo(collected.count + 1) : collected.bounds;
  const keys = new SortKeys(range.ordering);
  const isInOrder = bounds.length <= 2 || range.ordering.order === 'none';
  const merged = isInOrder ? undefined : new LoserTree(collected, bounds, keys).merge();
  const grouped = range.outputs && orderByOutput(collected, merged ?? numbersUpTo(collected.count), range.outputs);
  const order = grouped?.order ?? merged;
  return {
    ...(order ? rearrange(collected, order) : collected),
    outputEnds: grouped?.ends,
    openChoices: keys.openChoices,
  };
}

function numbersUpTo(end: number): Int32Array {
  const numbers = new Int32Array(end);
  for (let number = 0; number < end; number++) numbers[number] = number;
  return numbers;
}

function collect({ arenas, parts }: SharedRange): Collected {
  let count = 0;
  for (let at = 0; at < parts.length; at += PartField.Width)
    count += parts[at + PartField.To] - parts[at + PartField.From];
  const rows = collectedRows.take((count + 1) * Row.Width);
  const records = Workspace.get()?.emptied() ?? new ByteBuilder();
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
    rows.set(partRows, first * Row.Width);
    shiftStarts(rows, first * Row.Width, first * Row.Width + partRows.length, shift);
    first += field(PartField.To) - field(PartField.From);
  }
  return { bytes: records.contents(), rows, count, copyable, bounds: Int32Array.from([...bounds, count]) };
}

function shiftStarts(rows: Int32Array, from: number, to: number, shift: number): void {
  for (let row = from; row < to; row += Row.Width) rows[row + Row.Start] += shift;
}

/** Copies the records and their rows in the given order. */
function rearrange({ bytes, rows, count, copyable }: Collected, order: Int32Array): Omit<MergedRange, 'openChoices'> {
  const newRows = mergedRows.take(rows.length);
  const room = mergedPieces.take(2 * count);
  const pieces = room.subarray(0, arrangeRows(rows, order, newRows, room));
  newRows[count * Row.Width + Row.Start] = bytes.length;
  const joined = Workspace.holding(bytes)?.join(pieces, bytes.length) ?? joinPieces(bytes, pieces);
  return { bytes: joined, rows: newRows, count, copyable: blocksLeftWhole(copyable, pieces) };
}

/** Fills `newRows`, and `pieces` with the start and length of each run of neighbours. Gives the cells used there. */
function arrangeRows(rows: Int32Array, order: Int32Array, newRows: Int32Array, pieces: Int32Array): number {
  let cells = 0;
  for (let index = 0, end = 0; index < order.length; index++) {
    const row = order[index] * Row.Width;
    const size = rows[row + Row.Width + Row.Start] - rows[row + Row.Start];
    const newRow = index * Row.Width;
    newRows[newRow + Row.Start] = end;
    newRows[newRow + Row.Reference] = rows[row + Row.Reference];
    newRows[newRow + Row.Position] = rows[row + Row.Position];
    newRows[newRow + Row.Span] = rows[row + Row.Span];
    newRows[newRow + Row.Flag] = rows[row + Row.Flag];
    end += size;
    if (index > 0 && order[index] === order[index - 1] + 1) pieces[cells - 1] += size;
    else {
      pieces[cells++] = rows[row + Row.Start];
      pieces[cells++] = size;
    }
  }
  return cells;
}

/** The fallback for `Workspace.join`. */
function joinPieces(bytes: Uint8Array, pieces: Int32Array): Uint8Array {
  const joined = new ByteBuilder(new Uint8Array(bytes.length));
  for (let at = 0; at < pieces.length; at += 2) joined.append(bytes.subarray(pieces[at], pieces[at] + pieces[at + 1]));
  return joined.bytes;
}
