import { statSync } from 'node:fs';
import { findOverwrites, isRegularFile, makeFolder, requireWritable } from '../base/io/paths.js';
import { asMergeBamError, type Warn } from '../base/support/errors.js';
import { hasBamEncoder } from '../formats/deflate/codec.js';
import { type FilePool, withPool } from '../pipeline/file-pool.js';
import { readMergeSpec } from './inputs/read-merge-spec.js';
import { named, otherInputUses, logAndReportUses, refuseOverwritesInRun } from './options/file-uses.js';
import { checkMergeOptions } from './options/option-checks.js';
import { type CheckedOptions, withCheckedOptions } from './options/checked-options.js';
import type { MergeOptions } from './options/option-types.js';
import {
  pathWarnings,
  refuseAccidentalOverwrite,
  refuseIndexOverData,
  refuseLogOrReportOverData,
} from './options/path-mistakes.js';
import { withImpliedIndex, withIndexFileSeparated } from './options/output-spec.js';
import { folderOfPattern } from './options/output-pattern.js';
import type { MergeReport } from './results/report.js';
import { RunLog } from './results/run-log.js';
import { runSteps } from './run-steps.js';
import type { MergeSpec } from './steps/plan.js';
import type { RunContext } from './steps/run-context.js';

/** From this total input size on, the worker threads are started while the headers are read. */
const WORTH_THREADS = 2 * 2 ** 20;

const SLOW_CODEC =
  'WebAssembly cannot start, so the slower node:zlib is used. Under ulimit -v, set ' +
  'NODE_OPTIONS=--disable-wasm-trap-handler to get the fast encoder.';

/** Does what the command does for one output, and returns the report. It never prints or exits. */
export function mergeBam(options: MergeOptions): Promise<MergeReport> {
  return runMerge(options);
}

/** The command adds its `earlier` warnings about the command line, and sets `dropsReport` (see `RunContext`). */
export function runMerge(
  given: MergeOptions,
  earlier: readonly string[] = [],
  dropsReport = false,
): Promise<MergeReport> {
  return withCheckedOptions(given, ['merge', 'flowcell-lane'], ({ options: stated, warnings, settle }) => {
    const options = withImpliedIndex(withIndexFileSeparated(stated));
    checkMergeOptions(options);
    refuseAccidentalOverwrite(options);
    // The log and any temporary files of a split go into this folder before the outputs are known.
    if (options.split && !options.dryRun) makeFolder(folderOfPattern(options.output));
    for (const path of [
      options.split ? undefined : options.output,
      options.indexFile,
      options.report,
      options.duplicateMetrics,
    ])
      if (path !== undefined) requireWritable(path);
    const checked = { options, warnings: [...earlier, ...warnings, ...pathWarnings(options)], settle };
    return withPool(options.threads, (pool) =>
      runLogged(checked, pool, (warn) => readMergeSpec(options, warn), dropsReport),
    );
  });
}

/** Makes one output with its log, which also gets any error. `read` gives the spec, and may warn. */
export async function runLogged(
  { options, warnings, settle }: CheckedOptions<MergeOptions>,
  pool: FilePool,
  read: (warn: Warn) => Promise<MergeSpec>,
  dropsReport = false,
): Promise<MergeReport> {
  const { list, inputs = [], files = [], inList, output, signal, onProgress } = options;
  const log = new RunLog(options);
  const startLog = (): void => log.start(list ?? [...inputs, ...files, ...(inList ? [inList] : [])].join(', '), output);
  const early = [...warnings];
  try {
    const spec = await read((warning) => early.push(warning)).catch((error: unknown) => {
      // An older log would wrongly report success. The inputs in a table are not known yet, so only a log is replaced.
      const known = [...named('the input', ...inputs, ...files), ...otherInputUses(options)];
      if (findOverwrites(logAndReportUses(options), known).length === 0 && log.isSafeToReplace()) startLog();
      throw error;
    });
    const paths = spec.sources.map(({ path }) => path);
    refuseOverwritesInRun([output], paths, options, options.indexFile);
    refuseLogOrReportOverData(options);
    refuseIndexOverData(options, paths);
    startLog();
    for (const note of spec.notes ?? []) log.info(note);
    for (const warning of early) log.warn(warning);
    if (!hasBamEncoder()) log.info(SLOW_CODEC);
    // A merge to CRAM leaves the cores to samtools, and may need no worker.
    const mergesToCram = paths.length > 1 && spec.output.format === 'cram';
    if (!options.dryRun && !mergesToCram && totalSize(paths) >= WORTH_THREADS) pool.start();
    const tellProgress: RunContext['onProgress'] = onProgress && ((progress) => onProgress({ ...progress, output }));
    return await runSteps(spec, { pool, log, signal, onProgress: tellProgress, dropsReport }, settle);
  } catch (error) {
    const failure = asMergeBamError(error);
    log.error(failure.message);
    throw failure;
  } finally {
    log.close();
  }
}

function totalSize(paths: readonly string[]): number {
  return paths.reduce((sum, path) => sum + (isRegularFile(path) ? statSync(path).size : 0), 0);
}
