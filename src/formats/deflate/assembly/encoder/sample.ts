import { Cells } from '../cells';
import { PLAIN } from './buffers';
import { Matches } from './match-finder';

const ENOUGH_BYTES = 2048;

export const SAMPLE_COUNTS = memory.data(4 * 256, 4);

/** A look at some of a block's bytes, for the first prices and the choice of a parser. */
export class Sample {
  static size: i32 = 0;
  /** Bytes that differ from the next one. */
  static changes: i32 = 0;

  static reset(): void {
    Sample.size = Sample.changes = 0;
    memory.fill(SAMPLE_COUNTS, 0, 4 * 256);
  }

  /** Takes 16 bytes in every `stride`. Tells whether more are wanted. */
  static add(start: i32, end: i32, stride: i32): bool {
    for (let at = start; at + 16 <= end && Sample.size < ENOUGH_BYTES; at += stride) {
      for (let offset = 0; offset < 16; offset++) Cells.count(SAMPLE_COUNTS, Cells.byte(PLAIN, at + offset));
      Sample.changes += 16 - popcnt(Matches.equalBits(Matches.bytesAt(at), at + 1));
      Sample.size += 16;
    }
    return Sample.size < ENOUGH_BYTES;
  }

  static changesPercent(): i32 {
    return Sample.size > 0 ? (100 * Sample.changes) / Sample.size : 100;
  }
}
