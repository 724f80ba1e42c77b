import { bytesBetween, type RecordBatch, startOf } from '../batch/record-batch.js';
import { batchOfRange, type BatchPool } from '../merge/batch-maker.js';
import { type BatchPart, KeyRange, type RangeSink } from '../merge/key-range.js';
import type { GroupOutputs } from '../merge/output-order.js';
import { ResultQueue } from '../threads/result-queue.js';
import { RANGE_BYTES } from './range-writer.js';
import { MEBIBYTE } from '../../base/support/limits.js';

/** Records wait until an output has about two blocks of them on average, because small blocks compress badly. */
const WAITING_BYTES_OF_AN_OUTPUT = 128 * 1024;
const LEAST_WAITING_BYTES = 16 * MEBIBYTE;
const MOST_WAITING_BYTES = 160 * MEBIBYTE;

/** The records that wait for one output. */
interface Waiting {
  readonly sink: RangeSink;
  readonly parts: BatchPart[];
  bytes: number;
}

/** Sends each record to the output of its read group. A thread groups a range by output, and this passes on the parts. */
export class Splitter implements RangeSink {
  readonly rangeBytes = RANGE_BYTES;
  private readonly waiting: readonly Waiting[];
  private readonly queue: ResultQueue;
  private readonly mostWaitingBytes: number;
  /** A single waiting record holds its whole batch in memory, so this counts all bytes since the last full flush. */
  private waitingBytes = 0;

  constructor(
    sinks: readonly RangeSink[],
    private readonly outputs: GroupOutputs,
    private readonly pool: BatchPool,
  ) {
    this.waiting = sinks.map((sink) => ({ sink, parts: [], bytes: 0 }));
    this.queue = new ResultQueue(Math.ceil(pool.size / 2));
    const wanted = sinks.length * WAITING_BYTES_OF_AN_OUTPUT;
    this.mostWaitingBytes = Math.max(LEAST_WAITING_BYTES, Math.min(MOST_WAITING_BYTES, wanted));
  }

  get isFull(): boolean {
    return this.queue.isFull;
  }

  take(range: KeyRange): void {
    const grouping = batchOfRange(range, this.pool, { outputs: this.outputs });
    this.queue.add(grouping, ({ outputEnds = [], ...batch }) => this.distribute(batch, outputEnds));
  }

  drain(): Promise<void> {
    return this.queue.drain();
  }

  /** Call this after the last range, and before the outputs are finished. */
  async finish(): Promise<void> {
    await this.queue.finish();
    await this.flushAll();
  }

  /** The records of output `n` end at number `outputEnds[n]` in the batch. */
  private async distribute(batch: RecordBatch, outputEnds: ArrayLike<number>): Promise<void> {
    for (let output = 0, from = 0; output < outputEnds.length; from = outputEnds[output++]) {
      const to = outputEnds[output];
      if (to === from) continue;
      const waiting = this.waiting[output];
      const bytes = bytesBetween(batch, from, to);
      if (waiting.bytes + bytes > waiting.sink.rangeBytes) await flush(waiting);
      batch.buffer.retain();
      waiting.parts.push({ source: 0, batch, from, to });
      waiting.bytes += bytes;
    }
    this.waitingBytes += startOf(batch, batch.count);
    batch.buffer.release();
    if (this.waitingBytes >= this.mostWaitingBytes) await this.flushAll();
  }

  private async flushAll(): Promise<void> {
    for (const waiting of this.waiting) await flush(waiting);
    this.waitingBytes = 0;
  }
}

async function flush(waiting: Waiting): Promise<void> {
  const { sink } = waiting;
  const parts = waiting.parts.splice(0);
  if (parts.length === 0) return;
  waiting.bytes = 0;
  sink.take(new KeyRange(parts));
  for (const { batch } of parts) batch.buffer.release();
  if (sink.isFull) await sink.drain();
}
