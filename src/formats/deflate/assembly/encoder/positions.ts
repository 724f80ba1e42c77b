import { PLAIN } from './buffers';

const ODD_FACTOR: u64 = (u64(0x9e37_79b1) << 32) | 0x85eb_ca87;
const BUCKET_BITS = 11;

/** A table that keeps the last four positions of each hash. */
export const BUCKET_TABLE_BYTES = 8 << BUCKET_BITS;

/** Hash tables of earlier positions in the block, 16 bits each. An empty place points to position 0. */
export class Positions {
  /** A hash, in the top bits, of up to eight bytes. */
  @inline static hash(at: i32, bytes: i32): u64 {
    return Positions.hashOf(load<u64>(PLAIN + at) << (64 - 8 * bytes));
  }

  @inline static hashOf(key: u64): u64 {
    return key * ODD_FACTOR;
  }

  /** Adds the eight bytes at `at` to a hash. */
  @inline static extend(hash: u64, at: i32): u64 {
    return Positions.hashOf(rotl<u64>(hash, 23) ^ load<u64>(PLAIN + at));
  }

  /** The last four positions with this hash, the newest lowest. */
  @inline static four(table: usize, hash: u64): u64 {
    return load<u64>(table + (usize(hash >> (64 - BUCKET_BITS)) << 3));
  }

  /** As `four`, and then adds `at`. */
  @inline static swapFour(table: usize, hash: u64, at: i32): u64 {
    const bucket = table + (usize(hash >> (64 - BUCKET_BITS)) << 3);
    const earlier = load<u64>(bucket);
    store<u64>(bucket, (earlier << 16) | u64(u32(at)));
    return earlier;
  }

  /** For a table of 2^`bits` single positions. */
  @inline static swapOne(table: usize, bits: i32, hash: u64, at: i32): i32 {
    const slot = table + (usize(hash >> (64 - bits)) << 1);
    const earlier = load<u16>(slot);
    store<u16>(slot, at);
    return earlier;
  }

  /** One of four, or `lowest` in place of one that has left the window. */
  @inline static nth(four: u64, index: i32, lowest: i32): i32 {
    return max(i32(four >> (16 * index)) & 0xffff, lowest);
  }
}
