import type { FilePool } from '../../pipeline/file-pool.js';
import type { Progress } from '../options/option-types.js';
import type { RunLog } from '../results/run-log.js';

/** What every step may use, whatever it is asked to do. */
export interface RunContext {
  readonly pool: FilePool;
  readonly log: Pick<RunLog, 'info' | 'infoOnce' | 'warn'>;
  /** Nobody reads the report that the run gives back, so only a report that is written needs costly counts. */
  readonly dropsReport?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Omit<Progress, 'output'>) => void;
}
