import { join } from 'node:path';
import { refuseOverwrites } from '../../base/io/paths.js';
import { MergeBamError, type Warn } from '../../base/support/errors.js';
import { packageVersion } from '../../base/support/package-files.js';
import { readMergeSpec } from '../../run/inputs/read-merge-spec.js';
import { named, otherInputUses } from '../../run/options/file-uses.js';
import { checkMergeOptions } from '../../run/options/option-checks.js';
import { checkedOptions } from '../../run/options/checked-options.js';
import type { CohortOptions, MergeOptions } from '../../run/options/option-types.js';
import { whyNotShardable } from '../../run/shards/shard-cut.js';
import { planCohort, unitUses } from '../cohort-plan.js';
import { snapshotOf } from '../state/file-snapshots.js';
import type { WantedOutput } from '../state/resume-state.js';
import { workOfUnit } from '../unit-work.js';
import { LegacyWorkFolder } from '../older-releases/legacy-work-folder.js';
import { type Job, jobOf, PLAN_VERSION, type SampleLanes } from './job.js';
import { type OutputStatus, statusWithoutJob, statusOf } from './output-status.js';
import { readSamples } from './read-samples.js';
import { mergeWork, shardWorks } from './sample-work.js';

export interface MergeTarget {
  /** Their `list` has the lanes of all samples. Each sample gets its own output. */
  readonly options: MergeOptions;
  /** The `merge_options` setting, as the user typed it. */
  readonly words: readonly string[];
  readonly shardBytes: number;
}

export interface PlanRequest {
  readonly outDir: string;
  readonly repair?: CohortOptions;
  readonly merge?: MergeTarget;
  readonly warnings: readonly string[];
}

interface PlannedOutput extends OutputStatus {
  readonly target: 'repair' | 'merge';
  readonly path: string;
  /** The job that makes it. There is none for an output that is done, or that must not be made. */
  readonly job?: string;
}

export interface JobPlan {
  readonly planVersion: typeof PLAN_VERSION;
  readonly programVersion: string;
  readonly outDir: string;
  readonly warnings: readonly string[];
  readonly outputs: readonly PlannedOutput[];
  readonly jobs: readonly Job[];
}

interface Candidate {
  readonly target: PlannedOutput['target'];
  readonly wanted: WantedOutput;
  /** The last one makes the output. */
  jobs(): Promise<Job[]>;
}

/** More shards than this gain no speed, and a mistake in `shard_gigabytes` could flood the scheduler's queue. */
const MOST_SHARDS = 1000;

/** Checks the tables once, and returns the jobs that are still to be done. */
export async function planJobs(request: PlanRequest, signal?: AbortSignal): Promise<JobPlan> {
  const { outDir, repair, merge } = request;
  const warnings = new Set(request.warnings);
  const warn: Warn = (message) => warnings.add(message);
  const candidates = [
    ...(repair ? await repairsOf(repair, warn, signal) : []),
    ...(merge ? await mergesOf(merge, outDir, warn, signal) : []),
  ];
  // A job checks only its own inputs, so the plan checks that no job overwrites another's.
  const inputs = candidates.flatMap(({ wanted }) => named('the input', ...wanted.inputs.map(({ path }) => path)));
  refuseOverwrites(
    [
      ...candidates.flatMap(({ wanted }) => unitUses(wanted.output)),
      ...named('the summary', join(outDir, 'summary.tsv')),
    ],
    [...inputs, ...named('the config', repair?.config), ...otherInputUses(merge?.options ?? {})],
  );
  const [outputs, jobs]: [PlannedOutput[], Job[]] = [[], []];
  for (const candidate of candidates) {
    const { target, wanted } = candidate;
    const settled = statusWithoutJob(wanted);
    const own = settled ? [] : await candidate.jobs();
    const last = own[own.length - 1];
    outputs.push({ target, path: wanted.output, ...(settled ?? { ...statusOf(last.order), job: last.name }) });
    jobs.push(...own);
  }
  return {
    planVersion: PLAN_VERSION,
    programVersion: packageVersion(),
    outDir,
    warnings: [...warnings],
    outputs,
    jobs,
  };
}

/** The same plan, with each output's status as it is now. It reads no table. */
export function updatePlan(plan: JobPlan): JobPlan {
  const orders = new Map(plan.jobs.map(({ name, order }) => [name, order]));
  const outputs = plan.outputs.map((output) => {
    const { target, path, job } = output;
    const order = orders.get(job ?? '');
    return order ? { target, path, ...statusOf(order), job } : output;
  });
  return { ...plan, outputs };
}

async function repairsOf(options: CohortOptions, warn: Warn, signal?: AbortSignal): Promise<Candidate[]> {
  const { units, warnings } = await planCohort({ ...options, signal });
  for (const warning of warnings) warn(warning);
  return units.map(({ task, inputBytes, ...unit }) => ({
    target: 'repair',
    wanted: workOfUnit(unit, options).wanted,
    jobs: () =>
      Promise.resolve([jobOf({ kind: 'repair', options, unit }, { task, inputBytes, inputCount: unit.rows.length })]),
  }));
}

async function mergesOf(merges: MergeTarget, outDir: string, warn: Warn, signal?: AbortSignal): Promise<Candidate[]> {
  const { options } = checkedOptions(merges.options, ['merge']);
  checkMergeOptions(options);
  await readMergeSpec(options, warn, []);
  const older = new LegacyWorkFolder(merges.words);
  const { samples, warnings } = await readSamples(options, outDir, older, signal);
  for (const warning of warnings) warn(warning);
  for (const sample of samples) await older.adopt(sample);
  return samples.map((sample) => ({
    target: 'merge',
    wanted: mergeWork(sample).wanted,
    jobs: () => jobsOfSample(sample, merges.shardBytes, warn, signal),
  }));
}

async function jobsOfSample(sample: SampleLanes, shardBytes: number, warn: Warn, signal?: AbortSignal): Promise<Job[]> {
  const { options, rows } = sample;
  const paths = rows.map(({ path }) => path);
  const [inputCount, inputBytes] = [paths.length, paths.reduce((sum, path) => sum + snapshotOf(path).size, 0)];
  // Shards are ranges of coordinates, which are read through the indexes of sorted inputs, and have their contigs.
  const mayShard =
    !options.sort && !options.markDuplicates && !options.headerFrom && (options.order ?? 'coordinate') === 'coordinate';
  const count = mayShard ? Math.min(MOST_SHARDS, Math.ceil(inputBytes / shardBytes)) : 1;
  const reading = { ignoreEOF: options.ignoreEOF, signal };
  const obstacle = count > 1 && (await whyNotShardable(paths, reading).catch(messageOfLaneError));
  if (obstacle) warn(`${options.output} is merged in one piece: ${obstacle}`);
  if (count <= 1 || obstacle) return [jobOf({ kind: 'merge', sample }, { inputCount, inputBytes })];
  const share = { inputCount, inputBytes: Math.ceil(inputBytes / count) };
  const shards = shardWorks(sample, count).flatMap(({ wanted }, before) =>
    statusWithoutJob(wanted)?.status === 'done'
      ? []
      : jobOf({ kind: 'shard', sample, index: before + 1, count }, share),
  );
  return [...shards, jobOf({ kind: 'gather', sample, count }, { inputCount: count, inputBytes }, shards)];
}

/** A bad lane fails its own sample's job, and must not stop the other samples. */
function messageOfLaneError(error: unknown): string {
  if (error instanceof MergeBamError && error.code !== 'ABORTED') return error.message;
  throw error;
}
