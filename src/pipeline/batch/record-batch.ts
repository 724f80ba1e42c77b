import { ByteBuilder, type ByteString } from '../../base/support/bytes.js';
import { Field, referenceSpan } from '../../formats/bam/record-layout.js';
import { LONGEST_SPAN, Row, RowFlag } from './row-layout.js';
import type { SharedBuffer, SharedMemory } from './shared-memory.js';

export { Row, RowFlag };

/** Checked records, and a table with one row for each. */
export interface RecordTable {
  readonly bytes: Uint8Array;
  readonly rows: Int32Array;
  readonly count: number;
}

/**
 * Records that lie end to end in one buffer. An extra row after the last holds the end of the last record.
 *
 *     records | the BGZF blocks that they came in, if those may be copied | rows
 */
export interface PackedRecords extends RecordTable {
  /** The blocks that inflate to `bytes`, if they may be copied. Placeholders stand for the bytes that were changed. */
  readonly blocks?: Uint8Array;
  /** If the records are summaries: the IDs of the read groups that they give by number. */
  readonly groupIds?: readonly ByteString[];
}

/** Packed records that every thread can read. Whoever is given a batch releases its buffer. */
export class RecordBatch implements PackedRecords {
  readonly count: number;
  readonly groupIds: PackedRecords['groupIds'];
  private readonly packed: PackedRecords;

  /** Takes records that have been packed into `buffer`, and gives back the room that they do not need. */
  constructor(
    readonly buffer: SharedBuffer,
    { bytes, rows, count, blocks, groupIds }: PackedRecords,
  ) {
    buffer.shrink(rows.byteOffset + rows.byteLength - buffer.bytes.byteOffset);
    this.count = count;
    this.groupIds = groupIds;
    this.packed = { bytes, rows, count, blocks };
  }

  get bytes(): Uint8Array {
    return this.held().bytes;
  }

  get rows(): Int32Array {
    return this.held().rows;
  }

  get blocks(): Uint8Array | undefined {
    return this.held().blocks;
  }

  private held(): PackedRecords {
    this.buffer.requireHeld();
    return this.packed;
  }
}

/** Where record number `index` starts. For `index === count`, that is where the last record ends. */
export function startOf({ rows }: Pick<RecordTable, 'rows'>, index: number): number {
  return rows[index * Row.Width + Row.Start];
}

/** The size of the records `from` up to `to`. */
export function bytesBetween(table: Pick<RecordTable, 'rows'>, from: number, to: number): number {
  return startOf(table, to) - startOf(table, from);
}

/** Fills the row that starts at `at` in `rows`. */
export function describeRecord(view: DataView, record: number, rows: Int32Array, at: number): void {
  rows[at + Row.Start] = record;
  rows[at + Row.Reference] = view.getInt32(record + Field.Reference, true);
  rows[at + Row.Position] = view.getInt32(record + Field.Position, true);
  rows[at + Row.Span] = Math.min(referenceSpan(view, record), LONGEST_SPAN);
  rows[at + Row.Flag] = view.getUint16(record + Field.Flag, true);
}

/** The room that `packRecords` needs for so many bytes of records and blocks. */
export function packedSize(bytes: number, count: number): number {
  return bytes + 4 + 4 * Row.Width * (count + 1);
}

/** Appends the blocks and the rows to the records that are in `out`. */
export function packRecords(out: ByteBuilder, rows: Int32Array, count: number, blocks?: Uint8Array): PackedRecords {
  const recordBytes = out.length;
  const cells = (count + 1) * Row.Width;
  out.reserve(packedSize(blocks?.length ?? 0, count));
  if (blocks) out.append(blocks);
  const ownBlocks = blocks && out.bytes.subarray(recordBytes, out.length);
  out.length += -out.length & 3;
  const ownRows = new Int32Array(out.bytes.buffer, out.bytes.byteOffset + out.length, cells);
  out.append(new Uint8Array(rows.buffer, rows.byteOffset, 4 * cells));
  return { bytes: out.bytes.subarray(0, recordBytes), rows: ownRows, count, blocks: ownBlocks };
}

/** Copies records into shared memory. */
export function copyToBatch(packed: PackedRecords, memory: SharedMemory): RecordBatch {
  const { bytes, rows, count, blocks, groupIds } = packed;
  const buffer = memory.take(packedSize(bytes.length + (blocks?.length ?? 0), count));
  const out = new ByteBuilder(buffer.bytes);
  out.append(bytes);
  return new RecordBatch(buffer, { ...packRecords(out, rows, count, blocks), groupIds });
}

/** Takes what a job has packed into `buffer`. Records that outgrew it have moved to memory of their own. */
export function batchFromJob(packed: PackedRecords, buffer: SharedBuffer, memory: SharedMemory): RecordBatch {
  if (!(packed.rows.buffer instanceof ArrayBuffer)) return new RecordBatch(buffer, packed);
  buffer.release();
  return copyToBatch(packed, memory);
}

/** The same rows, with room for as many again. */
export function doubled(rows: Int32Array): Int32Array {
  const larger = new Int32Array(rows.length * 2);
  larger.set(rows);
  return larger;
}
