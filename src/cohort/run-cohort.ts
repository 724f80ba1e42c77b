import { makeFolder, requireWritable } from '../base/io/paths.js';
import { replaceFile } from '../base/io/sinks/staged-file.js';
import { packageVersion } from '../base/support/package-files.js';
import { checkRange } from '../base/support/value-checks.js';
import { tableLines } from '../base/support/wording.js';
import { withPool } from '../pipeline/file-pool.js';
import { type CheckedOptions, withCheckedOptions } from '../run/options/checked-options.js';
import type { CohortOptions } from '../run/options/option-types.js';
import { REPORT_VERSION, reportText, secondsSince } from '../run/results/report.js';
import { RunLog } from '../run/results/run-log.js';
import { type CohortUnit, planCohort } from './cohort-plan.js';
import { makeOutput, type WorkReport } from './make-output.js';
import { clearLeftovers } from './state/leftovers.js';
import { workOfUnit } from './unit-work.js';

/** The result for one output of a cohort. */
export interface UnitReport extends WorkReport {
  /** The number that selects this output with `--task`. */
  readonly task: number;
  /** The path of the output. */
  readonly output: string;
  /** The paths of its inputs. */
  readonly inputs: readonly string[];
}

/** The result of {@link runCohort}, which `--report` saves as JSON. */
export interface CohortReport {
  /** The version of the report's format. Within a version, fields are only ever added. */
  readonly reportVersion: typeof REPORT_VERSION;
  /** The version of mergeBam. */
  readonly programVersion: string;
  /** Identifies the kind of report. */
  readonly mode: 'cohort';
  /** The result for each output. */
  readonly units: readonly UnitReport[];
  /** The number of outputs that failed. */
  readonly failed: number;
  /** The warnings, as in the log. */
  readonly warnings: readonly string[];
  /** The start time, in ISO 8601 format. */
  readonly startedAt: string;
  /** The elapsed time. */
  readonly seconds: number;
}

/**
 * Writes a verified output for each file or sample of a config. A mistake in the config is thrown before any work
 * starts. A bad input file is not thrown: the report lists it as failed, and the other files are still processed.
 */
export function runCohort(options: CohortOptions): Promise<CohortReport> {
  return cohortWithWarnings(options, []);
}

/** `earlier` are warnings about the command line, for the log and the report. */
export function cohortWithWarnings(given: CohortOptions, earlier: readonly string[]): Promise<CohortReport> {
  return withCheckedOptions(given, ['cohort'], async (checked) => {
    const { task } = checked.options;
    const { units, warnings, notes } = await planCohort(checked.options);
    checkRange('--task', task, 1, units.length);
    const chosen = task === undefined ? units : [units[task - 1]];
    return runUnits(chosen, { ...checked, warnings: [...earlier, ...checked.warnings, ...warnings] }, notes);
  });
}

/** Runs units that have been planned, one after another. `notes` go into every log. */
export async function runUnits(
  units: readonly CohortUnit[],
  checked: CheckedOptions<CohortOptions>,
  notes: readonly string[] = [],
): Promise<CohortReport> {
  const { options } = checked;
  const { config, outDir, dryRun } = options;
  const started = new Date();
  const warnings = [...checked.warnings];
  if (!dryRun) {
    makeFolder(outDir);
    if (options.report !== undefined) requireWritable(options.report);
    const outputs = units.map(({ output }) => output);
    if (options.resume) warnings.push(...clearLeftovers(outputs, options.tmpDir));
  }
  const log = new RunLog(options);
  try {
    log.start(config, outDir);
    for (const note of notes) log.info(note);
    for (const warning of warnings) log.warn(warning);
    const done: UnitReport[] = [];
    await withPool(options.threads, async (pool) => {
      for (const unit of units) {
        const made = await makeOutput(workOfUnit(unit, options, notes), { ...checked, warnings: [] }, pool);
        done.push({ task: unit.task, output: unit.output, inputs: unit.rows.map(({ path }) => path), ...made });
      }
    });
    const report: CohortReport = {
      reportVersion: REPORT_VERSION,
      programVersion: packageVersion(),
      mode: 'cohort',
      units: done,
      failed: done.filter(({ status }) => status === 'failed').length,
      warnings,
      startedAt: started.toISOString(),
      seconds: secondsSince(started),
    };
    if (options.report !== undefined && !dryRun) await replaceFile(options.report, reportText(report));
    for (const line of cohortTable(report)) log.info(line);
    return report;
  } finally {
    log.close();
  }
}

export function cohortTable({ units }: CohortReport): string[] {
  const rows = units.map((unit) => [
    unit.output,
    unit.reads ?? '-',
    unit.readGroups ?? '-',
    unit.status,
    unit.reason ?? '',
  ]);
  return tableLines([['file', 'reads', 'read groups', 'status', 'reason'], ...rows]);
}
