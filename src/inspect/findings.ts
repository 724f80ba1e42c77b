import { isDeepStrictEqual } from 'node:util';
import { groupedBy } from '../base/support/grouping.js';
import { fewOf, plural, quote } from '../base/support/wording.js';
import type { Finding, FindingKind, InspectedFile, InspectedGroup, LaneCount } from './inspect-report.js';
import type { FileScan } from './scan-file.js';
import { isKnownPlatform } from '../run/read-groups/group-fields.js';

/** Stands for the platform if nothing in the file shows it. It is no finding, because no command could fix it. */
export const SOME_PLATFORM = 'PLATFORM';

export interface FileProblem extends Pick<Finding, 'kind' | 'message' | 'readGroups'> {
  /** An earlier file uses the same IDs with other fields. */
  readonly collidesAcrossFiles?: boolean;
  /** The lane of the read group whose reads have this barcode, and not that of their library. */
  readonly strayLane?: { readonly unit: string | undefined; readonly barcode: string };
}

const NEEDED_FIELDS = ['SM', 'LB', 'PL'];
/** More problems of one kind in one file are summarised as one. */
const MOST_LISTED = 5;

/** The flowcell and lane as the PU field has them. Undefined if the read names have none. */
export function unitOf({ flowcell, lane }: LaneCount): string | undefined {
  return flowcell && lane ? `${flowcell}.${lane}` : flowcell;
}

/** Finds what is wrong with the read groups of one file after another. */
export class Examiner {
  private readonly firstWithId = new Map<string, { path: string; fields: InspectedGroup['fields'] }>();

  examine(scan: FileScan): FileProblem[] {
    const { file } = scan;
    return [
      ...conflictingLines(scan),
      ...readsWithoutGroup(file),
      ...tagsWithoutLine(file),
      ...linesWithoutReads(file),
      ...missingFields(file),
      ...unknownPlatforms(file),
      ...groupsOverLanes(file),
      ...sharedUnits(file),
      ...this.collidingIds(file),
    ];
  }

  private collidingIds({ path, readGroups }: InspectedFile): FileProblem[] {
    const problems = readGroups.flatMap(({ id, fields }) => {
      if (!fields) return [];
      const first = this.firstWithId.get(id) ?? { path, fields };
      this.firstWithId.set(id, first);
      if (isDeepStrictEqual(first.fields, fields)) return [];
      const remedy = 'Merge the files with --keepRG, or rename it here.';
      return problem('colliding-id', `The ID ${quote(id)} has other fields in ${first.path}. ${remedy}`, [id]);
    });
    const listed = summarised(problems, 'read group IDs have other fields in an earlier file');
    return listed.map((each) => ({ ...each, collidesAcrossFiles: true }));
  }
}

function conflictingLines(scan: FileScan): FileProblem[] {
  const problems = [...scan.conflictingLines.keys()].map((id) =>
    problem('colliding-id', `The ID ${quote(id)} has different @RG lines in this file.`, [id]),
  );
  return summarised(problems, 'read group IDs have different @RG lines in this file');
}

function readsWithoutGroup({ lanes }: InspectedFile): FileProblem[] {
  const reads = readsOf(lanes.filter(({ readGroup }) => readGroup === undefined));
  return reads > 0 ? [problem('reads-without-group', `There is no read group for ${plural(reads, 'read')}.`, [])] : [];
}

function tagsWithoutLine({ readGroups }: InspectedFile): FileProblem[] {
  const groups = readGroups.filter(({ fields }) => !fields);
  const message = `There is no @RG line for the ${named(groups)}, in the RG tags of ${plural(readsOf(groups), 'read')}.`;
  return problemIfAny('tag-without-line', message, groups);
}

function linesWithoutReads({ readGroups }: InspectedFile): FileProblem[] {
  const groups = readGroups.filter(({ reads }) => reads === 0);
  return problemIfAny(
    'line-without-reads',
    `The header has an @RG line, but no reads, for the ${named(groups)}.`,
    groups,
  );
}

