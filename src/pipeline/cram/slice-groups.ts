import { type ByteString, viewOf } from '../../base/support/bytes.js';
import { CramFault, NeedsDecoding } from '../../formats/cram/faults.js';
import { detachedRecordsOf } from '../../formats/cram/series/flags.js';
import { NO_GROUP_NUMBER, type StoredGroups, storedGroupsOf } from '../../formats/cram/series/read-groups.js';
import { isUniform } from '../../formats/cram/series/replace-series.js';
import type { ByteArrays, SliceSeries } from '../../formats/cram/series/slice-series.js';
import type { GroupCounts } from '../batch/record-tally.js';
import { Workspace } from '../batch/workspace.js';
import { chooserOf, type GroupRule, replacesGroups } from '../regroup/group-rule.js';
import { withPatternWatched } from '../regroup/name-pattern.js';
import { type GroupChooser, SAME_GROUP } from '../regroup/rule-kind.js';

/** The old and new read groups of a slice's records. */
export interface SliceGroups {
  readonly stored: StoredGroups;
  /** For each record, an index into the `ids` of its GroupFinder, or NO_GROUP_NUMBER. */
  readonly chosen: Int32Array;
}

/** Applies a rule to the records of slices, and counts the reads of each resulting read group. */
export class GroupFinder {
  /** The IDs of the input's header, followed by any others in the order in which they were met. */
  readonly ids: ByteString[];
  /** Whether a read had the number of an @RG line that the header does not have. */
  hasMetLostLine = false;
  private readonly indexOfId: Map<ByteString, number>;
  private readonly reads: number[];
  private readonly oldGroups = new Set<ByteString>();
  private readonly chooser: GroupChooser | undefined;
  private replaced = 0;

  constructor(
    private readonly rule: GroupRule,
    private readonly oldIds: readonly ByteString[],
  ) {
    this.ids = [...oldIds];
    this.indexOfId = new Map(oldIds.map((id, index) => [id, index]));
    this.reads = oldIds.map(() => 0);
    this.chooser = chooserOf(rule);
  }

  get counts(): GroupCounts {
    const counted = this.ids.map((id, index) => [id, this.reads[index]] as const).filter(([, reads]) => reads > 0);
    const foundLines = this.chooser?.groups.flatMap(({ line }) => line ?? []) ?? [];
    return { readGroups: new Map(counted), replaced: this.replaced, foundLines, oldGroups: this.oldGroups };
  }

  async groupsOf(series: SliceSeries): Promise<SliceGroups> {
    const stored = await storedGroupsOf(series);
    const { chooser, reads } = this;
    const { numbers, tags } = stored;
    // If all records have the same old read group, one record stands for all, unless their names decide the new one.
    const hasOneGroup = tags.size === 0 && numbers.length > 0 && isUniform(numbers);
    const old = this.oldGroupsOf({ numbers: hasOneGroup ? numbers.subarray(0, 1) : numbers, tags });
    const weight = hasOneGroup && !chooser?.needsName ? numbers.length : 1;
    const chosen = weight > 1 ? old : spread(old, numbers.length);
    if (chooser) {
      const names = chooser.needsName ? await namesOf(series, this.rule) : undefined;
      this.replaced +=
        weight * withPatternWatched(chooser.namePattern, () => this.chooseGroups(chooser, chosen, names));
    }
    addReads(reads, chosen, weight);
    return { stored, chosen: spread(chosen, numbers.length) };
  }

  private oldGroupsOf({ numbers, tags }: StoredGroups): Int32Array {
    const groups = numbers.slice();
    const isUsed = new Uint8Array(this.oldIds.length);
    for (let record = 0; record < groups.length; record++) {
      const number = groups[record];
      if (number >= 0 && number < isUsed.length) isUsed[number] = 1;
      else if (number !== NO_GROUP_NUMBER) groups[record] = this.withoutLine(number);
    }
    for (const id of this.oldIds.filter((_, number) => isUsed[number])) this.oldGroups.add(id);
    for (const [record, id] of tags) {
      groups[record] = this.indexOf(id);
      this.oldGroups.add(id);
    }
    return groups;
  }

