import type { BatchReader } from '../pipeline/read/batch-reader.js';
import type { RecordSink } from '../pipeline/write/batch-writer.js';
import { throwIfAborted } from '../base/support/abort.js';
import type { Job } from './job.js';
import { MergeLoop } from '../pipeline/merge/merge-loop.js';
import type { Progress } from './options/option-types.js';

const PROGRESS_INTERVAL_MS = 100;

/** For a pass that only counts. */
export const NOWHERE: RecordSink = { append: () => undefined, isFull: false, drain: () => Promise.resolve() };

/** Merges all that `readers` give into `sink`, with progress and the means to stop. Gives the number of records. */
export async function runPass(
  job: Job,
  stage: Progress['stage'],
  readers: readonly BatchReader[],
  sink: RecordSink,
  watch?: (records: number) => void,
): Promise<number> {
  const { signal, onProgress, output } = job.options;
  const order = sink === NOWHERE && readers.every(({ input }) => input.file) ? 'none' : job.order;
  const loop = new MergeLoop(readers, sink, order ?? 'none', job.pool.size);
  const expected = readers.reduce((sum, { input }) => sum + (input.expectedBytes ?? NaN), 0);
  let lastReport = -Infinity;
  const report = (isDone: boolean): void => {
    lastReport = performance.now();
    const bytesRead = readers.reduce((sum, reader) => sum + reader.bytesRead, 0);
    const totalBytes = Number.isNaN(expected) ? undefined : isDone ? bytesRead : Math.max(expected, bytesRead);
    onProgress?.({ stage, output, records: loop.records, bytesRead, totalBytes });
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
