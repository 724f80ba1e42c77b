import { returnBuffer } from '../../base/support/buffer-pool.js';
import { Field, referenceSpan } from '../../formats/bam/record-layout.js';
import { LONGEST_SPAN, Row, RowFlag } from './row-layout.js';

export { Row, RowFlag };

/** Checked records, and a table of them. */
export interface RecordTable {
  readonly bytes: Uint8Array;
  readonly rows: Int32Array;
  readonly count: number;
}

/** Records that lie end to end. One row past the last holds their end. */
export interface RecordBatch extends RecordTable {
  /** The BGZF blocks that inflate to `bytes`, where the records are unchanged and the blocks may be copied. */
  readonly blocks?: Uint8Array;
}

/** Where a merge puts its records. */
export interface RecordSink {
  /**
   * Takes the records `from` up to `to` of the current batch of the input with the number `source`. The batch may be
   * released once its last record has been taken.
   */
  append(batch: RecordBatch, from: number, to: number, source: number): void;
  /** While true, wait for `drain` before appending more. */
  readonly isFull: boolean;
  drain(): Promise<void>;
}

/** Fills the row that starts at `at` in `rows`. */
export function describeRecord(view: DataView, record: number, rows: Int32Array, at: number): void {
  rows[at + Row.Start] = record;
  rows[at + Row.Reference] = view.getInt32(record + Field.Reference, true);
  rows[at + Row.Position] = view.getInt32(record + Field.Position, true);
  rows[at + Row.Span] = Math.min(referenceSpan(view, record), LONGEST_SPAN);
  rows[at + Row.Flag] = view.getUint16(record + Field.Flag, true);
}

/** The batch must not be used afterwards. */
export function releaseBatch(batch: Pick<RecordBatch, 'bytes' | 'blocks'>): void {
  returnBuffer(batch.bytes);
  returnBuffer(batch.blocks);
}
