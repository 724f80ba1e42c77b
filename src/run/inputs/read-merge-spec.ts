import { toByteString } from '../../base/support/bytes.js';
import type { Warn } from '../../base/support/errors.js';
import { missingValueWarning } from '../../formats/tables/missing-value.js';
import type { LaneNaming } from '../../pipeline/regroup/groups-from-name.js';
import { KEPT } from '../../pipeline/regroup/kept-groups.js';
import { type ContigTable, readContigTable } from '../headers/contig-table.js';
import type { CommonOptions, MergeOptions } from '../options/option-types.js';
import { outputSpecOf } from '../options/output-spec.js';
import { eachOf } from '../options/value-types.js';
import { readEditTable } from '../read-groups/edit-table.js';
import type { GroupEdits } from '../read-groups/group-edits.js';
import { platformWarning, readGroupLine } from '../read-groups/group-fields.js';
import { parseFieldEdits, parseGroupEdits, parseReadGroup } from '../read-groups/group-options.js';
import { type ListRow, readList } from '../read-groups/list.js';
import type { GroupChanges, Source } from '../read-groups/rule-maker.js';
import type { MergeSpec } from '../steps/plan.js';
import { inputPaths } from './input-paths.js';
import type { HeaderFile } from '../headers/header-files.js';
import { readSplitTable } from '../split/split-table.js';
import { namedValuesOf } from '../../pipeline/read/split-keys.js';

/** Reads the tables and texts that the options give. `listed` stands for the list, where that has been read already. */
export async function readMergeSpec(
  options: MergeOptions,
  warn: Warn,
  listed?: readonly ListRow[],
): Promise<MergeSpec> {
  const { mode, sample, declareRG, namePattern } = options;
  const changes = groupChangesOf(options, warn, mode === 'flowcell-lane' ? undefined : sample);
  const droppedIds = new Set(eachOf(options.dropRG).map(toByteString));
  const defaultRG = eachOf(options.defaultRG);
  const defaultLine = defaultRG.length > 0 ? parseReadGroup('--defaultRG', defaultRG, warn) : undefined;
  const notes: string[] = [];
  const sources = listed ? sourcesOfList(listed, options) : await sourcesOf(options, changes, warn, notes);
  const groupEdits = await groupEditsOf(options, sources, warn, notes);
  const contigTable = await contigTableOf(options);
  const splitTable =
    options.splitTable === undefined ? undefined : await readSplitTable(options.splitTable, options.signal);
  return {
    options,
    output: outputSpecOf(options),
    sources,
    contigTable,
    headerFiles: await headerFilesOf(options),
    splitTable: splitTable && namedValuesOf(splitTable.nameOfValue),
    notes: [...notes, ...(contigTable?.notes ?? []), ...(splitTable?.notes ?? [])],
    changes: { ...changes, groupEdits, droppedIds, defaultLine, declareRG, namePattern },
  };
}

async function groupEditsOf(
  { editRG, changeRG, signal }: MergeOptions,
  sources: readonly Source[],
  warn: Warn,
  notes: string[],
): Promise<GroupEdits> {
  if (editRG === undefined) return parseGroupEdits(eachOf(changeRG), warn);
  const paths = sources.map(({ path }) => path);
  const table = await readEditTable(editRG, paths, warn, signal);
  notes.push(...table.notes);
  return table.edits;
}

export async function contigTableOf({ renameContigs, signal }: CommonOptions): Promise<ContigTable | undefined> {
  return renameContigs === undefined ? undefined : readContigTable(renameContigs, signal);
}

export async function headerFilesOf({ headerFrom, signal }: CommonOptions): Promise<HeaderFile[]> {
  const files: HeaderFile[] = [];
  for (const path of eachOf(headerFrom))
    files.push(await (await import('../headers/header-files.js')).readHeaderFile(path, signal));
  return files;
}

/** `sample` is for every @RG line. */
export function groupChangesOf(
  options: CommonOptions & Pick<MergeOptions, 'sample'>,
  warn: Warn,
  sample?: string,
): GroupChanges {
  const { setRG, keepRG, ignorePI, keepLibraries, platform } = options;
  const values = ['sample', 'library', 'centre', 'unknownLane'] as const;
  const warnings = values.map((key) => missingValueWarning(`--${key}`, options[key] ?? ''));
  for (const warning of [...warnings, platform && platformWarning(platform)]) if (warning) warn(warning);
  return { edits: parseFieldEdits(eachOf(setRG), sample, warn), keepRG, ignorePI, keepLibraries };
}

export function namingOf(sample: string, options: CommonOptions): LaneNaming {
  const { library = '1', platform, centre, namePattern, unknownLane } = options;
  return { sample, library, platform, centre, namePattern, unknownLane };
}

async function sourcesOf(options: MergeOptions, changes: GroupChanges, warn: Warn, notes: string[]): Promise<Source[]> {
  if (options.list === undefined) {
    const groups = commonRule(options, changes, warn);
    return (await inputPaths(options, warn)).map((path) => ({
      path,
      groups,
      origin: groups.kind === 'one' ? '--readGroup' : undefined,
    }));
  }
  const list = await readList(options.list, options);
  for (const warning of list.warnings) warn(warning);
  notes.push(...list.notes);
  return sourcesOfList(list.rows, options);
}

function sourcesOfList(rows: readonly ListRow[], options: MergeOptions): Source[] {
  return rows.map(({ path, row, fields }) => ({
    path,
    groups: { kind: 'one', line: readGroupLine(fields), leftovers: options.replaceRG ? undefined : new Map() },
    origin: `row ${row} of the list`,
  }));
}

function commonRule(options: MergeOptions, { edits }: GroupChanges, warn: Warn): Source['groups'] {
  const { mode, sample = '', readGroup } = options;
  if (mode === 'flowcell-lane') return { kind: 'named', naming: namingOf(sample, options) };
  return eachOf(readGroup).length > 0
    ? { kind: 'one', line: parseReadGroup('--readGroup', eachOf(readGroup), warn, edits) }
    : KEPT;
}
