import { Slab, StoredRecord } from '../record/stored-record.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';
import { bytesBetween, type RecordBatch, startOf } from '../../pipeline/batch/record-batch.js';
import type { References } from '../../formats/header/references.js';
import { copyBytes } from '../../base/support/bytes.js';

/** Records are copied into slabs of this size, so that keeping one record does not keep its whole batch in memory. */
const SLAB_BYTES = 16384;
/** Extra bytes after each record, because records do not all grow by the same amount. */
const SPARE_ROOM = 16;

/** Returns a reader's records one at a time, in memory that is never reused. */
export class RecordCursor {
  hasEnded = false;
  private batch: RecordBatch | undefined;
  private next = 0;
  private batchesRead = 0;
  private slab = new Slab(Buffer.alloc(0));
  /** The offset of the next record in the slab. */
  private at = 0;
  /** The first record of the batch that is not in the slab. */
  private slabEnd = 0;
  private loading: Promise<void> | undefined;

  constructor(
    private readonly reader: Pick<BatchReader, 'next' | 'settle'>,
    private readonly references: References,
    private readonly threads: number,
  ) {}

  /** Returns the next record, or undefined if `load` must be called first. */
  take(): StoredRecord | undefined {
    const { batch } = this;
    if (!batch || this.next === batch.count) return undefined;
    if (this.next === this.slabEnd) this.copySlab(batch);
    const record = new StoredRecord(this.slab, this.at, this.references);
    this.at += bytesBetween(batch, this.next, this.next + 1) + this.slab.room;
    this.next++;
    return record;
  }

  load(): Promise<void> {
    return (this.loading ??= this.loadBatch().finally(() => (this.loading = undefined)));
  }

  /** Ends the iteration, and waits until no read of the input is in progress. */
  async stop(): Promise<void> {
    await this.loading?.catch(() => undefined);
    this.batch?.buffer.release();
    this.batch = undefined;
    this.hasEnded = true;
    await this.reader.settle();
  }

  private async loadBatch(): Promise<void> {
    this.batch?.buffer.release();
    this.batch = undefined;
    // The read-ahead grows gradually, so that a query for a small region reads little.
    this.batch = await this.reader.next(Math.min(this.batchesRead++, 2 * this.threads));
    this.hasEnded = !this.batch;
    this.next = this.slabEnd = 0;
  }

  /** If the caller made the previous slab's records grow, these records get room to grow in place. */
  private copySlab(batch: RecordBatch): void {
    const { growth } = this.slab;
    const room = growth > 0 ? Math.min(growth + SPARE_ROOM, SLAB_BYTES) : 0;
    const first = this.next;
    const start = startOf(batch, first);
    const placeOf = (record: number): number => startOf(batch, record) - start + (record - first) * room;
    let end = first + 1;
    while (end < batch.count && placeOf(end) < SLAB_BYTES) end++;
    const bytes = Buffer.allocUnsafeSlow(placeOf(end));
    copyBytes(batch.bytes.subarray(start, startOf(batch, end)), bytes, 0);
    for (let record = end - 1; room > 0 && record > first; record--) {
      bytes.copyWithin(placeOf(record), startOf(batch, record) - start, startOf(batch, record + 1) - start);
    }
    this.slab = new Slab(bytes, room);
    this.at = 0;
    this.slabEnd = end;
  }
}
