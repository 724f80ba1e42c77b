// The second pass of duplicate marking: the thread that merges a range flags its duplicates, or leaves them out.
import { countWhile } from '../../base/support/bisect.js';
import { ByteBuilder, viewOf } from '../../base/support/bytes.js';
import { findTag, TagAt, tagEnd, TagKey } from '../../formats/bam/tag-layout.js';
import { KindCounter } from '../batch/flag-counts.js';
import { describeRecord, type RecordTable, Row, startOf } from '../batch/record-batch.js';
import type { BatchCounts } from '../batch/record-tally.js';
import { sumsOf } from '../read/batch-sums.js';
import { DuplicateChecksum, toggleDuplicateFlag } from '../summaries/duplicate-flags.js';
import type { ReadSettings } from '../read/read-settings.js';
import { chooseGroups } from '../regroup/choose-groups.js';
import type { CopyableBlock } from './copyable-blocks.js';

/** What to do with the duplicates of one range. It is plain data. */
export interface RangeMarks {
  /** Their numbers in the merged order of the range. */
  readonly duplicates: Int32Array;
  /** Asks to leave them out. They are counted with these settings, so that verification can account for them. */
  readonly removal?: ReadSettings;
}

interface Unmerged extends RecordTable {
  readonly copyable: readonly CopyableBlock[];
}

/** The records of a range, and the order into which they are still to be put. */
export interface MarkedRange {
  readonly table: Unmerged;
  readonly order: Int32Array | undefined;
  /** The counts of the duplicates, as they were before they got the flag. */
  readonly marked?: BatchCounts;
}

const NO_GROUP_COUNTS = { readGroups: new Map(), replaced: 0, foundLines: [], oldGroups: [] } as const;

let kindCounter: KindCounter | undefined;

/** No record has the flag yet. */
export function markRange({ table, order }: MarkedRange, marks: RangeMarks): MarkedRange {
  const view = viewOf(table.bytes);
  const duplicates = marks.duplicates.map((number) => order?.[number] ?? number).sort();
  const checksum = new DuplicateChecksum();
  kindCounter ??= new KindCounter();
  for (const index of duplicates) {
    checksum.addRecord(view, startOf(table, index));
    kindCounter.add(view, startOf(table, index));
  }
  const counts = { ...NO_GROUP_COUNTS, kinds: kindCounter.take(), respelled: 0, duplicateChecksum: checksum.value };
  if (marks.removal) {
    const marked = { ...counts, ...countRemoved(table, duplicates, marks.removal) };
    return { ...without(table, order, duplicates), marked };
  }
  for (const index of duplicates) toggleDuplicateFlag(view, table.rows, index);
  const isUnchanged = ({ start, end }: CopyableBlock): boolean => {
    const next = countWhile(duplicates.length, (at) => startOf(table, duplicates[at] + 1) <= start);
    return next === duplicates.length || startOf(table, duplicates[next]) >= end;
  };
  return { table: { ...table, copyable: table.copyable.filter(isUnchanged) }, order, marked: counts };
}

function countRemoved(table: RecordTable, duplicates: Int32Array, settings: ReadSettings): Partial<BatchCounts> {
  const copies = new ByteBuilder();
  const rows = new Int32Array((duplicates.length + 1) * Row.Width);
  duplicates.forEach((index, number) => {
    const [record, row] = [copies.length, number * Row.Width];
    copies.append(table.bytes.subarray(startOf(table, index), startOf(table, index + 1)));
    describeRecord(copies.view, record, rows, row);
    const tag = (rows[row + Row.ReadGroupTag] = findTag(copies.view, record, TagKey.ReadGroup));
    if (tag !== TagAt.Absent) rows[row + Row.ReadGroupEnd] = tagEnd(copies.view, tag);
  });
  const removed = { bytes: copies.contents(), rows, count: duplicates.length };
  const { outcome, counts } = chooseGroups(removed, undefined);
  return { ...counts, ...sumsOf(removed, outcome, settings) };
}

/** Moves the other records together. No block can be copied after that. */
function without(table: RecordTable, order: Int32Array | undefined, duplicates: Int32Array): MarkedRange {
  const { bytes, rows } = table;
  const newNumbers = new Int32Array(table.count).fill(-1);
  let [count, length] = [0, 0];
  for (let gap = 0; gap <= duplicates.length; gap++) {
    const [from, to] = [gap === 0 ? 0 : duplicates[gap - 1] + 1, duplicates.at(gap) ?? table.count];
    const [start, end] = [startOf(table, from), startOf(table, to)];
    bytes.copyWithin(length, start, end);
    rows.copyWithin(count * Row.Width, from * Row.Width, to * Row.Width);
    for (let index = from; index < to; index++) {
      rows[count * Row.Width + Row.Start] += length - start;
      newNumbers[index] = count++;
    }
    length += end - start;
  }
  rows[count * Row.Width + Row.Start] = length;
  return {
    table: { bytes: bytes.subarray(0, length), rows, count, copyable: [] },
    order: order?.map((index) => newNumbers[index]).filter((index) => index >= 0),
  };
}
