import { Slab, StoredRecord } from '../record/stored-record.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';
import { type RecordBatch, releaseBatch, Row } from '../../pipeline/batch/record-batch.js';

/** A kept record holds on to this much of its neighbours, and not to its whole batch. */
const SLAB_BYTES = 16384;
/** Not every record grows by the same amount. */
const SPARE_ROOM = 16;

/** Gives a reader's records one at a time, in memory that is never used again. */
export class RecordCursor {
  hasEnded = false;
  private batch: RecordBatch | undefined;
  private next = 0;
  private batchesRead = 0;
  private slab = new Slab(Buffer.alloc(0));
  /** Where the next record stands in the slab. */
  private at = 0;
  /** The first record of the batch that is not in the slab. */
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
    if (this.next === this.slabEnd) this.copySlab(batch);
    const record = new StoredRecord(this.slab, this.at, this.reader.input.references);
    this.at += startOf(batch, this.next + 1) - startOf(batch, this.next) + this.slab.room;
    this.next++;
    return record;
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

  /** Where the caller made the last slab's records grow, these get room to do so in place. */
  private copySlab(batch: RecordBatch): void {
    const { growth } = this.slab;
    const room = growth > 0 ? Math.min(growth + SPARE_ROOM, SLAB_BYTES) : 0;
    const first = this.next;
    const start = startOf(batch, first);
    const placeOf = (record: number): number => startOf(batch, record) - start + (record - first) * room;
    let end = first + 1;
    while (end < batch.count && placeOf(end) < SLAB_BYTES) end++;
    const bytes = Buffer.allocUnsafeSlow(placeOf(end));
    bytes.set(batch.bytes.subarray(start, startOf(batch, end)));
    for (let record = end - 1; room > 0 && record > first; record--) {
      bytes.copyWithin(placeOf(record), startOf(batch, record) - start, startOf(batch, record + 1) - start);
    }
    this.slab = new Slab(bytes, room);
    this.at = 0;
    this.slabEnd = end;
  }
}

function startOf({ rows }: RecordBatch, record: number): number {
  return rows[record * Row.Width + Row.Start];
}
