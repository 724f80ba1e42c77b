import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { ALIGNMENT_FILE, isRegularFile } from '../base/io/paths.js';
import { groupedBy } from '../base/support/grouping.js';
import { type FileProblem, recalibrationUnitOf, SOME_PLATFORM, unitOf } from './findings.js';
import type { GuessedField, InspectedFile, LaneCount } from './inspect-report.js';
import type { FileScan } from './scan-file.js';
import { isKnownPlatform } from '../run/read-groups/group-fields.js';

export type Fields = Record<string, string | undefined> & { ID: string };

/** What becomes of the reads that have one RG tag, or none. */
export interface PlannedGroup {
  /** Undefined for the reads without a read group. */
  readonly oldId: string | undefined;
  /** The fields of the @RG line that describes these reads, if there is one. */
  readonly oldFields: Fields | undefined;
  readonly counts: readonly LaneCount[];
  readonly fields: Fields;
  /** If the reads come from several lanes, the read group of each lane, by its flowcell and lane. */
  readonly lanes: ReadonlyMap<string, Fields>;
  /** False if every read moves to the read group of its lane. */
  readonly keepsReads: boolean;
}

/** The read groups that the fixed copy of a file should have. */
export interface GroupPlan {
  readonly groups: readonly PlannedGroup[];
  readonly guesses: readonly GuessedField[];
}

/** If more read groups need the same change, all of them get it, because one --setRG can then describe it. */
const MANY_GROUPS = 100;

/**
 * Decides the read groups that fix each file. Read groups are renamed, split and completed, but never merged, and a
 * guessed sample or library is never one that other reads have, in any of the files.
 */
export class GroupPlanner {
  private readonly ids: FreeNames;
  private readonly samples: FreeNames;
  private readonly libraries: FreeNames;
  /** A read group that is in several files gets the same guess in each. */
  private readonly libraryOfLine = new Map<string, string>();
  private readonly fieldsOfId = new Map<string, Fields>();
  private readonly strayOfName = new Map<string, { SM: string; LB: string }>();
  private filesRenamed = 0;

  constructor(scans: readonly FileScan[]) {
    const groups = scans.flatMap(({ file }) => file.readGroups);
    const lines = scans.flatMap((scan) => [...linesOf(scan).values()]);
    this.ids = new FreeNames(groups.map(({ id }) => id));
    this.samples = new FreeNames(lines.flatMap(({ SM }) => SM ?? []));
    this.libraries = new FreeNames(lines.flatMap(({ LB }) => LB ?? []));
  }

  /** Call this for every file, in order. `sample` is the one that a cohort config gives. */
  plan(scan: FileScan, problems: readonly FileProblem[], sample: string | undefined): GroupPlan {
    const lines = linesOf(scan);
    // An empty RG tag cannot have a line, so it counts as no read group.
    const sources = [...groupedBy(scan.file.lanes, ({ readGroup }) => (readGroup === '' ? undefined : readGroup))];
    const stem = sources.length === 1 ? stemOf(scan.file) : undefined;
    const onlyLine = stem !== undefined && lines.size === 1 ? [...lines.values()][0] : undefined;
    const knownSample = sources.some(([id]) => id !== undefined && lines.get(id)?.SM) ? undefined : sample;
    const renames = problems.some(({ kind }) => kind === 'other-sample');

    const groups = sources.map(([oldId, counts]): PlannedGroup => {
      const oldFields = oldId === undefined ? onlyLine : lines.get(oldId);
      const fields: Fields = { ...oldFields, ID: oldId ?? this.idForUngrouped(oldFields, stem) };
      if (renames) fields.SM = sample;
      fields.SM ??= knownSample ?? this.samples.take(stem ?? oldId ?? stemOf(scan.file));
      fields.LB ??= this.guessLibrary(fields.SM, oldFields);
      const platform = specifiedPlatform(oldFields?.PL);
      fields.PL = platform ?? platformOf(counts);
      const lanes = this.splitByLane(fields, counts, platform);
      return { oldId, oldFields, counts, fields, lanes, keepsReads: lanes.size === 0 || !counts.every(unitOf) };
    });
    this.setApartStrayLanes(groups, problems);
    separateUnits(groups);
    this.renameCollisions(groups, problems);
    return { groups, guesses: groups.flatMap((group) => guessesIn(group, scan, knownSample)) };
  }

