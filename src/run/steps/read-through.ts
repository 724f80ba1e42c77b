import { throwIfAborted } from '../../base/support/abort.js';
import { SIZES } from '../../base/support/sizes.js';
import type { RecordBatch } from '../../pipeline/batch/record-batch.js';
import type { RangeSink } from '../../pipeline/merge/key-range.js';
import type { MergeOrder } from '../../pipeline/merge/merge-order.js';
import { type BatchSource, RangeMerge } from '../../pipeline/merge/range-merge.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';
import type { Progress } from '../options/option-types.js';
import type { RunContext } from './run-context.js';

const PROGRESS_INTERVAL_MS = 100;

/** One pass over some inputs. */
export interface Reading {
  readonly stage: Progress['stage'];
  readonly readers: readonly BatchReader[];
  /** What a merge takes its batches from, if not from the readers themselves. */
  readonly sources?: readonly BatchSource[];
  /** It is called between batches, with the number of records so far. It may throw to stop the pass. */
  readonly watch?: (records: number) => void;
}

type Context = Omit<RunContext, 'log'>;

/** Reads one input after another, for what their readers count. `onBatch` may look at each batch. */
export async function readThrough(
  reading: Reading & { readonly onBatch?: (batch: RecordBatch) => void },
  context: Context,
): Promise<void> {
  const pass = new PassMonitor(reading, () => bytesReadBy(reading.readers), context);
  let records = 0;
  for (const reader of reading.readers) {
    for (let batch; (batch = await reader.next(2 * context.pool.size)); pass.pause(records)) {
      reading.onBatch?.(batch);
      records += batch.count;
      batch.buffer.release();
    }
  }
  pass.end(records);
}

/** Merges the inputs into `sink`. */
export async function mergeInto(sink: RangeSink, order: MergeOrder, reading: Reading, context: Context): Promise<void> {
  const pass = new PassMonitor(reading, () => bytesReadBy(reading.readers), context);
  const merge = new RangeMerge(reading.sources ?? reading.readers, order, context.pool.size, () =>
    pass.pause(merge.records),
  );
  const interleaved = order.ordering.order === 'none' ? 1 : reading.readers.length;
  await merge.sendTo(sink, Math.max(sink.rangeBytes, SIZES.rangeBytesPerInput * interleaved));
  pass.end(merge.records);
}

/** The bytes so far, and all that are expected. That is NaN if an input is a pipe. */
type BytesDone = readonly [done: number, expected: number];

function bytesReadBy(readers: readonly BatchReader[]): BytesDone {
  return [
    readers.reduce((sum, { bytesRead }) => sum + bytesRead, 0),
    readers.reduce((sum, { input }) => sum + (input.expectedBytes ?? NaN), 0),
  ];
}

/** Reports the progress of a pass, and stops it when the run is aborted. */
export class PassMonitor {
  private lastReport = -Infinity;

  constructor(
    private readonly reading: Omit<Reading, 'readers'>,
    private readonly measure: () => BytesDone,
    private readonly context: Context,
  ) {}

  pause(records: number): void {
    if (this.context.onProgress && performance.now() - this.lastReport >= PROGRESS_INTERVAL_MS)
      this.report(records, false);
    throwIfAborted(this.context.signal);
    this.reading.watch?.(records);
  }

  end(records: number): void {
    this.reading.watch?.(records);
    this.report(records, true);
    throwIfAborted(this.context.signal);
  }

  private report(records: number, isDone: boolean): void {
    const { stage } = this.reading;
    this.lastReport = performance.now();
    const [bytesRead, expected] = this.measure();
    const totalBytes = Number.isNaN(expected) ? undefined : isDone ? bytesRead : Math.max(expected, bytesRead);
    this.context.onProgress?.({ stage, records, bytesRead, totalBytes });
  }
}
