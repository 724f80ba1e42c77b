import { returnBuffer } from '../../base/support/buffer-pool.js';
import { Field, referenceSpan } from '../../formats/bam/record-layout.js';

/** The columns of a batch's table, which has one row for each record. */
export const enum Row {
  Start,
  Reference,
  Position,
  Span,
  Flag,
  /** Where the record's RG tag stood when it was read, for the stamp. */
  ReadGroupTag,
  Width,
}

/** In the Flag column, above the record's own 16 bits. */
export const enum RowFlag {
  RepeatsReadGroup = 1 << 16,
}

/** Checked records, and a table of them. */
export interface RecordTable {
  readonly bytes: Uint8Array;
  readonly rows: Int32Array;
  readonly count: number;
}

/** Records that lie end to end. One row past the last holds their end. */
export interface RecordBatch extends RecordTable {
  /** The buffer that `bytes` starts. Asking a typed array for it is too slow to do for each record. */
  readonly buffer: ArrayBufferLike;
  /** The BGZF blocks that inflate to `bytes`, where the records are unchanged and the blocks may be copied. */
  readonly blocks?: Uint8Array;
}

/** Where a merge puts its records. */
export interface RecordSink {
  /** Takes the records `from` up to `to`. The batch may be released afterwards. */
  append(batch: RecordBatch, from: number, to: number): void;
  /** While true, wait for `drain` before appending more. */
  readonly isFull: boolean;
  drain(): Promise<void>;
}

const LONGEST_SPAN = 2 ** 31 - 1;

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
