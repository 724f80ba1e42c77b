import { viewOf } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { findTag, TagAt, tagEnd, TagKey } from '../../formats/bam/tag-layout.js';
import { NameTable, NOT_FOUND, type SharedNames } from '../../formats/header/name-table.js';
import { type RecordTable, startOf } from '../batch/record-batch.js';

/** Which output of a split each read group belongs to. It is plain data. */
export interface GroupOutputs {
  readonly ids: SharedNames;
  /** For each of the IDs, the number of its output. */
  readonly outputOfId: Int32Array;
  readonly count: number;
}

/** Groups the records of `order` by their outputs, and keeps their order within each. `ends` says where each group ends. */
export function orderByOutput(
  table: RecordTable,
  order: Int32Array,
  outputs: GroupOutputs,
): { order: Int32Array; ends: Int32Array } {
  const outputOf = outputsOfRecords(table, outputs);
  const ends = new Int32Array(outputs.count);
  for (let index = 0; index < outputOf.length; index++) ends[outputOf[index]]++;
  for (let output = 1; output < ends.length; output++) ends[output] += ends[output - 1];
  const places = ends.slice();
  const grouped = new Int32Array(order.length);
  for (let at = order.length - 1; at >= 0; at--) grouped[--places[outputOf[order[at]]]] = order[at];
  return { order: grouped, ends };
}

function outputsOfRecords(table: RecordTable, { ids, outputOfId }: GroupOutputs): Int32Array {
  const view = viewOf(table.bytes);
  const names = new NameTable(ids);
  const outputOf = new Int32Array(table.count);
  for (let index = 0; index < outputOf.length; index++) {
    const tag = findTag(view, startOf(table, index), TagKey.ReadGroup);
    const id = tag === TagAt.Absent ? NOT_FOUND : names.find(view, tag + 3, tagEnd(view, tag) - 1);
    if (id === NOT_FOUND) throw new MergeBamError('INTERNAL', 'A read has no output to go to. Please report this.');
    outputOf[index] = outputOfId[id];
  }
  return outputOf;
}
