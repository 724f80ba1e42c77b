import { type ByteString, viewOf } from '../../base/support/bytes.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { cigarStart, Field } from '../../formats/bam/record-layout.js';
import { TagAt, tagEnd, TagType } from '../../formats/bam/tag-layout.js';
import { NameTable } from '../../formats/header/name-table.js';
import { type RecordTable, Row } from '../batch/record-batch.js';
import type { GroupCounts } from '../batch/record-tally.js';
import { withPatternWatched } from './name-pattern.js';
import { type GroupChooser, type NewGroup, SAME_GROUP } from './rule-kind.js';

/** The new groups of a batch's records. */
export interface Choices {
  readonly groups: readonly NewGroup[];
  /** For each record, an index into `groups`, or SAME_GROUP. */
  readonly ofRecord: Int32Array;
}

const NO_GROUP = -1;

/** The values of a batch's RG tags, and for each record an index into them, or NO_GROUP. */
function oldGroupsOf({ bytes, rows, count }: RecordTable): { ids: ByteString[]; ofRecord: Int32Array } {
  const view = viewOf(bytes);
  const names = new NameTable();
  const ofRecord = new Int32Array(count);
  for (let index = 0; index < count; index++) {
    const tag = rows[index * Row.Width + Row.ReadGroupTag];
    const hasGroup = tag !== TagAt.Absent && view.getUint8(tag + 2) === TagType.Text;
    ofRecord[index] = hasGroup ? names.intern(view, tag + 3, tagEnd(view, tag) - 1) : NO_GROUP;
  }
  return { ids: Array.from({ length: names.size }, (_, id) => names.nameOf(id)), ofRecord };
}

/** Asks `chooser` about each record, and counts the groups that result. Without one, all records keep theirs. */
export function chooseGroups(
  batch: RecordTable,
  chooser: GroupChooser | undefined,
  notesOldGroups = false,
): { choices: Choices | undefined; counts: GroupCounts } {
  const { rows, count } = batch;
  const old = !chooser || chooser.needsOldId || notesOldGroups ? oldGroupsOf(batch) : undefined;
  const choices = chooser && withPatternWatched(chooser.namePattern, () => ask(chooser, batch, old));
  const groups = choices?.groups ?? [];
  const given = new Int32Array(groups.length);
  const kept = new Int32Array(old?.ids.length ?? 0);
  let replaced = 0;
  for (let index = 0; index < count; index++) {
    const group = choices ? choices.ofRecord[index] : SAME_GROUP;
    if (group !== SAME_GROUP) {
      given[group]++;
      if (rows[index * Row.Width + Row.ReadGroupTag] !== TagAt.Absent) replaced++;
    } else if (old && old.ofRecord[index] !== NO_GROUP) kept[old.ofRecord[index]]++;
  }

  const readGroups = new Map<ByteString, number>();
  const add = (id: ByteString, reads: number): unknown =>
    reads && readGroups.set(id, (readGroups.get(id) ?? 0) + reads);
  groups.forEach(({ id }, group) => add(id, given[group]));
  old?.ids.forEach((id, group) => add(id, kept[group]));
  const foundLines = groups.flatMap(({ line }) => line ?? []);
  return { choices, counts: { readGroups, replaced, foundLines, oldGroups: notesOldGroups && old ? old.ids : [] } };
}

function ask(
  chooser: GroupChooser,
  { bytes, rows, count }: RecordTable,
  old?: ReturnType<typeof oldGroupsOf>,
): Choices {
  const view = viewOf(bytes);
  const ofRecord = new Int32Array(count);
  let index = 0;
  try {
    for (; index < count; index++) {
      const record = rows[index * Row.Width + Row.Start];
      const oldId = old && old.ofRecord[index] !== NO_GROUP ? old.ids[old.ofRecord[index]] : undefined;
      ofRecord[index] = chooser.choose(view, record + Field.Name, cigarStart(view, record) - 1, oldId);
    }
  } catch (error) {
    if (error instanceof RecordFault) error.index = index;
    throw error;
  }
  return { groups: chooser.groups, ofRecord };
}
