import { type ByteString, viewOf } from '../../base/support/bytes.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { cigarStart, Field } from '../../formats/bam/record-layout.js';
import { TagAt, TagType } from '../../formats/bam/tag-layout.js';
import { NameTable } from '../../formats/header/name-table.js';
import { type RecordTable, Row, RowFlag } from '../batch/record-batch.js';
import type { GroupCounts } from '../batch/record-tally.js';
import { countFlagged, Workspace } from '../batch/workspace.js';
import { withPatternWatched } from './name-pattern.js';
import { type GroupChooser, type NewGroup, SAME_GROUP } from './rule-kind.js';

/** The new read groups of the records in a batch. */
export interface NewGroups {
  readonly groups: readonly NewGroup[];
  /** For each record, an index into `groups`, or SAME_GROUP. */
  readonly ofRecord: Int32Array;
}

/** The read group of each record in a batch. */
export interface GroupIds {
  readonly ids: readonly ByteString[];
  /** For each record, an index into `ids`, or NO_GROUP. */
  readonly ofRecord: Int32Array;
  /** The number of reads of each, if that is known already. */
  readonly reads?: readonly number[];
}

export const NO_GROUP = -1;

/** The values of a batch's RG tags. */
function oldGroupsOf(batch: RecordTable): GroupIds {
  const numbered = Workspace.holding(batch)?.numberGroups(batch);
  if (numbered) return numbered;
  const { bytes, rows, count } = batch;
  const view = viewOf(bytes);
  const names = new NameTable();
  const ofRecord = new Int32Array(count);
  for (let index = 0, row = 0; index < count; index++, row += Row.Width) {
    const tag = rows[row + Row.ReadGroupTag];
    const hasGroup = tag !== TagAt.Absent && bytes[tag + 2] === TagType.Text;
    ofRecord[index] = hasGroup ? names.intern(view, tag + 3, rows[row + Row.ReadGroupEnd] - 1) : NO_GROUP;
  }
  return { ids: Array.from({ length: names.size }, (_, id) => names.nameOf(id)), ofRecord };
}

/** Chooses each record's read group, and counts the reads of each. Without a chooser, no read group changes. */
export function chooseGroups(
  batch: RecordTable,
  chooser: GroupChooser | undefined,
  notesOldGroups = false,
): { newGroups: NewGroups | undefined; outcome: GroupIds; counts: GroupCounts } {
  const old = !chooser || chooser.needsOldId || notesOldGroups ? oldGroupsOf(batch) : undefined;
  const newGroups = chooser && withPatternWatched(chooser.namePattern, () => chooseForEachRecord(chooser, batch, old));
  const groups = newGroups?.groups ?? [];
  const ids = [...groups.map(({ id }) => id), ...(old?.ids ?? [])];
  const { ofRecord, replaced } = applyNewGroups(batch, newGroups, old);
  const outcome = { ids, ofRecord, reads: newGroups ? undefined : old?.reads };
  const foundLines = groups.flatMap(({ line }) => line ?? []);
  const oldGroups = notesOldGroups && old ? old.ids : [];
  return { newGroups, outcome, counts: { readGroups: countReads(outcome), replaced, foundLines, oldGroups } };
}

/** Numbers the new read groups before the old ones, and counts the RG tags that are replaced. */
function applyNewGroups(
  batch: RecordTable,
  newGroups: NewGroups | undefined,
  old: GroupIds | undefined,
): { ofRecord: Int32Array; replaced: number } {
  if (old && !newGroups) return { ofRecord: old.ofRecord, replaced: 0 };
  const ofRecord = newGroups?.ofRecord ?? new Int32Array(batch.count).fill(SAME_GROUP);
  const tagged = countFlagged(batch, RowFlag.HasReadGroup);
  if (!ofRecord.includes(SAME_GROUP)) return { ofRecord, replaced: tagged };
  const outcome = ofRecord.slice();
  return { ofRecord: outcome, replaced: tagged - keepOldGroups(batch, old, newGroups?.groups.length ?? 0, outcome) };
}

/** Replaces each SAME_GROUP in `outcome`. Returns how many of those records have an RG tag. */
function keepOldGroups(
  { rows }: RecordTable,
  old: GroupIds | undefined,
  firstOld: number,
  outcome: Int32Array,
): number {
  let tagged = 0;
  for (let index = 0; index < outcome.length; index++) {
    if (outcome[index] !== SAME_GROUP) continue;
    outcome[index] = old && old.ofRecord[index] !== NO_GROUP ? firstOld + old.ofRecord[index] : NO_GROUP;
    if (rows[index * Row.Width + Row.Flag] & RowFlag.HasReadGroup) tagged++;
  }
  return tagged;
}

function countReads({ ids, ofRecord, reads: known }: GroupIds): Map<ByteString, number> {
  const reads = known ?? countEach(ofRecord, ids.length);
  const byId = new Map<ByteString, number>();
  ids.forEach((id, group) => reads[group] && byId.set(id, (byId.get(id) ?? 0) + reads[group]));
  return byId;
}

function countEach(ofRecord: Int32Array, groups: number): ArrayLike<number> {
  if (groups === 1 && !ofRecord.includes(NO_GROUP)) return [ofRecord.length];
  const reads = new Int32Array(groups);
  for (let index = 0; index < ofRecord.length; index++) if (ofRecord[index] !== NO_GROUP) reads[ofRecord[index]]++;
  return reads;
}

function chooseForEachRecord(chooser: GroupChooser, { bytes, rows, count }: RecordTable, old?: GroupIds): NewGroups {
  const view = viewOf(bytes);
  const ofRecord = new Int32Array(count);
  const isSameForAll = !chooser.needsName && !chooser.needsOldId;
  let index = 0;
  try {
    for (; index < (isSameForAll ? Math.min(count, 1) : count); index++) {
      const record = rows[index * Row.Width + Row.Start];
      const oldId = old && old.ofRecord[index] !== NO_GROUP ? old.ids[old.ofRecord[index]] : undefined;
      ofRecord[index] = chooser.choose(view, record + Field.Name, cigarStart(view, record) - 1, oldId);
    }
  } catch (error) {
    if (error instanceof RecordFault) error.index = index;
    throw error;
  }
  return { groups: chooser.groups, ofRecord: isSameForAll ? ofRecord.fill(ofRecord[0]) : ofRecord };
}
