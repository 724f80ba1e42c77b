import { SIZES } from '../../base/support/sizes.js';
import { bytesBetween, type RecordBatch, startOf } from '../batch/record-batch.js';
import { type BatchPool, MergedBatches } from '../merge/merged-batches.js';
import { type BatchPart, KeyRange, type RangeSink } from '../merge/key-range.js';
import type { OutputEnds } from '../merge/output-order.js';
import type { SplitKey, SplitRule } from '../read/split-keys.js';

/** Is told of each key when its first record is seen, and may refuse it. It gives a function that opens its output. */
export type OutputFinder = (key: SplitKey) => () => Promise<RangeSink>;

/** The records that wait for one output. */
interface Waiting {
  readonly open: () => Promise<RangeSink>;
  sink?: RangeSink;
  readonly parts: BatchPart[];
  bytes: number;
}

/** Sends each record to the output of its key. A thread groups a range by output, and this passes on the parts. */
export class Splitter {
  /** Takes the records of all outputs. */
  readonly sink: MergedBatches;
  private readonly waiting = new Map<SplitKey, Waiting>();
  /** A single waiting record holds its whole batch in memory, so this counts all bytes since the last full flush. */
  private waitingBytes = 0;

  constructor(
    rule: SplitRule,
    private readonly findOutput: OutputFinder,
    pool: BatchPool,
  ) {
    this.sink = new MergedBatches(pool, (batch, outputEnds) => this.distribute(batch, outputEnds), {
      threads: Math.ceil(pool.size / 2),
      arrangement: { outputs: rule },
    });
  }

  /** Call this after the last range, and before the outputs are finished. */
  async finish(): Promise<void> {
    await this.sink.finish();
    await this.flushAll();
  }

  private async distribute(batch: RecordBatch, outputEnds: OutputEnds = new Map()): Promise<void> {
    let from = 0;
    for (const [key, to] of outputEnds) {
      let waiting = this.waiting.get(key);
      if (!waiting) this.waiting.set(key, (waiting = { open: this.findOutput(key), parts: [], bytes: 0 }));
      const bytes = bytesBetween(batch, from, to);
      if (waiting.bytes + bytes > (waiting.sink ?? SIZES).rangeBytes) await flush(waiting);
      batch.buffer.retain();
      waiting.parts.push({ source: 0, batch, from, to });
      waiting.bytes += bytes;
      from = to;
    }
    this.waitingBytes += startOf(batch, batch.count);
    batch.buffer.release();
    const wanted = this.waiting.size * SIZES.waitingBytesPerOutput;
    if (this.waitingBytes >= Math.max(SIZES.leastWaitingBytes, Math.min(SIZES.mostWaitingBytes, wanted)))
      await this.flushAll();
  }

  private async flushAll(): Promise<void> {
    for (const waiting of this.waiting.values()) await flush(waiting);
    this.waitingBytes = 0;
  }
}

async function flush(waiting: Waiting): Promise<void> {
  const parts = waiting.parts.splice(0);
  if (parts.length === 0) return;
  const sink = (waiting.sink ??= await waiting.open());
  waiting.bytes = 0;
  sink.take(new KeyRange(parts));
  for (const { batch } of parts) batch.buffer.release();
  if (sink.isFull) await sink.drain();
}