  private idForUngrouped(onlyLine: Fields | undefined, stem: string | undefined): string {
    if (onlyLine && isPlainValue(onlyLine.ID)) return onlyLine.ID;
    return this.ids.take(stem !== undefined && isPlainValue(stem) ? stem : 'ungrouped');
  }

  private guessLibrary(sample: string, oldFields: Fields | undefined): string {
    const line = JSON.stringify(oldFields);
    const library = this.libraryOfLine.get(line) ?? this.libraries.numbered(`${sample}_`);
    if (oldFields?.SM) this.libraryOfLine.set(line, library);
    return library;
  }

  private splitByLane(fields: Fields, counts: readonly LaneCount[], platform: string | undefined): Map<string, Fields> {
    const lanes = [...groupedBy(counts, unitOf)].flatMap(([unit, own]) => (unit === undefined ? [] : { unit, own }));
    const laneFields = ({ unit, own }: (typeof lanes)[number]): [string, Fields] => [
      unit,
      { ...fields, ID: this.ids.take(`${fields.ID}.${unit}`), PU: unit, PL: platform ?? platformOf(own) },
    ];
    return new Map(lanes.length > 1 ? lanes.map(laneFields) : []);
  }

  /** Only the user can know the true sample, so each gets a new one that is named after its barcode. */
  private setApartStrayLanes(groups: readonly PlannedGroup[], problems: readonly FileProblem[]): void {
    for (const { readGroups, strayLane } of problems) {
      const group = strayLane && groups.find(({ oldId }) => oldId === readGroups[0]);
      if (!strayLane || !group) continue;
      const fields = group.lanes.get(strayLane.unit ?? '') ?? group.fields;
      const name = `${fields.SM}.${strayLane.barcode}`;
      const stray = this.strayOfName.get(name) ?? {
        SM: this.samples.take(name),
        LB: this.libraries.numbered(`${name}_`),
      };
      this.strayOfName.set(name, stray);
      Object.assign(fields, stray, fields.BC && { BC: strayLane.barcode });
    }
  }

  private renameCollisions(groups: readonly PlannedGroup[], problems: readonly FileProblem[]): void {
    const reported = new Set(
      problems.flatMap(({ collidesAcrossFiles, readGroups }) => (collidesAcrossFiles ? readGroups : [])),
    );
    const kept = groups.filter(({ keepsReads }) => keepsReads).map(({ fields }) => fields);
    const colliding = kept.filter(
      (fields) => reported.has(fields.ID) || !isDeepStrictEqual(this.fieldsOfId.get(fields.ID) ?? fields, fields),
    );
    if (problems.length > 0 && colliding.length > 0) {
      const suffix = ++this.filesRenamed;
      for (const fields of colliding.length > MANY_GROUPS ? kept : colliding)
        fields.ID = this.ids.take(`${fields.ID}.${suffix}`);
    }
    for (const fields of kept) if (!this.fieldsOfId.has(fields.ID)) this.fieldsOfId.set(fields.ID, fields);
  }
}

/** The file's name without its folder and extension. */
export function stemOf({ path }: InspectedFile): string {
  const stem = isRegularFile(path) ? basename(path).replace(ALIGNMENT_FILE, '') : '';
  return stem.replace(/\p{Cc}/gu, '_').trim() || 'reads';
}

