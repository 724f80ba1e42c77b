import { MEBIBYTE } from '../../base/support/limits.js';
import { plural } from '../../base/support/wording.js';
import { defaultRecordMemory, roomForRecords } from '../../pipeline/threads/job-budget.js';
import type { MergeOptions } from '../options/option-types.js';
import { bytesOfSize } from '../options/value-types.js';
import type { RunContext } from './run-context.js';

/**
 * The bytes of records that a run may hold: `--memory`, or a default that fits the job. A value that does not fit gets
 * a warning now, because a process that a cgroup kills cannot say why.
 */
export function recordMemoryOf({ memory }: Pick<MergeOptions, 'memory'>, { pool, log }: RunContext): number {
  if (memory === undefined) return defaultRecordMemory(pool.size);
  const [bytes, room] = [bytesOfSize(memory), roomForRecords(pool.size)];
  if (bytes > room) {
    const cause = `With ${plural(pool.size, 'thread')}, the memory limit of this job leaves about ${Math.floor(room / MEBIBYTE)}M for records, which is less than --memory ${memory}`;
    log.warn(`${cause}. If the run is killed or runs out of memory, lower --memory or leave it out.`);
  }
  return bytes;
}
