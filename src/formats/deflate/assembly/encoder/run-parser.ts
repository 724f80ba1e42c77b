/*
 * Parses qualities that are mostly long runs of one value. A general search drowns there in equal keys, so only the
 * ends of runs are entered and looked up, and a match grows from one in both directions.
 */
import { Cells } from '../cells';
import { Block, LONGEST_STRETCH, PLAIN } from './buffers';
import { LONGEST_MATCH, SHORTEST_MATCH } from '../format';
import { Matches } from './match-finder';
import { BUCKET_TABLE_BYTES, Positions } from './positions';
import { Tokens } from './tokens';

/** By the next few bytes, and by the distance to the next run's end. */
const BYTE_KEYS = memory.data(2 * BUCKET_TABLE_BYTES, 16);
const GAP_KEYS = BYTE_KEYS + BUCKET_TABLE_BYTES;
const KEY_BYTES = 7;
/** The last byte of each run of two or more. */
const RUN_ENDS = memory.data(4 * (LONGEST_STRETCH / 2 + 2), 4);
/** A shorter match costs more than its literals and runs. */
const SHORTEST_WORTHWHILE = 7;
const FURTHEST_BACK = 200;

export function forgetRuns(): void {
  memory.fill(BYTE_KEYS, 0, 2 * BUCKET_TABLE_BYTES);
}

class Runs {
  /** `score << 16 | source`. A match scores for reaching far, and loses for the `open` bytes that it leaves out. */
  @inline static rank(before: v128, first: v128, second: v128, key: i32, open: i32, source: i32): i32 {
    const ahead = ctz(~Matches.equalBitsOfTwo(first, second, source));
    const back = clz(~(Matches.equalBits(before, source - 16) << 16));
    return ((2 * ahead - min(3 * max(open - back, 0), 20) + clz(key - source)) << 16) | source;
  }

  @inline static bestOf(four: u64, key: i32, open: i32): i32 {
    const before = Matches.bytesAt(key - 16);
    const first = Matches.bytesAt(key);
    const second = Matches.bytesAt(key + 16);
    const lowest = Matches.windowStart(key);
    let best = Runs.rank(before, first, second, key, open, Positions.nth(four, 0, lowest));
    if (!Block.isQuick) {
      best = max(best, Runs.rank(before, first, second, key, open, Positions.nth(four, 1, lowest)));
      best = max(best, Runs.rank(before, first, second, key, open, Positions.nth(four, 2, lowest)));
      best = max(best, Runs.rank(before, first, second, key, open, Positions.nth(four, 3, lowest)));
    }
    return best;
  }

  /** Covers bytes that have no match with literals, and with runs as matches at distance 1. */
  @inline static fill(at: i32, end: i32): void {
    while (at < end) {
      const run = Matches.shareThreeBytes(at, at - 1)
        ? min(min(Matches.lengthFrom(at, at - 1, 0), end - at), LONGEST_MATCH)
        : 0;
      if (run < SHORTEST_MATCH) Tokens.addLiteral(at++);
      else {
        Tokens.addMatch(run, 1);
        at += run;
      }
    }
  }

  /** Fills RUN_ENDS, and gives their number. */
  @inline static findEnds(start: i32, end: i32): i32 {
    let count = 0;
    for (let at = start; at < end; at += 31) {
      const repeats = Matches.equalBitsOfTwo(Matches.bytesAt(at), Matches.bytesAt(at + 16), at - 1);
      let ends = repeats & (~repeats >>> 1) & ~(-1 << min(end - at, 31));
      for (; ends != 0; ends &= ends - 1) Cells.setWord(RUN_ENDS, count++, at + ctz(ends));
    }
    Cells.setWord(RUN_ENDS, count, end);
    return count;
  }
}

export function parseRuns(at: i32, end: i32): i32 {
  for (let index = 0, count = Runs.findEnds(at, end); index < count; index++) {
    const key = Cells.word(RUN_ENDS, index);
    const nextKey = Cells.word(RUN_ENDS, index + 1);
    const gap = (u64(nextKey - key) << 48) | ((load<u64>(nextKey, PLAIN) << 48) >> 16) | u64(load<u32>(key, PLAIN));
    const byBytes = Positions.swapFour(BYTE_KEYS, Positions.hash(key, KEY_BYTES), key);
    const byGap = Positions.swapFour(GAP_KEYS, Positions.hashOf(gap), key);
    if (key < at) continue;
    const open = min(key - at, 16);
    const source = max(Runs.bestOf(byBytes, key, open), Runs.bestOf(byGap, key, open)) & 0xffff;
    const ahead = Matches.lengthFrom(key, source, 0);
    const back = Matches.lengthBefore(key, source, min(min(key - at, source), FURTHEST_BACK));
    const length = min(min(back + ahead, LONGEST_MATCH), Block.size - (key - back));
    if (length < SHORTEST_WORTHWHILE || ahead < 2) continue;
    Runs.fill(at, key - back);
    at = Matches.add(key - back, source - back, length);
  }
  Runs.fill(at, end);
  return max(at, end);
}
