import { Arrays } from '../arrays';
import { PLAIN } from './buffers';
import { Compare } from './compare';

const COUNTED_BYTES = 512;
const PATTERN_BYTES = 256;

export const BYTE_COUNTS = memory.data(4 * 256, 16);

/** Statistics of some of a section's bytes, for its first prices and the choice of a parser. */
export class ByteStatistics {
  static total: i32 = 0;

  /** Fills BYTE_COUNTS from bytes all over the section. An odd step visits every byte of wider numbers. */
  static count(start: i32, end: i32): void {
    memory.fill(BYTE_COUNTS, 0, 4 * 256);
    let size = 0;
    for (let at = start, step = ((end - start) / COUNTED_BYTES) | 1; at < end; at += step, size++) {
      Arrays.count(BYTE_COUNTS, Arrays.byte(PLAIN, at));
    }
    ByteStatistics.total = size;
  }

  /**
   * Tells whether the middle of the section has two or three values that change often, as a move table does.
   * A literal takes a whole bit at least, so such bytes need matches although they are noise.
   */
  static hasFewValues(start: i32, end: i32): bool {
    const from = max((start + end - PATTERN_BYTES) >> 1, start);
    let values: u64 = 0;
    let changes = 0;
    for (let at = from; at < from + PATTERN_BYTES; at++) values |= u64(1) << Arrays.byte(PLAIN, at);
    for (let at = from; at < from + PATTERN_BYTES; at += 16) changes += 16 - popcnt(Compare.equalMask(at, at + 1));
    return popcnt(values) <= 3 && 5 * changes > PATTERN_BYTES;
  }
}
