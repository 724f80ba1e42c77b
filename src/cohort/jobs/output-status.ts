import { MergeBamError } from '../../base/support/errors.js';
import { readPreviousLog } from '../state/previous-log.js';
import { ResumeState, type WantedOutput } from '../state/resume-state.js';
import { workOfUnit } from '../unit-work.js';
import type { JobSpec } from './job.js';
import { mergeWork, shardWorks } from './sample-work.js';

export interface OutputStatus {
  readonly status: 'done' | 'not done' | 'failed';
  readonly reads?: number;
  readonly readGroups?: number;
  readonly reason?: string;
}

/** Of an output that needs no job, since it is done or would be refused. */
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

/** Of the output that `order` ends in. The logs tell of the last attempt, where a shard's error is the first cause. */
export function statusOf(order: JobSpec): OutputStatus {
  const { wanted } = order.kind === 'repair' ? workOfUnit(order.unit, order.options) : mergeWork(order.sample);
  const shards = order.kind === 'gather' ? shardWorks(order.sample, order.count).map((work) => work.wanted) : [];
  const reason = [...shards, wanted].map(({ output }) => readPreviousLog(output).error).find(Boolean);
  return statusWithoutJob(wanted) ?? { status: reason ? 'failed' : 'not done', reason };
}
