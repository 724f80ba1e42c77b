import { ByteBuilder } from '../../base/support/bytes.js';
import { copyToBatch, describeRecord, doubled, Row } from '../batch/record-batch.js';
import type { SharedMemory } from '../batch/shared-memory.js';
import { KeyRange, type RangeSink } from '../merge/key-range.js';

/** Collects records that come one at a time into ranges. */
export class RecordCollector {
  private readonly records = new ByteBuilder();
  private rows: Int32Array = new Int32Array(64 * Row.Width);
  private count = 0;

  constructor(
    private readonly sink: RangeSink,
    private readonly memory: SharedMemory,
  ) {}

  /** `record` must have been checked. */
  add(record: Uint8Array): void {
    const { records } = this;
    if (records.length + record.length > this.sink.rangeBytes) this.flush();
    if ((this.count + 2) * Row.Width > this.rows.length) this.rows = doubled(this.rows);
    records.append(record);
    describeRecord(records.view, records.length - record.length, this.rows, this.count++ * Row.Width);
  }

  flush(): void {
    const { records, rows, count } = this;
    if (count === 0) return;
    rows[count * Row.Width + Row.Start] = records.length;
    const batch = copyToBatch({ bytes: records.contents(), rows, count }, this.memory);
    this.sink.take(new KeyRange([{ source: 0, batch, from: 0, to: count }]));
    batch.buffer.release();
    records.length = this.count = 0;
  }
}
