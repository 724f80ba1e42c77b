import type { ByteString } from '../../base/support/bytes.js';
import { idOf } from '../../formats/header/header-lines.js';
import { type RecordTable, Row } from '../batch/record-batch.js';
import { type chooseGroups, NO_GROUP } from './choose-groups.js';

/** The read groups that `--selectRG` keeps. It is plain data, so that it can be sent to a worker thread. */
export interface GroupSelection {
  /** The wanted fields, such as `SM:x`. They decide for the `@RG` lines that are discovered from the reads. */
  readonly fields: ReadonlySet<ByteString>;
  /** The selected read groups among those that the headers and options declare. */
  readonly ids: ReadonlySet<ByteString>;
}

/** The IDs of those `lines` that have one of the `fields`. */
export function idsWithField(lines: Iterable<ByteString>, fields: ReadonlySet<ByteString>): ByteString[] {
  const hasField = (line: ByteString): boolean => line.split(/[\t\r]/).some((field) => fields.has(field));
  return [...lines].filter(hasField).map(idOf);
}

type Chosen = ReturnType<typeof chooseGroups>;

/** The reads that remain, with their read groups. */
export interface SelectedReads extends Chosen {
  readonly batch: RecordTable;
  /** The read groups that lost reads. */
  readonly leftOutGroups: readonly ByteString[];
}

/** Has `choose` give each read its read group, and moves the rows of the selected reads to the front. */
export function selectByGroup(
  batch: RecordTable,
  choose: (batch: RecordTable) => Chosen,
  selection: GroupSelection | undefined,
): SelectedReads {
  const all = choose(batch);
  const count = selection ? keepSelected(batch, all, selection) : batch.count;
  if (count === batch.count) return { ...all, batch, leftOutGroups: [] };
  const selected = { ...batch, count };
  const { counts, ...chosen } = choose(selected);
  const { readGroups, foundLines, oldGroups } = all.counts;
  const leftOutGroups = [...readGroups.keys()].filter((id) => counts.readGroups.get(id) !== readGroups.get(id));
  return { ...chosen, counts: { ...counts, foundLines, oldGroups }, batch: selected, leftOutGroups };
}

function keepSelected(
  { rows, count }: RecordTable,
  { outcome, counts }: Chosen,
  { fields, ids }: GroupSelection,
): number {
  const found = new Set(idsWithField(counts.foundLines, fields));
  const isSelected = outcome.ids.map((id) => ids.has(id) || found.has(id));
  let kept = 0;
  for (let index = 0; index < count; index++) {
    const group = outcome.ofRecord[index];
    if (group === NO_GROUP || !isSelected[group]) continue;
    for (let cell = 0; cell < Row.Width; cell++) rows[kept * Row.Width + cell] = rows[index * Row.Width + cell];
    kept++;
  }
  return kept;
}
