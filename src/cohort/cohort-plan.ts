import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ALIGNMENT_FILE, type FileUse, findOverwrites, isRegularFile, isWrittenThrough } from '../base/io/paths.js';
import type { Table } from '../formats/tables/table.js';
import { refuseOption } from '../base/support/value-checks.js';
import { fewOf, quote } from '../base/support/wording.js';
import { type ConfigRow, readCohortConfig } from './cohort-config.js';
import { contigTableOf, groupChangesOf, headerFilesOf } from '../run/inputs/read-merge-spec.js';
import { checkedOptions } from '../run/options/checked-options.js';
import { named, outputUses, otherInputUses, logAndReportUses } from '../run/options/file-uses.js';
import { checkCohortOptions } from '../run/options/option-checks.js';
import type { CohortOptions } from '../run/options/option-types.js';
import { refuseLogOrReportOverData } from '../run/options/path-mistakes.js';
import { mergedLibraryWarnings } from './merged-libraries.js';
import { logPathOf } from './state/previous-log.js';
import { recordedInput, statePathOf } from './state/state-file.js';
import { groupedBy } from '../base/support/grouping.js';

/** The rows that make one output. */
export interface CohortUnit {
  /** What `--task` takes to run this unit alone. It stays the same when finished originals are deleted. */
  readonly task: number;
  /** The path of the output. */
  readonly output: string;
  /** The config rows that name its inputs. */
  readonly rows: readonly ConfigRow[];
  /** The total size of its inputs. */
  readonly inputBytes: number;
}

/** The result of {@link planCohort}: the outputs that a cohort run would write. */
export interface CohortPlan {
  /** Sorted by the size of their inputs, largest first. */
  readonly units: readonly CohortUnit[];
  /** Warnings about the config table. */
  readonly warnings: readonly string[];
  /** Lines for a log, which say which column of the config was taken for what. */
  readonly notes: readonly string[];
}

/** Checks a cohort's whole config, and divides it into units. Writes nothing. */
export async function planCohort(given: CohortOptions): Promise<CohortPlan> {
  const { options, warnings } = checkedOptions(given, ['cohort']);
  checkCohortOptions(options);
  const { edits } = groupChangesOf(options, (warning) => warnings.push(warning));
  const { table, rows } = await readCohortConfig(options.config, options.signal, (places, sample) =>
    places.find((path) => recordedInput(outputOf({ sample, path }, options), path)),
  );
  const groups = groupByOutput(table, rows, options);
  const written = [...groups.keys()].flatMap(unitUses);
  const read = [...rows.flatMap(({ path }) => named('the input', path)), ...named('the config', options.config)];
  for (const problem of findOverwrites(
    [...written, ...logAndReportUses(options)],
    [...read, ...otherInputUses(options)],
  )) {
    table.problems.push(problem);
  }
  table.throwProblems();
  refuseLogOrReportOverData(options);
  const { regionFile, task } = options;
  if (regionFile !== undefined && isWrittenThrough(regionFile) && groups.size > 1 && task === undefined)
    refuseOption('With --config, --regionFile needs a regular file, because it is read for each output.');
  // A mistake in these files would otherwise fail each output in turn.
  await headerFilesOf(options);
  const contigTable = await contigTableOf(options);

  const units = [...groups]
    .map(([output, own]) => ({
      output,
      rows: own,
      inputBytes: own.reduce((sum, { path }) => sum + originalSize(path, output), 0),
    }))
    .sort((a, b) => b.inputBytes - a.inputBytes)
    .map((unit, index) => ({ task: index + 1, ...unit }));
  // One task of a job array reads the headers of its own sample only.
  const sample = task === undefined ? undefined : units.at(task - 1)?.rows[0].sample;
  const compared = rows.filter((row) => sample === undefined || row.sample === sample);
  if (options.mode !== 'merge') warnings.push(...(await mergedLibraryWarnings(compared, edits, options)));
  warnings.push(...separateMarkingWarnings(rows, options));
  return { units, warnings: [...table.warnings, ...warnings], notes: [...table.notes, ...(contigTable?.notes ?? [])] };
}

function separateMarkingWarnings(rows: readonly ConfigRow[], { markDuplicates, perSample }: CohortOptions): string[] {
  const samples = [...groupedBy(rows, ({ sample }) => sample)].filter(([, own]) => own.length > 1);
  if (!markDuplicates || perSample || samples.length === 0) return [];
  const cause = `Each file is marked by itself, so duplicates between the files of ${fewOf(samples.map(([name]) => quote(name)))} are missed`;
  return [`${cause}. Add --perSample to merge and mark the files of each sample together.`];
}

/** All the files that are written for one output. */
export function unitUses(output: string): FileUse[] {
  return [...outputUses(output), ...named('the log', logPathOf(output)), ...named('the state', statePathOf(output))];
}

function originalSize(path: string, output: string): number {
  return (statSync(path, { throwIfNoEntry: false }) ?? recordedInput(output, path))?.size ?? 0;
}

function outputOf({ sample, path }: Pick<ConfigRow, 'sample' | 'path'>, options: CohortOptions): string {
  const { outDir, perSample, mode, outFormat = 'bam' } = options;
  const name = perSample ? sample : basename(path).replace(ALIGNMENT_FILE, '');
  // The prefix keeps a name that starts with `-` from being taken for standard output or an option.
  return join(outDir, `${name}${mode === 'merge' ? '' : '.rh'}.${outFormat}`).replace(/^-/, './-');
}

function groupByOutput(table: Table, rows: readonly ConfigRow[], options: CohortOptions): Map<string, ConfigRow[]> {
  const { perSample } = options;
  const groups = new Map<string, ConfigRow[]>();
  for (const current of rows) {
    const { row, sample, path } = current;
    const output = outputOf(current, options);
    const group = groups.get(output) ?? [];
    if (!isRegularFile(path) && !recordedInput(output, path))
      table.refuse(row, `${quote(path)} is not a regular file. A cohort cannot read pipes, so use --in for it.`);
    else if (perSample && sample.includes('/'))
      table.refuse(row, `the sample ${quote(sample)} contains a /, so it cannot be used as a file name.`);
    else if (perSample || group.length === 0) groups.set(output, [...group, current]);
    else
      table.refuse(row, `it would write ${output}, as row ${group[0].row} does. Rename one file, or use --perSample.`);
  }
  return groups;
}
