import { dirname } from 'node:path';
import { makeFolder, refuseOverwrites } from '../../base/io/paths.js';
import { removeQuietly } from '../../base/io/temporary.js';
import type { ErrorCode } from '../../base/support/errors.js';
import { withPool } from '../../pipeline/file-pool.js';
import { named, otherInputUses, logAndReportUses } from '../../run/options/file-uses.js';
import { withCheckedOptions } from '../../run/options/checked-options.js';
import type { CommonOptions } from '../../run/options/option-types.js';
import { refuseLogOrReportOverData } from '../../run/options/path-mistakes.js';
import { unitUses } from '../cohort-plan.js';
import { makeOutput, type Work, type WorkReport } from '../make-output.js';
import { runUnits } from '../run-cohort.js';
import { lockPathOf, withJobLock } from '../state/job-lock.js';
import { clearLeftovers } from '../state/leftovers.js';
import type { Job, JobSpec, SampleLanes } from './job.js';
import { statusWithoutJob } from './output-status.js';
import { gatherWork, mergeWork, shardFolderOf, shardWorks } from './sample-work.js';

/** Errors of a gather that a shard caused. The shard counts as done, so it is removed, or every retry would fail. */
const BAD_SHARD_ERRORS: readonly ErrorCode[] = ['HEADER_CONFLICT', 'CORRUPT_BLOCK', 'TRUNCATED'];

type SampleJobSpec = Exclude<JobSpec, { kind: 'repair' }>;

/** Runs one job of a plan, unless its work is done. `added` are options that change no output, such as threads. */
export async function runJob({ order, task = 1, inputBytes }: Job, added: CommonOptions): Promise<WorkReport> {
  checkReportPath(order, added);
  if (order.kind === 'repair') {
    const unit = { ...order.unit, task, inputBytes };
    const { units } = await withCheckedOptions({ ...order.options, ...added }, ['cohort'], (checked) =>
      runUnits([unit], checked),
    );
    return units[0];
  }
  const output = finalOutputOf(order);
  makeFolder(dirname(output));
  // A shard's lock is not in the folder of the shards, which the gather removes.
  const lock = lockPathOf(order.kind === 'shard' ? `${output}.${order.index}-of-${order.count}` : output);
  return withJobLock(lock, added, () => runSampleJob(order, added));
}

function finalOutputOf(order: JobSpec): string {
  return order.kind === 'repair' ? order.unit.output : order.sample.options.output;
}

/** The plan has checked all other paths, but `--report` is given when the job runs. */
function checkReportPath(order: JobSpec, added: CommonOptions): void {
  const { options, rows } = order.kind === 'repair' ? { ...order, ...order.unit } : order.sample;
  const config = order.kind === 'repair' ? order.options.config : undefined;
  refuseOverwrites(
    [...unitUses(finalOutputOf(order)), ...logAndReportUses(added)],
    [
      ...rows.flatMap(({ path }) => named('the input', path)),
      ...named('the config', config),
      ...otherInputUses(options),
    ],
  );
  refuseLogOrReportOverData(added);
}

function runSampleJob(order: SampleJobSpec, added: CommonOptions): Promise<WorkReport> {
  return withCheckedOptions({ ...order.sample.options, ...added }, ['merge'], async (checked) => {
    const { options } = checked;
    const sample = { options, rows: order.sample.rows };
    const work = workOf(order, sample);
    const { output } = work.wanted;
    // The gather saves its state before it removes the shards, so checking in this order misses neither.
    if (order.kind === 'shard' && (isDone(work) || isDone(mergeWork(sample))))
      return { status: 'skipped', reason: 'already complete' };
    makeFolder(dirname(output));
    const warnings = clearLeftovers([output], options.tmpDir);
    const made = await withPool(options.threads, (pool) => makeOutput(work, { ...checked, warnings }, pool));
    const { errorCode } = made;
    if (order.kind !== 'shard' && (!errorCode || BAD_SHARD_ERRORS.includes(errorCode)))
      removeQuietly(shardFolderOf(output));
    return made;
  });
}

function isDone({ wanted }: Work): boolean {
  return statusWithoutJob(wanted)?.status === 'done';
}

function workOf(order: SampleJobSpec, sample: SampleLanes): Work {
  if (order.kind === 'merge') return mergeWork(sample);
  return order.kind === 'shard' ? shardWorks(sample, order.count)[order.index - 1] : gatherWork(sample, order.count);
}
