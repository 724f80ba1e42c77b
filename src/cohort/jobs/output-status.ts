import { MergeBamError } from '../../base/support/errors.js';
import { readPreviousLog } from '../state/previous-log.js';
import { lacksState, ResumeState, type WantedOutput } from '../state/resume-state.js';
import { workOfUnit } from '../unit-work.js';
import type { JobSpec } from './job.js';
import { mergeWork, shardWorks } from './sample-work.js';

export interface OutputStatus {
  readonly status: 'done' | 'not done' | 'failed';
  readonly reads?: number;
  readonly readGroups?: number;
  readonly reason?: string;
}

const LACKS_STATE =
  'The existing file has lost its state, so it is replaced only if it has the same reads as the inputs, ' +
  'or with --overwrite.';

/** The status of an output that is done or must not be made. Undefined if it needs a job. */
export function statusWithoutJob(wanted: WantedOutput): OutputStatus | undefined {
  try {
    const state = new ResumeState(wanted);
    const counts = state.completed();
    if (!counts) state.requireMayWrite();
    return counts && { status: 'done', ...counts };
  } catch (error) {
    if (!(error instanceof MergeBamError)) throw error;
    return { status: 'failed', reason: error.message };
  }
}

/** The status of a job's output. The reason comes from the logs, where a shard's error precedes the gather's. */
export function statusOf(order: JobSpec): OutputStatus {
  const { wanted } = order.kind === 'repair' ? workOfUnit(order.unit, order.options) : mergeWork(order.sample);
  const shards = order.kind === 'gather' ? shardWorks(order.sample, order.count).map((work) => work.wanted) : [];
  const reason = [...shards, wanted].map(({ output }) => readPreviousLog(output).error).find(Boolean);
  const status = statusWithoutJob(wanted) ?? (reason ? { status: 'failed', reason } : undefined);
  return status ?? { status: 'not done', reason: lacksState(wanted) ? LACKS_STATE : undefined };
}
