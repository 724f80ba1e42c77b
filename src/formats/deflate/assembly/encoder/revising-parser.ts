/*
 * The default parser. It takes the best of a few matches at once, and revises that choice when the match has ended:
 * the key that ends on the first byte that differed leads to positions that have that byte too, and a match found there grows
 * backwards over the last one. So it searches once for each match, where a lazy parser searches at each byte.
 *
 *     bytes      . . . a b c d e f g h i j k l m . . .
 *     taken            |-----------|
 *     looked up            |---------|
 *     revised          |---------------------|
 */
import { Arrays } from '../arrays';
import { LONGEST_MATCH, SHORTEST_MATCH, WINDOW } from '../format';
import { PLAIN, SLACK } from './buffers';
import { Compare } from './compare';
import { Level } from './levels';
import { HashChains, MEDIUM, MEDIUM_KEY, SHORT, SHORT_KEY } from './hash-chains';
import { MATCH_BYTES, Matches } from './matches';
import { BIT, Prices } from './prices';

export const LONGEST_STRETCH = 2048;
/** The price of the parse up to each position in the stretch, in 16 bits that wrap around. It starts at SLACK. */
const COSTS = memory.data(2 * (LONGEST_STRETCH + 2 * SLACK), 16);

/** What a byte costs on average when it is left to the next match. */
const BYTE_WORTH = 5 * (BIT / 2);
/** From this length on, it is worth searching again for a longer match. */
const LONG_MATCH = 32;
/** The bits that a distance saves over the furthest one, as a rank. The index is the leading zeros of distance - 1. */
const NEARNESS = memory.data(4 * 33, 4);
for (let zeros = 0, fewest = clz(WINDOW - 1); zeros <= 32; zeros++) {
  Arrays.setWord(NEARNESS, zeros, (zeros < fewest ? -1000 * BIT : BIT * (zeros - fewest)) << 16);
}

/** A rank is `worth << 16 | source`, so that the greatest is the best. Only the best is then measured exactly. */
class Search {
  @inline static rank(at: i32, source: i32, ahead: i32): i32 {
    return ahead * (BYTE_WORTH << 16) + load<i32>(clz(at - 1 - source) << 2, NEARNESS) + source;
  }

  /** Like `rank`, but 0 if there are too few bytes for a match. */
  @inline static rankAlone(at: i32, source: i32, ahead: i32): i32 {
    return Search.rank(at, source, ahead) & ((SHORTEST_MATCH - 1 - ahead) >> 31);
  }

  /** Finds the best source that continues past the end of the previous match, which has `last` bytes. */
  @inline static across(at: i32, last: i32, place: i32, cost: i32): i32 {
    const isMedium = (MEDIUM_KEY - 2 - last) >> 31;
    const chain = isMedium & MEDIUM;
    const offset = SHORT_KEY - 1 + (isMedium & (MEDIUM_KEY - SHORT_KEY));
    const next = v128.load(at, PLAIN);
    const far = v128.load(at, PLAIN - 32);
    const near = v128.load(at, PLAIN - 16);
    let best = 0;
    let key = at - offset;
    let left = Level.backDepth;
    do {
      key = HashChains.follow(chain, key);
      const source = key + offset;
      const ahead = ctz(~i8x16.bitmask(i8x16.eq(next, v128.load(source, PLAIN))));
      let behind = Compare.behind(far, near, source);
      if (last >= LONG_MATCH) {
        if (behind == 32) behind = Compare.lengthBefore(at, source, 32);
      }
      const freed = (cost - load<u16>((place - behind) << 1, COSTS)) << 16;
      best = max(best, select(Search.rank(at, source, ahead) + freed, 0, ahead));
    } while (--left > 0);
    return best;
  }

  /** The best source among the nearest for each key, and older ones for the medium key. */
  @inline static ahead(at: i32): i32 {
    const first = v128.load(at, PLAIN);
    const second = v128.load(at, PLAIN + 16);
    const short = HashChains.short(at);
    let best = Search.rankAlone(at, short, Compare.fewAhead(at, short));
    let source = at;
    let left = Level.depth;
    do {
      source = HashChains.medium(source);
      best = max(best, Search.rankAlone(at, source, Compare.ahead(first, second, source)));
    } while (--left > 0);
    return best;
  }

