import { statSync } from 'node:fs';
import { hasBamEncoder } from '../formats/deflate/codec.js';
import type { FilePool } from '../pipeline/file-pool.js';
import { asMergeBamError } from '../base/support/errors.js';
import { findOverwrites, isRegularFile, refuseOverwrites, requireWritable } from '../base/io/paths.js';
import { platformWarning } from './read-groups/group-fields.js';
import { named, outputUses, sideInputUses, sideOutputUses } from './options/file-uses.js';
import { Job, namingOf, type Source } from './job.js';
import { checkMergeOptions } from './options/option-checks.js';
import type { MergeOptions } from './options/option-types.js';
import { withPool } from './pool.js';
import type { MergeReport } from './results/report.js';
import { runJob } from './run-steps.js';
import { RunLog } from './results/run-log.js';

/** Inputs of this size keep threads busy, so they start while the headers are read. */
const WORTH_THREADS = 2 * 2 ** 20;

const SLOW_CODEC =
  'WebAssembly cannot start, so the slower node:zlib is used. Under ulimit -v, set ' +
  'NODE_OPTIONS=--disable-wasm-trap-handler to get the fast encoder.';

/** Does what the command does for one output, and gives the report. It never prints or exits. */
export async function mergeBam(options: MergeOptions): Promise<MergeReport> {
  checkMergeOptions(options);
  for (const path of [options.output, options.report]) if (path !== undefined) requireWritable(path);
  return withPool(options.threads, (pool) => runLogged(options, pool, () => sourcesOf(options)));
}

export interface Sources {
  readonly sources: readonly Source[];
  readonly warnings: readonly string[];
}

/** Runs a job with its log, which also gets any error. */
export async function runLogged(
  options: MergeOptions,
  pool: FilePool,
  find: () => Promise<Sources>,
): Promise<MergeReport> {
  const { list, inputs = [], output } = options;
  const log = new RunLog(options);
  const startLog = (): void => log.start(list ?? inputs.join(', '), output);
  try {
    const { sources, warnings } = await find().catch((error: unknown) => {
      // An older log must not stay to tell of success. But the files that the list names are unknown.
      const overwritesList = findOverwrites(sideOutputUses(options), named('the list', list)).length > 0;
      if (!overwritesList && log.isSafeToReplace()) startLog();
      throw error;
    });
    const read = [...sources.flatMap(({ path }) => named('the input', path)), ...named('the list', list)];
    refuseOverwrites([...outputUses(output), ...sideOutputUses(options)], [...read, ...sideInputUses(options)]);
    startLog();
    for (const warning of warnings) log.warn(warning);
    if (!hasBamEncoder()) log.info(SLOW_CODEC);
    if (!options.dryRun && totalSize(sources) >= WORTH_THREADS) pool.start();
    return await runJob(new Job(options, sources, log, pool));
  } catch (error) {
    const failure = asMergeBamError(error);
    log.error(failure.message);
    throw failure;
  } finally {
    log.close();
  }
}

async function sourcesOf(options: MergeOptions): Promise<Sources> {
  const { list, inputs = [], sample, platform } = options;
  if (list === undefined) {
    const naming = sample === undefined ? undefined : namingOf(sample, options);
    const warning = platform && platformWarning(platform);
    return { sources: inputs.map((path) => ({ path, naming })), warnings: warning ? [warning] : [] };
  }
  const { readList } = await import('./read-groups/list.js');
  const { rows, warnings } = await readList(list, options);
  return { sources: rows.map((row) => ({ path: row.path, row })), warnings };
}

function totalSize(sources: readonly Source[]): number {
  return sources.reduce((sum, { path }) => sum + (isRegularFile(path) ? statSync(path).size : 0), 0);
}
