// Parses names, short CIGARs and tags: a greedy search with one step of look-ahead.
import { Cells } from '../cells';
import { Block, PLAIN } from './buffers';
import { Matches } from './match-finder';
import { BUCKET_TABLE_BYTES, Positions } from './positions';
import { Tokens } from './tokens';

const SHORT_KEYS = memory.data(2 * BUCKET_TABLE_BYTES, 16);
const LONG_KEYS = SHORT_KEYS + BUCKET_TABLE_BYTES;
const SHORT_KEY_BYTES = 3;
const LONG_KEY_BYTES = 8;
/** In scores, a bit of distance counts two. */
const BYTE_SCORE = 5;
/** Deep within a match, a position adds little to that of its first copy. */
const MOST_REMEMBERED = 24;

export function forgetFields(): void {
  memory.fill(SHORT_KEYS, 0, 2 * BUCKET_TABLE_BYTES);
}

export class Fields {
  /** Enters the first positions of a match. */
  @inline static remember(start: i32, end: i32): void {
    if (!Block.isQuick) {
      for (let at = start, stop = min(end, start + MOST_REMEMBERED); at < stop; at++) {
        Positions.swapFour(SHORT_KEYS, Positions.hash(at, SHORT_KEY_BYTES), at);
        Positions.swapFour(LONG_KEYS, Positions.hash(at, LONG_KEY_BYTES), at);
      }
    }
  }

  /** `score << 16 | source` for the 32 bytes `first` and `second` at `at`, so that the greatest is the best. */
  @inline static rank(first: v128, second: v128, at: i32, source: i32): i32 {
    return ((BYTE_SCORE * ctz(~Matches.equalBitsOfTwo(first, second, source)) + 2 * clz(at - source)) << 16) | source;
  }

  /** Whether a literal, and then a match that cannot reach back over it, beat the match of `rank`. */
  @inline static isBetterLater(at: i32, rank: i32): bool {
    const later = Positions.four(LONG_KEYS, Positions.hash(at + 1, LONG_KEY_BYTES));
    const source = Positions.nth(later, 0, Matches.windowStart(at + 1));
    const laterRank = Fields.rank(Matches.bytesAt(at + 1), Matches.bytesAt(at + 17), at + 1, source);
    return laterRank >> 16 > (rank >> 16) + BYTE_SCORE && Cells.byte(PLAIN, at) != Cells.byte(PLAIN, source - 1);
  }
}

/** Like every parser, it gives the next position, which a last match may have taken past `end`. */
export function parseFields(at: i32, end: i32): i32 {
  while (at < end) {
    const short = Positions.swapFour(SHORT_KEYS, Positions.hash(at, SHORT_KEY_BYTES), at);
    const long = Positions.swapFour(LONG_KEYS, Positions.hash(at, LONG_KEY_BYTES), at);
    const lowest = Matches.windowStart(at);
    const newest = Positions.nth(short, 0, lowest);
    const older = Positions.nth(short, 1, lowest);
    if (!(Matches.shareThreeBytes(at, newest) | Matches.shareThreeBytes(at, older))) {
      Tokens.addLiteral(at++);
      continue;
    }
    const first = Matches.bytesAt(at);
    const second = Matches.bytesAt(at + 16);
    let best = max(Fields.rank(first, second, at, newest), Fields.rank(first, second, at, older));
    best = max(best, Fields.rank(first, second, at, Positions.nth(long, 0, lowest)));
    best = max(best, Fields.rank(first, second, at, Positions.nth(long, 1, lowest)));
    best = max(best, Fields.rank(first, second, at, Positions.nth(long, 2, lowest)));
    if (!Block.isQuick && Fields.isBetterLater(at, best)) {
      Tokens.addLiteral(at++);
      continue;
    }
    const next = Matches.take(at, best & 0xffff, Matches.lengthFrom(at, best & 0xffff, 0));
    Fields.remember(at + 1, next);
    at = next;
  }
  return at;
}
