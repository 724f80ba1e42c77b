import type { FilePool } from '../../pipeline/file-pool.js';
import type { Progress } from '../options/option-types.js';
import type { RunLog } from '../results/run-log.js';

/** What every step may use, whatever it is asked to do. */
export interface RunContext {
  readonly pool: FilePool;
  readonly log: Pick<RunLog, 'info' | 'infoOnce' | 'warn'>;
  /** True if nobody reads the returned report. Costly counts are then made only for a report file. */
  readonly dropsReport?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Omit<Progress, 'output'>) => void;
}
