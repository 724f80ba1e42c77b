import { PLAIN } from './buffers';

const ODD_FACTOR: u64 = (u64(0x9e37_79b1) << 32) | 0x85eb_ca87;

/** Hash tables that hold the last position of each key, in 16 bits. An empty place points to position 0. */
export class Newest {
  /** Enters `at` under its next `keyBytes`, at most 8, in a table of 2^`bits` places. Gives what was there. */
  @inline static swap(table: usize, bits: i32, keyBytes: i32, at: i32): i32 {
    const hash = load<u64>(at, PLAIN) * (ODD_FACTOR << (64 - 8 * keyBytes));
    const slot = table + (usize(hash >> (64 - bits)) << 1);
    const earlier = load<u16>(slot);
    store<u16>(slot, at);
    return earlier;
  }
}
