import { byteStringAt, viewOf } from '../../base/support/bytes.js';
import { RecordHasher } from '../../formats/bam/content-checksum.js';
import { addRecordSums, hashRecordSums, saltOf } from '../../formats/bam/fingerprint.js';
import { findTag, TagAt, tagEnd, TagKey, TagType } from '../../formats/bam/tag-layout.js';
import { afterCramChanges } from '../../formats/cram/cram-changes.js';
import { sampleBatch } from '../batch/read-sample.js';
import { type RecordTable, Row } from '../batch/record-batch.js';
import type { RecordChecksums } from '../batch/record-tally.js';
import { Workspace } from '../batch/workspace.js';
import { type GroupIds, NO_GROUP } from '../regroup/choose-groups.js';
import type { TagEdits } from '../regroup/tag-edits.js';
import { expectTextEdits } from './expected-tags.js';
import type { ReadSettings } from './read-settings.js';

/**
 * Sums records whose tags have not been edited yet. `groups` are the read groups that they are to have. The code
 * that edits has no part in this, so reading the output back verifies what it did.
 */
export function sumsOf(batch: RecordTable, groups: GroupIds, readSettings: ReadSettings): RecordChecksums {
  const { checksumWithout, fingerprintWithout: leftOut, tagEdits, sampleCapacity } = readSettings;
  const checksums = checksumWithout ? checksumsOf(batch, checksumWithout) : {};
  const sample = sampleCapacity === undefined ? undefined : sampleBatch(batch, sampleCapacity);
  if (!leftOut) return { ...checksums, sample };
  const { count } = batch;
  const workspace = Workspace.holding(batch);
  // The output is summed with these tags, so one that is still there makes verification fail.
  const skipped = [...leftOut, ...(tagEdits?.removedTags ?? [])];
  const recordWords = workspace?.recordSums(count, skipped) ?? recordSumsOf(batch, skipped);
  if (tagEdits) expectTextEdits(recordWords, batch, tagEdits);
  if (readSettings.expectsCramChanges) expectCramChanges(recordWords, batch, skipped);
  const salts = leftOut.includes(TagKey.ReadGroup) ? groupSalts(groups, workspace) : new Int32Array(count);
  if (leftOut.includes(TagKey.Program)) addProgramSalts(salts, batch, tagEdits?.programs);
  const sums = workspace?.hashRecordSums(recordWords, salts) ?? hashRecordSums(recordWords, salts);
  return { ...checksums, sample, fingerprint: [sums[0], sums[1]], taggedFingerprint: [sums[2], sums[3]] };
}

function checksumsOf({ bytes, rows, count }: RecordTable, leftOut: readonly number[]): RecordChecksums {
  const view = viewOf(bytes);
  const hasher = new RecordHasher(leftOut);
  for (let index = 0; index < count; index++) hasher.add(view, rows[index * Row.Width + Row.Start]);
  return { checksum: hasher.checksum, portableChecksum: hasher.portableChecksum };
}

function recordSumsOf({ bytes, rows, count }: RecordTable, leftOut: readonly number[]): Int32Array {
  const view = viewOf(bytes);
  const recordWords = new Int32Array(4 * count);
  for (let index = 0; index < count; index++) {
    addRecordSums(recordWords.subarray(4 * index), view, rows[index * Row.Width + Row.Start], leftOut);
  }
  return recordWords;
}

/** Corrects the sums of the records that CRAM will change, so that exactly those changes pass verification. */
function expectCramChanges(
  recordWords: Int32Array,
  { bytes, rows, count }: RecordTable,
  leftOut: readonly number[],
): void {
  const view = viewOf(bytes);
  const [before, after] = [new Int32Array(4), new Int32Array(4)];
  for (let index = 0; index < count; index++) {
    const record = rows[index * Row.Width + Row.Start];
    const changed = afterCramChanges(view, record);
    if (!changed) continue;
    addRecordSums(before.fill(0), view, record, leftOut);
    addRecordSums(after.fill(0), changed, 0, leftOut);
    for (let word = 0; word < 4; word++) recordWords[4 * index + word] += after[word] - before[word];
  }
}

function groupSalts({ ids, ofRecord }: GroupIds, workspace: Workspace | undefined): Int32Array {
  const ofGroup = Int32Array.from(ids, (id) => saltOf(TagKey.ReadGroup, id));
  return workspace?.groupSalts(ofRecord, ofGroup) ?? ofRecord.map((group) => (group === NO_GROUP ? 0 : ofGroup[group]));
}

function addProgramSalts(salts: Int32Array, { bytes, rows }: RecordTable, renamed: TagEdits['programs']): void {
  const view = viewOf(bytes);
  for (let index = 0; index < salts.length; index++) {
    const tag = findTag(view, rows[index * Row.Width + Row.Start], TagKey.Program);
    if (tag === TagAt.Absent || bytes[tag + 2] !== TagType.Text) continue;
    const id = byteStringAt(bytes, tag + 3, tagEnd(view, tag) - 1);
    salts[index] += saltOf(TagKey.Program, renamed?.get(id) ?? id);
  }
}
