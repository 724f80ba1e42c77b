import { Cells } from '../cells';
import { Block, PLAIN } from './buffers';
import { LONGEST_MATCH, WINDOW } from '../format';
import { Prices } from './prices';
import { Tokens } from './tokens';

/**
 * Measures matches. Hashes and the record layout only suggest where to look: every match is taken from a comparison
 * of the bytes, so a wrong suggestion costs size and never correctness.
 */
export class Matches {
  @inline static bytesAt(at: i32): v128 {
    return v128.load(PLAIN + at);
  }

  /** A bit for each of 16 bytes from `at` that equals its partner in `bytes`. */
  @inline static equalBits(bytes: v128, at: i32): i32 {
    return i8x16.bitmask(i8x16.eq(bytes, Matches.bytesAt(at)));
  }

  @inline static equalBitsOfTwo(first: v128, second: v128, at: i32): i32 {
    return Matches.equalBits(first, at) | (Matches.equalBits(second, at + 16) << 16);
  }

  @inline static shareThreeBytes(at: i32, source: i32): bool {
    return (load<i32>(at, PLAIN) ^ load<i32>(source, PLAIN)) << 8 == 0;
  }

  /** The lowest position that a match at `at` may copy from. */
  @inline static windowStart(at: i32): i32 {
    return max(at - WINDOW, 0);
  }

  /** How many bytes from `at` on equal those from `source` on, given that the first `known` do. May pass 258. */
  @inline static lengthFrom(at: i32, source: i32, known: i32): i32 {
    let step: i32;
    do {
      step = ctz(
        ~Matches.equalBitsOfTwo(Matches.bytesAt(at + known), Matches.bytesAt(at + known + 16), source + known),
      );
      known += step;
    } while (step == 32 && known < LONGEST_MATCH);
    return known;
  }

  /** How many bytes before `end` equal those before `sourceEnd`, up to `most`. */
  @inline static lengthBefore(end: i32, sourceEnd: i32, most: i32): i32 {
    let length = 0;
    let step: i32;
    do {
      const start = end - length - 32;
      step = clz(~Matches.equalBitsOfTwo(Matches.bytesAt(start), Matches.bytesAt(start + 16), sourceEnd - length - 32));
      length += step;
    } while (step == 32 && length < most);
    return min(length, most);
  }

  /** Adds a match, which also takes the place of the last tokens as far as it covers them. Gives its end. */
  @inline static add(at: i32, source: i32, length: i32): i32 {
    let before = 0;
    if (Cells.byte(PLAIN, at - 1) == Cells.byte(PLAIN, source - 1)) {
      before = Tokens.takeBack(Matches.lengthBefore(at, source, min(source, LONGEST_MATCH - length)));
    }
    Tokens.addMatch(before + length, at - source);
    return at + length;
  }

  /** Adds a match of the `equal` bytes at `at`, or a literal where that is cheaper. Gives the next position. */
  @inline static take(at: i32, source: i32, equal: i32): i32 {
    const length = min(min(equal, LONGEST_MATCH), Block.size - at);
    let next = at + 1;
    if (Prices.savingOf(at, length, at - source) > 0) next = Matches.add(at, source, length);
    else Tokens.addLiteral(at);
    return next;
  }
}
