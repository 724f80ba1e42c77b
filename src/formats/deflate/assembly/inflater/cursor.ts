import { PACKED } from './buffers';
import { Decoded, MOST_BITS, TABLE_EXTRA_BYTES } from './decoding-table';

export const MAIN_BITS = MOST_BITS;
export const DISTANCE_BITS = 9;
/** The most steps that a cursor takes before its literals and matches are copied out. A step lists up to four literals. */
export const ROUND = 256;

/** A match that has been read from the stream, and has not been copied yet. */
@unmanaged
export class Match {
  /** The table entries for its length and distance, and the bits of the stream that start with their codes. */
  lengthEntry: i32;
  distanceEntry: i32;
  lengthBits: i32;
  distanceBits: i32;
  /** Where the literals that come before it end. */
  literalsEnd: usize;

  @inline get length(): i32 {
    return Decoded.length(changetype<usize>(this) + offsetof<Match>('lengthEntry'), this.lengthBits);
  }

  @inline get distance(): i32 {
    return Decoded.distance(changetype<usize>(this) + offsetof<Match>('distanceEntry'), this.distanceBits);
  }
}

// A cursor's tables and lists lie behind its fields, at these offsets.
export const MAIN_TABLE = 64;
export const DISTANCE_TABLE = MAIN_TABLE + (4 << MAIN_BITS) + TABLE_EXTRA_BYTES;
export const LITERALS = DISTANCE_TABLE + (4 << DISTANCE_BITS) + TABLE_EXTRA_BYTES;
export const MATCHES = LITERALS + 4 * ROUND + 64;
export const MATCH_BYTES = 20;
export const CURSOR_BYTES = MATCHES + ROUND * MATCH_BYTES;

/** The tables of more streams than this would not fit in the first-level cache. */
export const CURSOR_COUNT = 3;
export const CURSORS = memory.data(CURSOR_COUNT * CURSOR_BYTES, 64);

/** The state of a stream that is being decompressed. */
@unmanaged
export class Cursor {
  /** The position in PACKED and the end of the stream, both in bits. */
  position: i32;
  streamEnd: i32;
  /** Where the next literal and the next match will be listed. */
  nextLiteral: usize;
  nextMatch: usize;
  /** The start of the output, the current place in it, and its required end. */
  start: usize;
  to: usize;
  end: usize;
  /** Whether the current DEFLATE block is the last of the stream. */
  isLastBlock: bool;
  /** The stream's number in the list. */
  stream: i32;

  @inline static at(index: i32): Cursor {
    return changetype<Cursor>(CURSORS + index * CURSOR_BYTES);
  }

  /** The 57 bits or more that start at a position. */
  @inline static bitsAt(position: i32): u64 {
    return load<u64>(position >>> 3, PACKED) >> u64(u32(position & 7));
  }

  @inline addressOf(offset: usize): usize {
    return changetype<usize>(this) + offset;
  }

  @inline take(bits: i32): i32 {
    const value = i32(Cursor.bitsAt(this.position)) & ((1 << bits) - 1);
    this.position += bits;
    return value;
  }

  @inline emptyLists(): void {
    this.nextLiteral = this.addressOf(LITERALS);
    this.nextMatch = this.addressOf(MATCHES);
  }
}
