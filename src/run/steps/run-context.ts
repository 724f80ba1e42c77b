import type { Header } from '../../formats/header/header-lines.js';
import type { RecordBatch } from '../../pipeline/batch/record-batch.js';
import type { FilePool } from '../../pipeline/file-pool.js';
import type { Progress } from '../options/option-types.js';
import type { RunLog } from '../results/run-log.js';

/** A program that takes the merged records of a run, instead of an output. */
export interface BatchConsumer {
  /** Stops the run. The run also aborts it, when it is stopped for another reason. */
  readonly stop: AbortController;
  start(header: Header): void;
  /** Resolves when it has released the batch. */
  take(batch: RecordBatch): Promise<void>;
}

/** What every step may use, whatever it is asked to do. */
export interface RunContext {
  readonly pool: FilePool;
  readonly log: Pick<RunLog, 'info' | 'infoOnce' | 'warn'>;
  /** True if nobody reads the returned report. Costly counts are then made only for a report file. */
  readonly dropsReport?: boolean;
  readonly consumer?: BatchConsumer;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Omit<Progress, 'output'>) => void;
}

const RECORDS_PER_LINE = 1_000_000;

/** Gives a function that takes the records written so far, and logs each million as bamUtil does. */
export function recordCountLogger(log: RunContext['log']): (records: number) => void {
  let logged = 0;
  return (records) => {
    while (records - logged >= RECORDS_PER_LINE)
      log.infoOnce(`Writing ${(logged += RECORDS_PER_LINE)} records to the output file`);
  };
}