/** Whether `--defaultRG` and `--setRG` take the value as it is written. */
export function isPlainValue(value: string): boolean {
  return !/[\\{]|^\s|\s$/.test(value);
}

/** The @RG lines that the fixed copy has for a planned group. */
function outputLinesOf({ fields, lanes, keepsReads }: PlannedGroup): Fields[] {
  return [...(keepsReads ? [fields] : []), ...lanes.values()];
}

/** The fields of each ID. Of different lines with one ID, the first takes precedence. */
function linesOf({ file, conflictingLines }: FileScan): Map<string, Fields> {
  return new Map(
    file.readGroups.flatMap(({ id, fields }) =>
      fields ? [[id, { ...fields, ...conflictingLines.get(id), ID: id }]] : [],
    ),
  );
}

/** Names that people write in place of those in the SAM specification. */
const OTHER_PLATFORM_NAMES = {
  ILLUMINA: /illumina|solexa|slx|(hi|mi|nova|next|mini)seq/i,
  ONT: /nanopore|minion|gridion|promethion/i,
  PACBIO: /pac.*bio|sequel|revio/i,
  DNBSEQ: /bgi|mgi|dnb/i,
  IONTORRENT: /torrent|proton/i,
  LS454: /454/,
};

/** Undefined if the value of a PL field is of no help. */
function specifiedPlatform(platform: string | undefined): string | undefined {
  if (platform === undefined || isKnownPlatform(platform)) return platform;
  return Object.entries(OTHER_PLATFORM_NAMES).find(([, names]) => names.test(platform))?.[0];
}

function platformOf(counts: readonly LaneCount[]): string {
  const platforms = [...new Set(counts.flatMap(({ platform }) => platform ?? []))];
  return platforms.length === 1 ? platforms[0] : SOME_PLATFORM;
}

/** Appends the old ID to each PU that several read groups share. */
function separateUnits(groups: readonly PlannedGroup[]): void {
  const lines = groups.flatMap((group) => outputLinesOf(group).map((fields) => ({ fields, id: group.fields.ID })));
  const withUnit = lines.filter(({ fields }) => recalibrationUnitOf(fields));
  const shared = [...groupedBy(withUnit, ({ fields }) => fields.PU).values()].filter(({ length }) => length > 1).flat();
  const units = new FreeNames(withUnit.flatMap(({ fields }) => fields.PU ?? []));
  const changesAll = shared.length > MANY_GROUPS && withUnit.length === lines.length;
  for (const { fields, id } of changesAll ? lines : shared) fields.PU = units.take(`${fields.PU}.${id}`);
}

/** A value is a guess if the reads had no line that gave it, had several lines, or had another value. */
function guessesIn(
  group: PlannedGroup,
  { conflictingLines }: FileScan,
  knownSample: string | undefined,
): GuessedField[] {
  const { oldId, oldFields } = group;
  const isCertain = (field: GuessedField['field'], line: Fields): boolean =>
    oldFields?.[field] === undefined
      ? field === 'SM' && line.SM === knownSample
      : oldId !== undefined && !conflictingLines.has(oldId) && line[field] === oldFields[field];
  return outputLinesOf(group).flatMap((line) =>
    (['SM', 'LB', 'PL'] as const)
      .filter((field) => !isCertain(field, line))
      .map((field) => ({ readGroup: line.ID, field, value: line[field] ?? '' })),
  );
}

/** Hands out names that are not in use yet. */
class FreeNames {
  private readonly taken: Set<string>;
  /** Where the search for each stem goes on, so that many requests for one stem take linear time. */
  private readonly lastNumber = new Map<string, number>();

  constructor(taken: Iterable<string>) {
    this.taken = new Set(taken);
  }

  /** The name itself if it is free, and otherwise the name with .2, .3 and so on. */
  take(name: string): string {
    if (this.taken.has(name)) return this.numbered(`${name}.`, 2);
    this.taken.add(name);
    return name;
  }

  /** The stem followed by the lowest free number. */
  numbered(stem: string, first = 1): string {
    let number = this.lastNumber.get(stem) ?? first;
    while (this.taken.has(stem + number)) number++;
    this.lastNumber.set(stem, number);
    return this.take(stem + number);
  }
}
