import { MergeBamError } from '../../base/support/errors.js';
import { readOldLog } from '../state/old-log.js';
import { ResumeState, type Wanted } from '../state/resume-state.js';
import { workOfUnit } from '../unit-work.js';
import type { Order } from './job.js';
import { mergeWork, shardWorks } from './sample-work.js';

export interface OutputStatus {
  readonly status: 'done' | 'not done' | 'failed';
  readonly reads?: number;
  readonly readGroups?: number;
  readonly reason?: string;
}

/** Of an output that needs no job, since it is done or would be refused. */
export function settledStatus(wanted: Wanted): OutputStatus | undefined {
  try {
    const state = new ResumeState(wanted);
    const counts = state.completed();
    if (!counts) state.checkMayMake();
    return counts && { status: 'done', ...counts };
  } catch (error) {
    if (!(error instanceof MergeBamError)) throw error;
    return { status: 'failed', reason: error.message };
  }
}

/** Of the output that `order` ends in. The logs tell of the last attempt, where a shard's error is the first cause. */
export function statusOf(order: Order): OutputStatus {
  const { wanted } = order.kind === 'repair' ? workOfUnit(order.unit, order.options) : mergeWork(order.sample);
  const shards = order.kind === 'gather' ? shardWorks(order.sample, order.count).map((work) => work.wanted) : [];
  const reason = [...shards, wanted].map(({ output }) => readOldLog(output).error).find(Boolean);
  return settledStatus(wanted) ?? { status: reason ? 'failed' : 'not done', reason };
}
