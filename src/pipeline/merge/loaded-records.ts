import { viewOf } from '../../base/support/bytes.js';
import { CoordinateKey } from '../../formats/order/coordinate-key.js';
import type { SortKey } from '../../formats/order/ordering.js';
import { bytesBetween, type RecordBatch, Row } from '../batch/record-batch.js';
import type { BatchPart } from './key-range.js';

interface LoadedBatch {
  readonly batch: RecordBatch;
  readonly view: DataView;
  /** The number of its first record, and the bytes before that, counted over the whole source. */
  readonly firstRecord: number;
  readonly firstByte: number;
}

/** The records of one source that have been decoded and are in no range yet. They are numbered from 0. */
export class LoadedRecords {
  count = 0;
  private readonly batches: LoadedBatch[] = [];
  private takenRecords = 0;
  private takenBytes = 0;
  private allBytes = 0;

  constructor(readonly source: number) {}

  add(batch: RecordBatch): void {
    const firstRecord = this.takenRecords + this.count;
    this.batches.push({ batch, view: viewOf(batch.bytes), firstRecord, firstByte: this.allBytes });
    this.count += batch.count;
    this.allBytes += bytesBetween(batch, 0, batch.count);
  }

  loadKey<Key extends SortKey>(key: Key, index: number): Key {
    const { batch, view, firstRecord } = this.batchWith(index);
    const { rows } = batch;
    const row = (this.takenRecords + index - firstRecord) * Row.Width;
    // Each record that this thread looks at is a cache miss, and rows lie much closer together.
    if (key instanceof CoordinateKey)
      key.loadFields(rows[row + Row.Reference], rows[row + Row.Position], rows[row + Row.Flag]);
    else key.load(view, rows[row + Row.Start]);
    return key;
  }

  /** The size of the first `count` records. */
  bytesOf(count: number): number {
    if (count === 0) return 0;
    const { batch, firstRecord, firstByte } = this.batchWith(count - 1);
    return firstByte + bytesBetween(batch, 0, this.takenRecords + count - firstRecord) - this.takenBytes;
  }

  /** The numbers at which the batch of this record starts and ends, if that batch has blocks that may be copied. */
  copyableBatchWith(index: number): readonly [start: number, end: number] | undefined {
    const { batch, firstRecord } = this.batchWith(index);
    const start = firstRecord - this.takenRecords;
    return batch.blocks && [Math.max(start, 0), start + batch.count];
  }

  /** The first `count` records. */
  partsOf(count: number): BatchPart[] {
    const { source, takenRecords } = this;
    const end = takenRecords + count;
    return this.batches
      .filter(({ firstRecord }) => count > 0 && firstRecord < end)
      .map(({ batch, firstRecord }) => {
        return {
          source,
          batch,
          from: Math.max(0, takenRecords - firstRecord),
          to: Math.min(batch.count, end - firstRecord),
        };
      });
  }

  /** Forgets the first `count` records, and releases the batches that have no others. */
  drop(count: number): void {
    this.takenBytes += this.bytesOf(count);
    this.takenRecords += count;
    this.count -= count;
    const { batches } = this;
    while (batches.length > 0 && batches[0].firstRecord + batches[0].batch.count <= this.takenRecords) {
      batches.shift()?.batch.buffer.release();
    }
  }

  private batchWith(index: number): LoadedBatch {
    let at = this.batches.length - 1;
    while (this.batches[at].firstRecord > this.takenRecords + index) at--;
    return this.batches[at];
  }
}
