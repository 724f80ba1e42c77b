import { mkdir } from 'node:fs/promises';
import { type FilePool, withPool } from '../pipeline/file-pool.js';
import { checkRange } from '../base/support/value-checks.js';
import { asMergeBamError, type ErrorCode, fileError } from '../base/support/errors.js';
import { requireWritable } from '../base/io/paths.js';
import { replaceFile } from '../base/io/sinks/staged-file.js';
import { tableLines } from '../base/support/wording.js';
import { libraryOf } from '../pipeline/regroup/groups-from-name.js';
import { type CohortUnit, planCohort } from './cohort-plan.js';
import { groupChangesOf, namingOf } from '../run/inputs/request-of-options.js';
import { type Intake, withIntake } from '../run/options/option-intake.js';
import type { LaneSource } from './resume-state.js';
import { runLogged } from '../run/merge-bam.js';
import type { CohortOptions, MergeOptions } from '../run/options/option-types.js';
import { type MergeReport, REPORT_VERSION, reportText, secondsSince } from '../run/results/report.js';
import { ResumeState } from './resume-state.js';
import { RunLog } from '../run/results/run-log.js';
import { packageVersion } from '../base/support/package-files.js';

export interface UnitReport {
  readonly task: number;
  readonly output: string;
  readonly inputs: readonly string[];
  /** `skipped` was complete already, and `checked` has passed a dry run. */
  readonly status: 'done' | 'skipped' | 'checked' | 'failed';
  readonly reads?: number;
  readonly readGroups?: number;
  readonly reason?: string;
  readonly errorCode?: ErrorCode;
  readonly report?: MergeReport;
}

export interface CohortReport {
  readonly reportVersion: typeof REPORT_VERSION;
  readonly programVersion: string;
  readonly mode: 'cohort';
  readonly units: readonly UnitReport[];
  readonly failed: number;
  readonly warnings: readonly string[];
  readonly startedAt: string;
  readonly seconds: number;
}

/**
 * Rebuilds the read groups of every file in a config. A faulty config is an error before any work.
 * A faulty file is not: it stands in the report as failed, and the others go on.
 */
export function runCohort(options: CohortOptions): Promise<CohortReport> {
  return cohortWithWarnings(options, []);
}

/** `earlier` are warnings about the command line, for the log and the report. */
export function cohortWithWarnings(given: CohortOptions, earlier: readonly string[]): Promise<CohortReport> {
  return withIntake(given, ['cohort'], (intake) => runUnits({ ...intake, warnings: [...earlier, ...intake.warnings] }));
}

async function runUnits(intake: Intake<CohortOptions>): Promise<CohortReport> {
  const { options } = intake;
  const { config, outDir, task, dryRun } = options;
  const started = new Date();
  const { units, warnings: ofPlan } = await planCohort(options);
  const warnings = [...intake.warnings, ...ofPlan];
  checkRange('--task', task, 1, units.length);
  if (!dryRun) {
    await mkdir(outDir, { recursive: true }).catch((error: unknown) =>
      Promise.reject(fileError('make the folder', outDir, error)),
    );
    if (options.report !== undefined) requireWritable(options.report);
  }
  const log = new RunLog(options);
  try {
    log.start(config, outDir);
    for (const warning of warnings) log.warn(warning);
    const done: UnitReport[] = [];
    await withPool(options.threads, async (pool) => {
      for (const unit of task === undefined ? units : [units[task - 1]]) done.push(await runUnit(unit, intake, pool));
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

async function runUnit(
  { task, output, rows }: CohortUnit,
  { options: cohort, settle }: Intake<CohortOptions>,
  pool: FilePool,
): Promise<UnitReport> {
  const inputs = rows.map(({ path }) => path);
  const unit = { task, output, inputs };
  const ownFiles = { output, log: `${output}.log`, report: undefined };
  const options: MergeOptions = { ...cohort, ...ownFiles, inputs, mode: 'flowcell-lane', md5: true, verify: true };
  const sources = sourcesOf(rows, cohort);
  // The plan has given the warnings about these.
  const changes = groupChangesOf(cohort, () => undefined);
  try {
    const state = new ResumeState(options, sources);
    const earlier = cohort.resume ? state.completed() : undefined;
    if (earlier) return { ...unit, status: 'skipped', ...earlier, reason: 'complete already' };
    const report = await runLogged({ options, warnings: [], settle }, pool, () =>
      Promise.resolve({ options, sources, changes }),
    );
    if (cohort.dryRun) return { ...unit, status: 'checked', report };
    await state.save(report);
    return { ...unit, status: 'done', reads: report.reads, readGroups: report.readGroups.length, report };
  } catch (error) {
    const failure = asMergeBamError(error);
    if (failure.code === 'ABORTED') throw failure;
    return { ...unit, status: 'failed', reason: failure.message, errorCode: failure.code };
  }
}

function sourcesOf(rows: CohortUnit['rows'], cohort: CohortOptions): LaneSource[] {
  const namings = rows.map(({ sample, library = cohort.library, centre = cohort.centre }) =>
    namingOf(sample, { ...cohort, library, centre }),
  );
  // One group cannot hold the unknown lanes of two libraries.
  const splitsUnknown = cohort.unknownLane !== undefined && new Set(namings.map(libraryOf)).size > 1;
  return namings.map((naming, index) => ({
    path: rows[index].path,
    groups: {
      kind: 'named',
      naming: splitsUnknown ? { ...naming, unknownLane: `${cohort.unknownLane}.${libraryOf(naming)}` } : naming,
    },
  }));
}