  /** `length << 16 | source` for a long match, or for a longer one that has the byte where it ends. */
  @inline static beyond(at: i32, source: i32, length: i32, end: i32): i32 {
    let offset = length + 1 - MEDIUM_KEY;
    let key = at + offset;
    for (let left = Level.backDepth; left > 0 && length < min(LONGEST_MATCH, end - at); left--) {
      key = HashChains.medium(key);
      const other = key - offset;
      if (other < max(at - WINDOW, 0)) break;
      const otherLength = Compare.lengthFrom(at, other, 0);
      if (otherLength <= length + 2) continue;
      source = other;
      length = otherLength;
      offset = length + 1 - MEDIUM_KEY;
      key = at + offset;
    }
    return (length << 16) | source;
  }
}

class Costs {
  /** The first two bytes of a match would be literals if a later one cut it short there. */
  @inline static setMatch(place: i32, start: i32, length: i32, cost: i32): void {
    let to = place << 1;
    const afterOne = load<u16>(to, COSTS) + Prices.ofLiteral(start);
    store<u16>(to, afterOne, COSTS + 2);
    store<u16>(to, afterOne + Prices.ofLiteral(start + 1), COSTS + 4);
    const costs = i16x8.splat(i16(cost));
    const last = to + 2 * (length - SHORTEST_MATCH);
    do {
      v128.store(to, costs, COSTS + 6);
      v128.store(to, costs, COSTS + 22);
      v128.store(to, costs, COSTS + 38);
      v128.store(to, costs, COSTS + 54);
    } while ((to += 64) <= last);
  }
}

/** Negative if a match that starts at `from` leaves too little of the one before `top`, and that may still change. */
function replacesPrevious(from: i32, top: i32, bottom: i32): i32 {
  return (bottom - top) & (from - SHORTEST_MATCH - Matches.startBefore(top));
}

/** Parses from `start` to `stop`. Returns the next position, which a last match may have taken as far as `end`. */
export function parseRevising(start: i32, stop: i32, end: i32, keyBytes: i32): i32 {
  const linkedEnd = min(stop + LONGEST_MATCH, end);
  HashChains.add(SHORT, SHORT_KEY, start, linkedEnd);
  HashChains.add(MEDIUM, keyBytes, start, linkedEnd);
  memory.fill(COSTS, 0, 2 * (SLACK + 2));
  const origin = SLACK - start;
  const revises = Level.backDepth > 0 ? -1 : 0;
  const bottom = Matches.top;
  let top = bottom;
  let at = max(start, 1);
  let cost = 0;
  let last = 0;
  while (at < stop) {
    let best = 0;
    if (last > 0) {
      best = Search.across(at, last, at + origin, cost);
    } else {
      while (load<u32>(at, PLAIN) != load<u32>(HashChains.short(at), PLAIN)) {
        cost += Prices.ofLiteral(at);
        store<u16>((++at + origin) << 1, cost, COSTS);
        if (at == stop) break;
      }
      if (at == stop) break;
    }
    best = max(best, Search.ahead(at));
    const literal = Prices.ofLiteral(at);

    let source = best & 0xffff;
    // Below, `(a & b) < 0` stands for `a < 0 && b < 0`. It takes one branch, and these branches are unpredictable.
    if ((-best & (at - 1 - source - WINDOW) & (source - at)) < 0) {
      let ahead = Compare.lengthFrom(at, source, 0);
      if (ahead >= LONG_MATCH) {
        const longest = Search.beyond(at, source, ahead, end);
        source = longest & 0xffff;
        ahead = min(longest >> 16, LONGEST_MATCH);
      }
      const to = min(at + ahead, end);
      let from = max(max(at - Compare.lengthBefore(at, source, 0), to - LONGEST_MATCH), max(start, at - source));
      const total =
        load<u16>((from + origin) << 1, COSTS) + Prices.ofLength(to - from) + Prices.ofDistance(at - source);
      const asLiterals = ((literal + Prices.ofLiteral(to - 1)) * (to - at)) >> 1;
      if (((SHORTEST_MATCH - 1 - (to - from)) & -ahead & (i32(i16(total - cost)) - asLiterals)) < 0) {
        top -= MATCH_BYTES & (replacesPrevious(from, top, bottom) >> 31);
        while (replacesPrevious(from, top, bottom) < 0) top -= MATCH_BYTES;
        // Where two matches overlap, the first keeps its bytes: unequal lengths are cheaper than equal ones.
        from = max(from, min(Matches.endBefore(top), to - SHORTEST_MATCH));
        Matches.cutBefore(top, from);
        Matches.set(top, from, to, at - source);
        top += MATCH_BYTES;
        cost = total;
        last = revises & (to - from);
        Costs.setMatch(from + origin, from, to - from, cost);
        at = to;
        continue;
      }
    }
    cost += literal;
    store<u16>((++at + origin) << 1, cost, COSTS);
    last = 0;
  }
  Matches.top = top;
  return at;
}
