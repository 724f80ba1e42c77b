import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { findOverwrites, isRegularFile } from '../base/io/paths.js';
import type { Table } from '../formats/tables/table.js';
import { quote } from '../base/support/wording.js';
import { ALIGNMENT_FILE, type ConfigRow, readCohortConfig } from './cohort-config.js';
import { groupChangesOf } from '../run/inputs/request-of-options.js';
import { checkedOptions } from '../run/options/option-intake.js';
import { named, outputUses, sideInputUses, sideOutputUses } from '../run/options/file-uses.js';
import { checkCohortOptions } from '../run/options/option-checks.js';
import type { CohortOptions } from '../run/options/option-types.js';

/** The rows that make one output. */
export interface CohortUnit {
  /** What `--task` takes to run this unit alone. */
  readonly task: number;
  readonly output: string;
  readonly rows: readonly ConfigRow[];
  readonly inputBytes: number;
}

export interface CohortPlan {
  /** Largest first. */
  readonly units: readonly CohortUnit[];
  readonly warnings: readonly string[];
}

/** Checks a cohort's whole config, and divides it into units. Writes nothing. */
export async function planCohort(given: CohortOptions): Promise<CohortPlan> {
  const { options, warnings } = checkedOptions(given, ['cohort']);
  checkCohortOptions(options);
  groupChangesOf(options, (warning) => warnings.push(warning));
  const { table, rows } = await readCohortConfig(options.config, options.signal);
  const groups = groupByOutput(table, rows, options);
  const written = [...groups.keys()].flatMap((output) => [...outputUses(output), ...named('the log', `${output}.log`)]);
  const read = [...rows.flatMap(({ path }) => named('the input', path)), ...named('the config', options.config)];
  for (const problem of findOverwrites(
    [...written, ...sideOutputUses(options)],
    [...read, ...sideInputUses(options)],
  )) {
    table.problems.push(problem);
  }
  table.throwProblems();

  const units = [...groups]
    .map(([output, own]) => ({
      output,
      rows: own,
      inputBytes: own.reduce((sum, { path }) => sum + statSync(path).size, 0),
    }))
    .sort((a, b) => b.inputBytes - a.inputBytes)
    .map((unit, index) => ({ task: index + 1, ...unit }));
  return { units, warnings: [...table.warnings, ...warnings] };
}

function groupByOutput(
  table: Table,
  rows: readonly ConfigRow[],
  { outDir, perSample }: CohortOptions,
): Map<string, ConfigRow[]> {
  const groups = new Map<string, ConfigRow[]>();
  for (const current of rows) {
    const { row, sample, path } = current;
    const name = perSample ? sample : basename(path).replace(ALIGNMENT_FILE, '');
    // With a folder before it, no name can pass for standard output or for an option.
    const output = join(outDir, `${name}.rh.bam`).replace(/^-/, './-');
    const group = groups.get(output) ?? [];
    if (!isRegularFile(path)) table.refuse(row, `${quote(path)} is not a regular file. Give a pipe with --in.`);
    else if (name.includes('/')) table.refuse(row, `the sample ${quote(sample)} holds a /, so it cannot name a file.`);
    else if (perSample || group.length === 0) groups.set(output, [...group, current]);
    else
      table.refuse(row, `it would write ${output}, as row ${group[0].row} does. Rename one file, or use --perSample.`);
  }
  return groups;
}