  /** `samtools reheader` leaves such numbers when it removes @RG lines. Giving all reads new read groups fixes that. */
  private withoutLine(number: number): number {
    this.hasMetLostLine = true;
    if (replacesGroups(this.rule)) return NO_GROUP_NUMBER;
    throw new CramFault(
      `a read has read group number ${number}, but the header has ${this.oldIds.length} @RG lines`,
      'INVALID_RECORD',
      'Give all reads new read groups with --readGroup or --mode flowcell-lane.',
    );
  }

  /** Replaces the old read groups in `groups` with the new ones, and returns how many were replaced. */
  private chooseGroups(chooser: GroupChooser, groups: Int32Array, names: ByteArrays | undefined): number {
    const newGroups = newGroupsOf(chooser, groups, this.ids, names);
    const indexOfNewGroup = Int32Array.from(chooser.groups, ({ id }) => this.indexOf(id));
    return applyNewGroups(groups, newGroups, indexOfNewGroup);
  }

  private indexOf(id: ByteString): number {
    let index = this.indexOfId.get(id);
    if (index === undefined) {
      this.indexOfId.set(id, (index = this.ids.push(id) - 1));
      this.reads.push(0);
    }
    return index;
  }
}

/** Expands the read group of a record that stands for all to `count` records. */
function spread(groups: Int32Array, count: number): Int32Array {
  return groups.length === count ? groups : new Int32Array(count).fill(groups[0]);
}

/** This loop is kept small, because the engine compiles it again whenever any part of it meets a new case. */
function newGroupsOf(
  chooser: GroupChooser,
  groups: Int32Array,
  ids: readonly ByteString[],
  names: ByteArrays | undefined,
): Int32Array {
  const newGroups = new Int32Array(groups.length);
  const { bytes, starts, ends } = names ?? {
    bytes: new Uint8Array(0),
    starts: newGroups.slice(),
    ends: newGroups.slice(),
  };
  const view = viewOf(bytes);
  const { needsOldId, goesByLane } = chooser;
  const earlierOfLane = goesByLane ? Workspace.get()?.sameLanes(bytes, starts, ends) : undefined;
  for (let record = 0; record < groups.length; record++) {
    const earlier = earlierOfLane ? earlierOfLane[record] : record;
    const old = groups[record];
    if (earlier < record && (!needsOldId || groups[earlier] === old)) newGroups[record] = newGroups[earlier];
    else
      newGroups[record] = chooser.choose(
        view,
        starts[record],
        ends[record],
        old === NO_GROUP_NUMBER ? undefined : ids[old],
      );
  }
  return newGroups;
}

function applyNewGroups(groups: Int32Array, newGroups: Int32Array, indexOfNewGroup: Int32Array): number {
  let replaced = 0;
  for (let record = 0; record < groups.length; record++) {
    if (newGroups[record] === SAME_GROUP) continue;
    if (groups[record] !== NO_GROUP_NUMBER) replaced++;
    groups[record] = indexOfNewGroup[newGroups[record]];
  }
  return replaced;
}

function addReads(reads: number[], groups: Int32Array, weight: number): void {
  for (let record = 0; record < groups.length; record++)
    if (groups[record] !== NO_GROUP_NUMBER) reads[groups[record]] += weight;
}

/**
 * If names were dropped, only detached records still have one. An inspection counts the others as reads whose lane is
 * unknown. Any other rule needs the names that samtools makes up for them.
 */
async function namesOf(series: SliceSeries, rule: GroupRule): Promise<ByteArrays> {
  const { records } = series.slice;
  if (series.compression.storesNames || records === 0) return series.arrays('RN', records);
  if (rule.kind !== 'scanned') throw new NeedsDecoding('it does not store the name of every read');
  const named = detachedRecordsOf(await series.integers('CF', records));
  const stored = await series.arrays('RN', named.length);
  const [starts, ends] = [new Int32Array(records), new Int32Array(records)];
  named.forEach((record, at) => ([starts[record], ends[record]] = [stored.starts[at], stored.ends[at]]));
  return { bytes: stored.bytes, starts, ends };
}
