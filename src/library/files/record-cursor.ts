import { viewOf } from '../../base/support/bytes.js';
import type { StoredRecord } from '../record/sam-record.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';
import { type RecordBatch, releaseBatch, Row } from '../../pipeline/batch/record-batch.js';

/** A kept record holds on to this much of its neighbours, and not to its whole batch. */
const SLAB_BYTES = 16384;

/** Gives a reader's records one at a time, in memory that is never used again. */
export class RecordCursor {
  hasEnded = false;
  private batch: RecordBatch | undefined;
  private next = 0;
  private batchesRead = 0;
  private slab = viewOf(new Uint8Array());
  /** Where the slab's bytes stood in the batch. */
  private slabStart = 0;
  private slabEnd = 0;
  private loading: Promise<void> | undefined;

  constructor(
    private readonly reader: BatchReader,
    private readonly threads: number,
  ) {}

  /** Undefined where `load` must come first. */
  take(): StoredRecord | undefined {
    const { batch } = this;
    if (!batch || this.next === batch.count) return undefined;
    const start = batch.rows[this.next * Row.Width + Row.Start];
    if (start >= this.slabEnd) this.copySlab(batch, start);
    this.next++;
    return { view: this.slab, at: start - this.slabStart, references: this.reader.input.references };
  }

  load(): Promise<void> {
    return (this.loading ??= this.loadBatch().finally(() => (this.loading = undefined)));
  }

  /** Gives no more records, and waits until the input is free. */
  async stop(): Promise<void> {
    await this.loading?.catch(() => undefined);
    this.batch = undefined;
    this.hasEnded = true;
    await this.reader.settle();
  }

  private async loadBatch(): Promise<void> {
    if (this.batch) releaseBatch(this.batch);
    this.batch = undefined;
    // A small section should not pay for reading ahead.
    this.batch = await this.reader.next(Math.min(this.batchesRead++, 2 * this.threads));
    this.hasEnded = !this.batch;
    this.next = this.slabEnd = 0;
  }

  private copySlab({ bytes, rows, count }: RecordBatch, start: number): void {
    let last = this.next + 1;
    while (last < count && rows[last * Row.Width + Row.Start] - start < SLAB_BYTES) last++;
    this.slabStart = start;
    this.slabEnd = rows[last * Row.Width + Row.Start];
    const slab = Buffer.allocUnsafeSlow(this.slabEnd - start);
    slab.set(bytes.subarray(start, this.slabEnd));
    this.slab = viewOf(slab);
  }
}
