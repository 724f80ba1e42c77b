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

  static position(): i32 {
    return 8 * Bits.size + Bits.pendingCount;
  }

  /** Discards everything that was written after `position`. */
  static rewind(position: i32): void {
    Bits.size = position >> 3;
    Bits.pendingCount = position & 7;
    Bits.pending = load<u8>(PACKED + Bits.size) & ((1 << Bits.pendingCount) - 1);
  }

  /** The size of the stream with its last byte padded. */
  static finish(): i32 {
    return Bits.size + i32(Bits.pendingCount > 0);
  }
}
