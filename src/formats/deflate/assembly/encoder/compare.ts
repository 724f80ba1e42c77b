import { LONGEST_MATCH } from '../format';
import { PLAIN } from './buffers';

/**
 * Measures matches. The hash chains only suggest where to look: every match is taken from a comparison of the
 * bytes, so a wrong suggestion costs size and never correctness.
 */
export class Compare {
  /** A bit for each of 16 bytes from `at` that equals the corresponding byte from `source`. */
  @inline static equalMask(at: i32, source: i32): i32 {
    return i8x16.bitmask(i8x16.eq(v128.load(at, PLAIN), v128.load(source, PLAIN)));
  }

  /** How many of the 32 bytes `first` and `second` equal those from `source` on. */
  @inline static ahead(first: v128, second: v128, source: i32): i32 {
    const low = i8x16.bitmask(i8x16.eq(first, v128.load(source, PLAIN)));
    return ctz(~(low | (i8x16.bitmask(i8x16.eq(second, v128.load(source, PLAIN + 16))) << 16)));
  }

  /** How many of the 32 bytes `first` and `second`, from their end, equal those before `source`. */
  @inline static behind(first: v128, second: v128, source: i32): i32 {
    const low = i8x16.bitmask(i8x16.eq(first, v128.load(source, PLAIN - 32)));
    return clz(~(low | (i8x16.bitmask(i8x16.eq(second, v128.load(source, PLAIN - 16))) << 16)));
  }

  /** How many bytes from `at` on equal those from `source` on, given that the first `known` do. May pass 258. */
  @inline static lengthFrom(at: i32, source: i32, known: i32): i32 {
    let step: i32;
    do {
      step = Compare.ahead(v128.load(at + known, PLAIN), v128.load(at + known, PLAIN + 16), source + known);
      known += step;
    } while (step == 32 && known < LONGEST_MATCH);
    return known;
  }

  /** Like `lengthFrom`, but backwards. May pass the start of the block. */
  @inline static lengthBefore(at: i32, source: i32, known: i32): i32 {
    let step: i32;
    do {
      const here = PLAIN - 32 + at - known;
      const there = PLAIN - 32 + source - known;
      const low = i8x16.bitmask(i8x16.eq(v128.load(here), v128.load(there)));
      step = clz(~(low | (i8x16.bitmask(i8x16.eq(v128.load(here, 16), v128.load(there, 16))) << 16)));
      known += step;
    } while (step == 32 && known < LONGEST_MATCH - 2);
    return known;
  }
}
