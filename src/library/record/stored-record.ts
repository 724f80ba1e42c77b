import { bufferOf, type ByteBuilder, viewOf } from '../../base/support/bytes.js';
import { inMebibytes, LIMITS } from '../../base/support/limits.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { Field, recordEnd } from '../../formats/bam/record-layout.js';
import type { References } from '../../formats/header/references.js';

/** A buffer of records, each followed by `room` free bytes into which it can grow. */
export class Slab {
  readonly view: DataView;
  /** The largest number of bytes by which one of the records has grown, whether in place or after moving out. */
  growth = 0;

  constructor(
    readonly bytes: Uint8Array,
    readonly room = 0,
  ) {
    this.view = viewOf(bytes);
  }
}

/** A record that has to move gets room for a few more tags. */
const ROOM_AFTER_A_MOVE = 64;

/** The location of a record's bytes, and the contigs that its IDs refer to. */
export class StoredRecord {
  /** The record's end before any change. */
  private firstEnd: number;

  constructor(
    private slab: Slab,
    public at: number,
    readonly references: References,
  ) {
    this.firstEnd = recordEnd(slab.view, at);
  }

  /** Wraps a record that is the only content of `view`. */
  static alone(view: DataView, references: References): StoredRecord {
    return new StoredRecord(new Slab(bufferOf(view)), 0, references);
  }

  get view(): DataView {
    return this.slab.view;
  }

  /** Returns the record's bytes without copying them. */
  contents(): Uint8Array {
    const { view, at } = this;
    return new Uint8Array(view.buffer, view.byteOffset + at, recordEnd(view, at) - at);
  }

  /** Replaces the bytes from `start` to `end`, which are offsets within the record, with `inserted`. */
  splice(start: number, end: number, inserted?: ByteBuilder): void {
    const length = inserted?.length ?? 0;
    const size = recordEnd(this.view, this.at) - this.at;
    const newSize = size - (end - start) + length;
    if (newSize > size) this.makeRoom(newSize);
    const { at } = this;
    const { bytes, view } = this.slab;
    if (end < size && newSize !== size) bytes.copyWithin(at + start + length, at + end, at + size);
    // Most tags are so short that a loop is faster than creating a subarray.
    for (let byte = 0; inserted && byte < length; byte++) bytes[at + start + byte] = inserted.bytes[byte];
    view.setInt32(at + Field.Size, newSize - 4, true);
  }

  private makeRoom(size: number): void {
    checkRecordSize(size);
    const growth = this.at + size - this.firstEnd;
    if (growth > this.slab.growth) this.slab.growth = growth;
    if (growth <= this.slab.room) return;
    const bytes = Buffer.allocUnsafe(size + ROOM_AFTER_A_MOVE);
    bytes.set(this.contents());
    this.slab = new Slab(bytes, ROOM_AFTER_A_MOVE);
    this.at = 0;
    this.firstEnd = size;
  }
}

export function checkRecordSize(size: number): void {
  if (size <= LIMITS.recordBytes) return;
  throw new RecordFault(`it is larger than the limit of ${inMebibytes(LIMITS.recordBytes)}`, 'LIMIT_EXCEEDED');
}
