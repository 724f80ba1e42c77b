import { refuseOverwrites, requireWritable } from '../base/io/paths.js';
import { replaceFile } from '../base/io/sinks/staged-file.js';
import { asMergeBamError } from '../base/support/errors.js';
import { packageVersion } from '../base/support/package-files.js';
import { readCohortConfig } from '../cohort/cohort-config.js';
import { withPool } from '../pipeline/file-pool.js';
import { inputPaths } from '../run/inputs/input-paths.js';
import { named, otherInputUses, logAndReportUses } from '../run/options/file-uses.js';
import { checkInspectOptions } from '../run/options/option-checks.js';
import { withCheckedOptions } from '../run/options/checked-options.js';
import type { InspectOptions } from '../run/options/option-types.js';
import { refuseLogOrReportOverData } from '../run/options/path-mistakes.js';
import { REPORT_VERSION, reportText, secondsSince } from '../run/results/report.js';
import { RunLog } from '../run/results/run-log.js';
import type { RunContext } from '../run/steps/run-context.js';
import { SOME_PLATFORM } from './findings.js';
import type { InspectReport, UnreadableFile } from './inspect-report.js';
import { scanFile } from './scan-file.js';
import { adviceOn, type ScannedFile } from './suggested-command.js';

/**
 * Reads each file once, and reports its read groups and lanes, their problems, and a command that fixes them.
 * A file that cannot be read is listed in the report, and the other files are still inspected.
 */
export function inspectFiles(given: InspectOptions): Promise<InspectReport> {
  return withCheckedOptions(given, ['inspect'], async ({ options, warnings, settle }) => {
    checkInspectOptions(options);
    const { report: reportPath, signal, onProgress } = options;
    const started = new Date();
    const log = new RunLog({ onLog: options.onLog });
    for (const warning of warnings) log.warn(warning);
    const subjects = await subjectsOf(options, log.warn);
    const read = [...subjects.flatMap(({ path }) => named('the input', path)), ...named('the config', options.config)];
    refuseOverwrites(logAndReportUses({ report: reportPath }), [...read, ...otherInputUses(options)]);
    refuseLogOrReportOverData({ report: reportPath });
    if (reportPath !== undefined) requireWritable(reportPath);

    const [scanned, unreadable]: [ScannedFile[], UnreadableFile[]] = [[], []];
    await withPool(options.threads, async (pool) => {
      for (const { path, sample } of subjects) {
        const context: RunContext = {
          pool,
          log,
          signal,
          onProgress: onProgress && ((progress) => onProgress({ ...progress, output: path })),
        };
        try {
          scanned.push({ scan: await scanFile(path, options, context), sample });
        } catch (error) {
          const failure = asMergeBamError(error);
          if (failure.code === 'ABORTED' || failure.code === 'INVALID_OPTION') throw failure;
          unreadable.push({ path, reason: failure.message, errorCode: failure.code });
        }
      }
    });

    for (const { path, readGroups } of scanned.map(({ scan }) => scan.file))
      if (readGroups.some(({ fields }) => fields?.PL === SOME_PLATFORM))
        log.warn(`${path} has the placeholder PL:${SOME_PLATFORM}. Set the real platform, as in --setRG PL:ONT.`);

    const report: InspectReport = {
      reportVersion: REPORT_VERSION,
      programVersion: packageVersion(),
      mode: 'inspect',
      files: scanned.map(({ scan }) => scan.file),
      unreadable,
      ...adviceOn(scanned, options),
      warnings: log.warnings,
      startedAt: started.toISOString(),
      seconds: secondsSince(started),
    };
    await settle();
    if (reportPath !== undefined) await replaceFile(reportPath, reportText(report));
    return report;
  });
}

async function subjectsOf(
  options: InspectOptions,
  warn: (message: string) => void,
): Promise<readonly { path: string; sample?: string }[]> {
  if (options.config === undefined) return (await inputPaths(options, warn)).map((path) => ({ path }));
  // An input that has been deleted is reported as an unreadable file, and not as an error in the config.
  const { table, rows } = await readCohortConfig(options.config, options.signal, ([place]) => place);
  table.throwProblems();
  for (const warning of table.warnings) warn(warning);
  return rows;
}
