import { onAbort } from '../base/support/abort.js';
import { asMergeBamError } from '../base/support/errors.js';
import { withPool } from '../pipeline/file-pool.js';
import { readMergeSpec } from './inputs/read-merge-spec.js';
import { withCheckedOptions } from './options/checked-options.js';
import { checkMergeOptions, refuseOptionsForWriting } from './options/option-checks.js';
import type { MergeRecordsOptions } from './options/option-types.js';
import type { MergeReport } from './results/report.js';
import { RunLog } from './results/run-log.js';
import { runSteps } from './run-steps.js';
import type { BatchConsumer, RunContext } from './steps/run-context.js';
import { requireWritable } from '../base/io/paths.js';
import { refuseOverwritesInRun } from './options/file-uses.js';
import { refuseLogOrReportOverData } from './options/path-mistakes.js';

/** A consumer is like a pipe of SAM: it needs the final header first, and it can take any record. */
const OUTPUT = '-';

/** Does a run whose records go to `consumer`, and not to a file. */
export function runMergeInto(consumer: BatchConsumer, given: MergeRecordsOptions): Promise<MergeReport> {
  return withCheckedOptions(given, ['merge', 'flowcell-lane'], async ({ options: stated, warnings, settle }) => {
    refuseOptionsForWriting(stated);
    const { signal } = consumer.stop;
    onAbort(stated.signal, () => consumer.stop.abort(stated.signal?.reason));
    const options = { ...stated, output: OUTPUT, signal };
    checkMergeOptions(options);
    const log = new RunLog(options);
    for (const warning of warnings) log.warn(warning);
    const spec = await readMergeSpec(options, log.warn);
    if (options.duplicateMetrics !== undefined) {
      requireWritable(options.duplicateMetrics);
      refuseOverwritesInRun(
        [],
        spec.sources.map(({ path }) => path),
        options,
      );
      refuseLogOrReportOverData(options);
    }
    const onProgress: RunContext['onProgress'] = (progress) => stated.onProgress?.({ ...progress, output: OUTPUT });
    return withPool(options.threads, (pool) => runSteps(spec, { pool, log, signal, onProgress, consumer }, settle));
  }).catch((error: unknown) => Promise.reject(asMergeBamError(error)));
}