function missingFields({ readGroups }: InspectedFile): FileProblem[] {
  return NEEDED_FIELDS.flatMap((tag) => {
    const groups = readGroups.filter(({ fields }) => fields && !fields[tag]);
    return problemIfAny('missing-field', `${tag} is missing from the ${named(groups)}.`, groups);
  });
}

function unknownPlatforms({ readGroups }: InspectedFile): FileProblem[] {
  return [...groupedBy(readGroups, ({ fields }) => fields?.PL)].flatMap(([platform, groups]) => {
    if (platform === undefined || platform === SOME_PLATFORM || isKnownPlatform(platform)) return [];
    const message = `The PL of the ${named(groups)} is ${quote(platform)}, which is not in the SAM specification.`;
    return problemIfAny('unknown-platform', message, groups);
  });
}

/** `sample` is the one that a cohort config gives the file. */
export function otherSamples({ readGroups }: InspectedFile, sample: string | undefined): FileProblem[] {
  const groups = readGroups.filter(({ fields, reads }) => sample && fields?.SM && fields.SM !== sample && reads > 0);
  const others = fewOf([...new Set(groups.map(({ fields }) => quote(fields?.SM ?? '')))]);
  const message = `The config gives the sample ${quote(sample ?? '')}, but the header has ${others}. Check for a swap.`;
  return problemIfAny('other-sample', message, groups);
}

/** Nanopore runs on one flowcell have its name as their PU, and are not recalibrated. */
export function recalibrationUnitOf(
  fields: Readonly<Record<string, string | undefined>> | undefined,
): string | undefined {
  return fields?.PL?.toUpperCase() === 'ONT' ? undefined : fields?.PU;
}

function groupsOverLanes({ lanes }: InspectedFile): FileProblem[] {
  const problems = [...groupedBy(lanes, ({ readGroup }) => readGroup)].flatMap(([id, counts]) => {
    const units = counts.flatMap((count) => unitOf(count) ?? []);
    if (id === undefined || units.length < 2) return [];
    const message = `The read group ${quote(id)} spans ${units.length} lanes: ${fewOf(units)}.`;
    return problem('group-spans-lanes', message, [id]);
  });
  return summarised(problems, 'read groups each span several lanes');
}

/** Each file is recalibrated by itself, so samples from the same lane may have the same PU in different files. */
function sharedUnits({ readGroups }: InspectedFile): FileProblem[] {
  const problems = [...groupedBy(readGroups, ({ fields }) => recalibrationUnitOf(fields))].flatMap(([unit, groups]) => {
    if (!unit || groups.length < 2) return [];
    const message = `The ${named(groups)} have the same PU, ${quote(unit)}, so GATK will recalibrate them together.`;
    return problemIfAny('shared-unit', message, groups);
  });
  return summarised(problems, 'read groups share their PU with another, so GATK will recalibrate them together');
}

function problem(kind: FindingKind, message: string, readGroups: readonly string[]): FileProblem {
  return { kind, message, readGroups };
}

function problemIfAny(kind: FindingKind, message: string, groups: readonly InspectedGroup[]): FileProblem[] {
  const ids = groups.map(({ id }) => id);
  return ids.length > 0 ? [problem(kind, message, ids)] : [];
}

/** `statement` follows the number of read groups. */
function summarised(problems: FileProblem[], statement: string): FileProblem[] {
  if (problems.length <= MOST_LISTED) return problems;
  const ids = problems.flatMap(({ readGroups }) => readGroups);
  return [problem(problems[0].kind, `${ids.length} ${statement}: ${fewOf(ids.map(quote))}. --report lists all.`, ids)];
}

function named(groups: readonly InspectedGroup[]): string {
  return `read ${groups.length > 1 ? 'groups' : 'group'} ${fewOf(groups.map(({ id }) => quote(id)))}`;
}

function readsOf(counts: readonly { readonly reads: number }[]): number {
  return counts.reduce((sum, { reads }) => sum + reads, 0);
}
