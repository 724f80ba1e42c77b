import { throwIfAborted } from '../../base/support/abort.js';
import type { Order } from '../../formats/bam/record-order.js';
import type { RecordSink } from '../../pipeline/batch/record-batch.js';
import { MergeLoop } from '../../pipeline/merge/merge-loop.js';
import { type NaturalOrderHints, NaturalOrderChoice } from '../../pipeline/merge/natural-order-choice.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';
import type { Progress } from '../options/option-types.js';
import type { RunContext } from './run-context.js';

export const PROGRESS_INTERVAL_MS = 100;

/** For a reading that only counts. */
const NOWHERE: RecordSink = { append: () => undefined, isFull: false, drain: () => Promise.resolve() };

export interface Reading {
  readonly stage: Progress['stage'];
  readonly readers: readonly BatchReader[];
  /** By default the readers come one after another. */
  readonly order?: Order;
  readonly naturalOrderHints?: NaturalOrderHints;
  readonly sink?: RecordSink;
  /** Called between batches, with the records so far. It may throw to stop the reading. */
  readonly watch?: (records: number) => void;
}

/** Merges all that the readers give into the sink, with progress and the means to stop. Gives the number of records. */
export async function readThrough(
  { stage, readers, order = 'none', naturalOrderHints, sink = NOWHERE, watch }: Reading,
  { pool, signal, onProgress }: Omit<RunContext, 'log'>,
): Promise<number> {
  const loop = new MergeLoop(readers, sink, order, pool.size, new NaturalOrderChoice(naturalOrderHints));
  const expected = readers.reduce((sum, { input }) => sum + (input.expectedBytes ?? NaN), 0);
  let lastReport = -Infinity;
  const report = (isDone: boolean): void => {
    lastReport = performance.now();
    const bytesRead = readers.reduce((sum, reader) => sum + reader.bytesRead, 0);
    const totalBytes = Number.isNaN(expected) ? undefined : isDone ? bytesRead : Math.max(expected, bytesRead);
    onProgress?.({ stage, records: loop.records, bytesRead, totalBytes });
  };
  await loop.run(() => {
    if (onProgress && performance.now() - lastReport >= PROGRESS_INTERVAL_MS) report(false);
    throwIfAborted(signal);
    watch?.(loop.records);
  });
  report(true);
  throwIfAborted(signal);
  return loop.records;
}
