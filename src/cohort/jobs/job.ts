import { createHash } from 'node:crypto';
import { MergeBamError } from '../../base/support/errors.js';
import { SIZES } from '../../base/support/sizes.js';
import type { CohortOptions, MergeOptions } from '../../run/options/option-types.js';
import { bytesOfSize } from '../../run/options/value-types.js';
import type { ListRow } from '../../run/read-groups/list.js';
import type { CohortUnit } from '../cohort-plan.js';

/** Fields are added within a version, and never renamed or removed. docs/cluster.md describes each. */
export const PLAN_VERSION = 1;

/** A generous estimate of how much larger records are in memory than in a file. */
const COMPRESSION_RATIO = 20;

/** The lanes of one sample, and the options that merge them in one piece. */
export interface SampleLanes {
  readonly options: MergeOptions;
  readonly rows: readonly ListRow[];
}

/** All that a job needs to know, so that it reads no table. */
export type JobSpec =
  | { readonly kind: 'repair'; readonly options: CohortOptions; readonly unit: Pick<CohortUnit, 'output' | 'rows'> }
  | { readonly kind: 'merge'; readonly sample: SampleLanes }
  | { readonly kind: 'shard'; readonly sample: SampleLanes; readonly index: number; readonly count: number }
  | { readonly kind: 'gather'; readonly sample: SampleLanes; readonly count: number };

/** One run of the command, for a scheduler. */
export interface Job {
  readonly planVersion: typeof PLAN_VERSION;
  /** A digest of `order`, which makes it safe in any shell or template. */
  readonly name: string;
  readonly kind: JobSpec['kind'];
  /** The names of the jobs that must succeed first. */
  readonly after: readonly string[];
  readonly inputCount: number;
  readonly inputBytes: number;
  /** For a sort or duplicate marking: the memory that the job needs for records, in addition to that of any other job. */
  readonly sortMemoryBytes?: number;
  /** A repair's number in its cohort. That changes when other rows do, so it is not part of `order`. */
  readonly task?: number;
  readonly order: JobSpec;
}

export function jobOf(
  order: JobSpec,
  facts: Pick<Job, 'inputCount' | 'inputBytes' | 'task'>,
  after: readonly Job[] = [],
): Job {
  const names = after.map(({ name }) => name);
  const {
    sort,
    markDuplicates,
    order: sortOrder,
    memory,
  } = order.kind === 'repair' ? order.options : order.sample.options;
  const holdsRecords = sort || markDuplicates || sortOrder === 'template-coordinate';
  const sortMemoryBytes = holdsRecords ? sortMemoryFor(facts.inputBytes, memory) : undefined;
  const name = nameOf(order);
  return { planVersion: PLAN_VERSION, name, kind: order.kind, after: names, ...facts, sortMemoryBytes, order };
}

/** A sort whose input turns out larger than this estimate takes at most half of its job's memory, and spills. */
function sortMemoryFor(inputBytes: number, memory: CohortOptions['memory']): number {
  return memory === undefined ? Math.min(SIZES.sortMemoryBytes, COMPRESSION_RATIO * inputBytes) : bytesOfSize(memory);
}

/** Checks that the JSON in a job file is a job from a plan, and has not been edited. */
export function checkedJob(value: Partial<Job>, path: string): Job {
  if (value.planVersion === PLAN_VERSION && value.order && value.name === nameOf(value.order)) return value as Job;
  const remedy = 'Save one of the jobs that this mergeBam prints for --plan, unchanged.';
  throw new MergeBamError('INVALID_STATE', `${path} is not a job of plan version ${PLAN_VERSION}. ${remedy}`);
}

/** Keys are sorted, since the program that saves a job may reorder them. */
function nameOf(order: JobSpec): string {
  const sorted = (_: string, value: unknown): unknown =>
    value instanceof Object && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return createHash('sha256').update(JSON.stringify(order, sorted)).digest('hex').slice(0, 16);
}
