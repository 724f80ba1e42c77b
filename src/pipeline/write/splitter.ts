import { SIZES } from '../../base/support/sizes.js';
import { bytesBetween, type RecordBatch, startOf } from '../batch/record-batch.js';
import { type BatchPool, MergedBatches } from '../merge/merged-batches.js';
import { type BatchPart, KeyRange, type RangeSink } from '../merge/key-range.js';
import type { GroupOutputs } from '../merge/output-order.js';

/** The records that wait for one output. */
interface Waiting {
  readonly sink: RangeSink;
  readonly parts: BatchPart[];
  bytes: number;
}

/** Sends each record to the output of its read group. A thread groups a range by output, and this passes on the parts. */
export class Splitter {
  /** Takes the records of all outputs. */
  readonly sink: MergedBatches;
  private readonly waiting: readonly Waiting[];
  private readonly mostWaitingBytes: number;
  /** A single waiting record holds its whole batch in memory, so this counts all bytes since the last full flush. */
  private waitingBytes = 0;

  constructor(sinks: readonly RangeSink[], outputs: GroupOutputs, pool: BatchPool) {
    this.waiting = sinks.map((sink) => ({ sink, parts: [], bytes: 0 }));
    this.sink = new MergedBatches(pool, (batch, outputEnds) => this.distribute(batch, outputEnds), {
      threads: Math.ceil(pool.size / 2),
      arrangement: { outputs },
    });
    const wanted = sinks.length * SIZES.waitingBytesPerOutput;
    this.mostWaitingBytes = Math.max(SIZES.leastWaitingBytes, Math.min(SIZES.mostWaitingBytes, wanted));
  }

  /** Call this after the last range, and before the outputs are finished. */
  async finish(): Promise<void> {
    await this.sink.finish();
    await this.flushAll();
  }

  /** The records of output `n` end at number `outputEnds[n]` in the batch. */
  private async distribute(batch: RecordBatch, outputEnds: ArrayLike<number> = []): Promise<void> {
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
