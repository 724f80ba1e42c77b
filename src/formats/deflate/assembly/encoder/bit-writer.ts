import { PACKED } from './buffers';

/** Writes bits to PACKED, lowest first. */
export class Bits {
  /** Whole bytes written. */
  static size: i32 = 0;
  /** Fewer than eight bits that wait for more. */
  static pending: u64 = 0;
  static pendingCount: i32 = 0;

  static reset(): void {
    Bits.size = Bits.pendingCount = 0;
    Bits.pending = 0;
  }

  /** At most 56 bits. */
  @inline static put(value: u64, count: i32): void {
    const bits = Bits.pending | (value << Bits.pendingCount);
    const total = Bits.pendingCount + count;
    store<u64>(PACKED + Bits.size, bits);
    Bits.size += total >> 3;
    Bits.pending = bits >> (total & ~7);
    Bits.pendingCount = total & 7;
  }

  /** The size of the stream with its last byte padded. */
  static finish(): i32 {
    return Bits.size + i32(Bits.pendingCount > 0);
  }
}
