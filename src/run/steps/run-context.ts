import type { FilePool } from '../../pipeline/file-pool.js';
import type { Progress } from '../options/option-types.js';
import type { RunLog } from '../results/run-log.js';

/** What every step may use, whatever it is asked to do. */
export interface RunContext {
  readonly pool: FilePool;
  readonly log: Pick<RunLog, 'info' | 'warn'>;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Omit<Progress, 'output'>) => void;
}
