import { byteStringAt, viewOf } from '../../base/support/bytes.js';
import { type Checksum, RecordHasher } from '../../formats/bam/content-checksum.js';
import { addLaneSums, hashLanes, saltOf } from '../../formats/bam/fingerprint.js';
import { findTag, TagAt, tagEnd, TagKey, TagType } from '../../formats/bam/tag-layout.js';
import { type RecordTable, Row } from '../batch/record-batch.js';
import type { Sums } from '../batch/record-tally.js';
import { Workspace } from '../batch/workspace.js';
import { type GroupIds, NO_GROUP } from '../regroup/choose-groups.js';
import type { Stamp } from '../regroup/stamp.js';
import type { Treatment } from './decoding.js';

/**
 * For records that have not been stamped yet. `groups` are those that they are to have. The stamp has no part in
 * this, so reading the output back proves what it did.
 */
export function sumsOf(batch: RecordTable, groups: GroupIds, treatment: Treatment): Sums {
  const { checksumWithout, fingerprintWithout: leftOut, stamp } = treatment;
  const checksum = checksumWithout && checksumOf(batch, checksumWithout);
  if (!leftOut) return { checksum };
  const { bytes, count } = batch;
  const lanes = Workspace.holding(bytes)?.laneSums(count, leftOut) ?? laneSumsOf(batch, leftOut);
  const salts = new Int32Array(count);
  if (leftOut.includes(TagKey.ReadGroup)) addGroupSalts(salts, groups);
  if (leftOut.includes(TagKey.Program)) addProgramSalts(salts, batch, stamp?.programs);
  const { plain, salted } = hashLanes(lanes, salts);
  return { checksum, fingerprint: plain, stampedFingerprint: salted };
}

function checksumOf({ bytes, rows, count }: RecordTable, leftOut: readonly number[]): Checksum {
  const view = viewOf(bytes);
  const hasher = new RecordHasher(leftOut);
  for (let index = 0; index < count; index++) hasher.add(view, rows[index * Row.Width + Row.Start]);
  return hasher.checksum;
}

function laneSumsOf({ bytes, rows, count }: RecordTable, leftOut: readonly number[]): Int32Array {
  const view = viewOf(bytes);
  const lanes = new Int32Array(4 * count);
  for (let index = 0; index < count; index++) {
    addLaneSums(lanes.subarray(4 * index), view, rows[index * Row.Width + Row.Start], leftOut);
  }
  return lanes;
}

function addGroupSalts(salts: Int32Array, { ids, ofRecord }: GroupIds): void {
  const ofGroup = Int32Array.from(ids, (id) => saltOf(TagKey.ReadGroup, id));
  for (let index = 0; index < salts.length; index++) {
    if (ofRecord[index] !== NO_GROUP) salts[index] += ofGroup[ofRecord[index]];
  }
}

function addProgramSalts(salts: Int32Array, { bytes, rows }: RecordTable, renamed: Stamp['programs']): void {
  const view = viewOf(bytes);
  for (let index = 0; index < salts.length; index++) {
    const tag = findTag(view, rows[index * Row.Width + Row.Start], TagKey.Program);
    if (tag === TagAt.Absent || bytes[tag + 2] !== TagType.Text) continue;
    const id = byteStringAt(bytes, tag + 3, tagEnd(view, tag) - 1);
    salts[index] += saltOf(TagKey.Program, renamed?.get(id) ?? id);
  }
}
