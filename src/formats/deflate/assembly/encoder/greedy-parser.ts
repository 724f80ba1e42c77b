/*
 * The parser of levels 1 and 2. It takes the first match that a hash table offers, without a look at prices, and
 * enters only the positions that it visits and a few at each end of a match.
 */
import { LONGEST_MATCH, SHORTEST_MATCH, WINDOW } from '../format';
import { PLAIN } from './buffers';
import { Compare } from './compare';
import { MATCH_BYTES, Matches } from './matches';
import { Newest } from './newest';

const HASH_BITS = 15;
const SHORT_KEY_BYTES = 5;
const LONG_KEY_BYTES = 8;
const TABLE_BYTES = 2 << HASH_BITS;
const SHORT_KEYS = memory.data(2 * TABLE_BYTES, 16);
const LONG_KEYS = SHORT_KEYS + TABLE_BYTES;

export function forgetGreedy(): void {
  memory.fill(SHORT_KEYS, 0, 2 * TABLE_BYTES);
}

class Greedy {
  @inline static enter(at: i32, hasTwoKeys: bool): void {
    Newest.swap(SHORT_KEYS, HASH_BITS, SHORT_KEY_BYTES, at);
    if (hasTwoKeys) Newest.swap(LONG_KEYS, HASH_BITS, LONG_KEY_BYTES, at);
  }

  /** Inlined, so that `hasTwoKeys` costs nothing. */
  @inline static parse(start: i32, end: i32, hasTwoKeys: bool): void {
    let top = 0;
    for (let at = max(start, 1), stop = end - SHORT_KEY_BYTES; at < stop;) {
      let source = Newest.swap(SHORT_KEYS, HASH_BITS, SHORT_KEY_BYTES, at);
      if (hasTwoKeys) {
        const long = Newest.swap(LONG_KEYS, HASH_BITS, LONG_KEY_BYTES, at);
        source = select(long, source, load<u64>(at, PLAIN) == load<u64>(long, PLAIN));
      }
      if (
        (load<u64>(at, PLAIN) ^ load<u64>(source, PLAIN)) << (64 - 8 * SHORT_KEY_BYTES) != 0 ||
        u32(at - 1 - source) >= u32(WINDOW)
      ) {
        at++;
        continue;
      }
      if (hasTwoKeys) {
        // A longer match that starts at the next byte is worth a literal.
        const later = Newest.swap(LONG_KEYS, HASH_BITS, LONG_KEY_BYTES, at + 1);
        const isLonger = ctz(~Compare.sixteen(at + 1, later)) > ctz(~Compare.sixteen(at, source)) + 2;
        if (isLonger && u32(at - later) < u32(WINDOW)) {
          at++;
          source = later;
        }
      }
      const to = min(at + min(Compare.lengthFrom(at, source, 0), LONGEST_MATCH), end);
      let from = max(
        max(at - Compare.behind(v128.load(at, PLAIN - 32), v128.load(at, PLAIN - 16), source), to - LONGEST_MATCH),
        max(start, at - source),
      );
      // The last match gives way if it would keep too few bytes to be one.
      const swallows = i32(top > 0) & i32(from < Matches.startBefore(top) + SHORTEST_MATCH);
      top -= swallows * MATCH_BYTES;
      from = max(from, Matches.endBefore(top));
      Matches.set(top, from, to, at - source);
      top += MATCH_BYTES;
      Greedy.enter(at + 1, hasTwoKeys);
      Greedy.enter(at + 2, hasTwoKeys);
      Greedy.enter(to - 3, hasTwoKeys);
      Greedy.enter(to - 2, hasTwoKeys);
      Greedy.enter(to - 1, hasTwoKeys);
      at = to;
    }
    Matches.top = top;
  }
}

export function parseGreedy(start: i32, end: i32): void {
  Greedy.parse(start, end, false);
}

export function parseGreedyWithTwoKeys(start: i32, end: i32): void {
  Greedy.parse(start, end, true);
}
