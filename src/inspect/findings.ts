import { isDeepStrictEqual } from 'node:util';
import { fewOf, plural, quote } from '../base/support/wording.js';
import type { Finding, InspectedFile, InspectedGroup } from './inspect-report.js';
import { type Mending, SOME_PLATFORM } from './suggested-command.js';
import type { FileScan } from './scan-file.js';

type Found = Omit<Finding, 'path'>;
type Check = (file: InspectedFile, mend: Mending) => Found[];

const NEEDED_FIELDS = ['SM', 'LB', 'PL'];

function groupsNamed(groups: readonly InspectedGroup[]): string {
  return `${groups.length > 1 ? 'groups' : 'group'} ${fewOf(groups.map(({ id }) => quote(id)))}`;
}

function readsOf(counts: readonly { readonly reads: number }[]): number {
  return counts.reduce((sum, { reads }) => sum + reads, 0);
}

const readsWithoutGroup: Check = ({ lanes }, mend) => {
  const reads = readsOf(lanes.filter(({ readGroup }) => readGroup === undefined));
  if (reads === 0) return [];
  return [
    {
      kind: 'reads-without-group',
      message: `There is no read group for ${plural(reads, 'read')}.`,
      command: mend.regroup(),
    },
  ];
};

const tagsWithoutLine: Check = ({ readGroups }, mend) => {
  const groups = readGroups.filter(({ fields }) => !fields);
  if (groups.length === 0) return [];
  const message = `There is no @RG line for the ${groupsNamed(groups)}, in the tags of ${plural(readsOf(groups), 'read')}.`;
  return [{ kind: 'tag-without-line', message, command: mend.regroup() }];
};

const linesWithoutReads: Check = ({ readGroups }, mend) => {
  const groups = readGroups.filter(({ reads }) => reads === 0);
  if (groups.length === 0) return [];
  const message = `The header has an @RG line, but no reads, for the ${groupsNamed(groups)}.`;
  return [{ kind: 'line-without-reads', message, command: mend.dropLines(groups.map(({ id }) => id)) }];
};

const missingFields: Check = ({ readGroups }, mend) =>
  NEEDED_FIELDS.flatMap((tag): Found[] => {
    const groups = readGroups.filter(({ fields }) => fields && !fields[tag]);
    if (groups.length === 0) return [];
    const values = new Map(groups.map(({ id, fields }) => [id, mend.valueFor(tag, fields?.SM)]));
    const distinct = [...new Set(values.values())];
    const advice = distinct.includes(SOME_PLATFORM)
      ? `Write the platform, such as ONT, in place of ${SOME_PLATFORM}`
      : `Check the ${distinct.length > 1 ? 'values' : 'value'} ${fewOf(distinct.map(quote))}`;
    const command = mend.setField(tag, values, distinct.length === 1 ? distinct[0] : undefined);
    return [
      { kind: 'missing-field', message: `${tag} is missing from the ${groupsNamed(groups)}. ${advice}.`, command },
    ];
  });

const groupsOverLanes: Check = ({ lanes }, mend) => {
  const unitsOfGroup = new Map<string, string[]>();
  for (const { readGroup, flowcell, lane } of lanes) {
    if (readGroup === undefined || flowcell === undefined) continue;
    unitsOfGroup.set(readGroup, [...(unitsOfGroup.get(readGroup) ?? []), lane ? `${flowcell}.${lane}` : flowcell]);
  }
  return [...unitsOfGroup]
    .filter(([, units]) => units.length > 1)
    .map(([id, units]) => ({
      kind: 'group-spans-lanes',
      message: `The group ${quote(id)} spans ${units.length} lanes: ${fewOf(units)}.`,
      command: mend.regroup(),
    }));
};

/** Files are recalibrated one by one, so samples that shared a lane may share a PU between their files. */
const sharedUnits: Check = ({ readGroups }, mend) => {
  const groupsOfUnit = new Map<string, InspectedGroup[]>();
  for (const group of readGroups)
    if (group.fields?.PU) groupsOfUnit.set(group.fields.PU, [...(groupsOfUnit.get(group.fields.PU) ?? []), group]);
  const shared = [...groupsOfUnit].filter(([, groups]) => groups.length > 1);
  const units = new Map(shared.flatMap(([unit, groups]) => groups.map(({ id }) => [id, `${unit}.${id}`])));
  return shared.map(([unit, groups]) => ({
    kind: 'shared-unit',
    message: `The PU ${quote(unit)} is in the ${groupsNamed(groups)}, which GATK will recalibrate as one.`,
    command: mend.setField('PU', units, '{PU}.{ID}'),
  }));
};

/** Every other command refuses such a file, so this comes first. */
function twinLines({ conflictingLines }: FileScan, mend: Mending): Found[] {
  return [...conflictingLines.keys()].map((id) => ({
    kind: 'colliding-id',
    message: `The ID ${quote(id)} has different @RG lines in this file. Check that the first, which is kept, is right.`,
    command: mend.setFields(conflictingLines),
  }));
}

const CHECKS = [readsWithoutGroup, tagsWithoutLine, linesWithoutReads, missingFields, groupsOverLanes, sharedUnits];

/** Finds what is wrong with the read groups of one file after another. */
export class Examiner {
  private readonly firstWithId = new Map<string, { path: string; fields: InspectedGroup['fields'] }>();
  private collisions = 0;

  examine(scan: FileScan, mend: Mending): Finding[] {
    const { file } = scan;
    const found = [
      ...twinLines(scan, mend),
      ...CHECKS.flatMap((check) => check(file, mend)),
      ...this.collidingIds(file, mend),
    ];
    return found.map(({ kind, message, command }) => ({ kind, path: file.path, message, command }));
  }

  private collidingIds({ path, readGroups }: InspectedFile, mend: Mending): Found[] {
    const colliding = readGroups.flatMap(({ id, fields }) => {
      if (!fields) return [];
      const first = this.firstWithId.get(id) ?? { path, fields };
      this.firstWithId.set(id, first);
      return isDeepStrictEqual(first.fields, fields) ? [] : { id, other: first.path };
    });
    if (colliding.length === 0) return [];
    const suffix = `.${++this.collisions}`;
    const command = mend.setField('ID', new Map(colliding.map(({ id }) => [id, id + suffix])), `{ID}${suffix}`);
    return colliding.map(({ id, other }) => ({
      kind: 'colliding-id',
      message: `The ID ${quote(id)} has other fields in ${other}. Merge the files with --keepRG, or rename it here.`,
      command,
    }));
  }
}
