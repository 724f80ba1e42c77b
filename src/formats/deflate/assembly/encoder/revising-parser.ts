/*
 * The default parser. It takes the best of a few matches at once, and revises that choice when the match has ended.
 * The key that ends on the first byte that differed leads to positions that have that byte too, and a match found there
 * grows backwards over the last one. So it searches once for each match, where a lazy parser searches at each byte.
 *
 *     bytes      . . . a b c d e f g h i j k l m . . .
 *     taken            |-----------|
 *     looked up            |---------|
 *     revised          |---------------------|
 */
import { LONGEST_MATCH, SHORTEST_MATCH, WINDOW } from '../format';
import { PLAIN, SLACK } from './buffers';
import { Compare } from './compare';
import { HashChains, MEDIUM, MEDIUM_KEY, SHORT, SHORT_KEY } from './hash-chains';
import { Level } from './levels';
import { MATCH_BYTES, Matches } from './matches';
import { BIT, Prices } from './prices';

export const LONGEST_STRETCH = 2048;
/** The price of the parse up to each position in the stretch, in 16 bits that wrap around. It starts at SLACK. */
const COSTS = memory.data(2 * (LONGEST_STRETCH + 2 * SLACK), 16);
/** The lengths that a gap of literals can have in one step of the parser. */
const GAP_LENGTHS = memory.data<u16>([1, 2, 3, 4, 5, 6, 7, 8], 16);

/** What a byte costs on average when it is left to the next match. */
const BYTE_WORTH = 9 * (BIT / 4);
/** Matches are compared up to this length. From here on, it is worth searching again for a longer one. */
const LONG_MATCH = 32;

/*
 * A candidate is packed into a rank, so that the best one is the greatest and choosing it needs no branch:
 *
 *     worth (24) | unused (8) | source (16) | bytes that match behind (10) | bytes that match ahead (6)
 *
 * A rank is positive only if its source is in the window and at least one byte ahead matches.
 */
const WORTH_SHIFT = 40;
const AHEAD_BITS = 6;
const BASE_WORTH = 10000;
const USELESS = -10 * BASE_WORTH;
/** A match across the end of the previous one must have this rank to be preferred to a gap of literals. */
const WORTHWHILE = i64(BASE_WORTH + 20 * BIT) << WORTH_SHIFT;
/** The bits that a distance saves over the furthest one, as a rank. The index is the leading zeros of distance - 1. */
const NEARNESS = memory.data(8 * 33, 8);
for (let zeros = 0, fewest = clz(WINDOW - 1); zeros <= 32; zeros++) {
  const worth = zeros < fewest ? USELESS : BASE_WORTH + BIT * (zeros - fewest);
  store<i64>(NEARNESS + 8 * zeros, i64(worth) << WORTH_SHIFT);
}

/** What the bytes that match ahead are worth, as a rank, by their number. */
const PROGRESS = memory.data(8 * (LONG_MATCH + 1), 8);
for (let ahead = 0; ahead <= LONG_MATCH; ahead++) {
  store<i64>(PROGRESS + 8 * ahead, (i64(ahead == 0 ? USELESS : ahead * BYTE_WORTH) << WORTH_SHIFT) + ahead);
}

/** In these functions, `place` is the index of `at` in COSTS. */
class Search {
  /** After a long match, `looksFar` measures more than 32 bytes behind, since the candidate may replace all of it. */
  @inline static rank(at: i32, source: i32, place: i32, looksFar: bool): i64 {
    const ahead = Compare.ahead(v128.load(at, PLAIN), v128.load(at, PLAIN + 16), source);
    let behind = Compare.behind(v128.load(at, PLAIN - 32), v128.load(at, PLAIN - 16), source);
    if (looksFar) {
      if (behind == 32) behind = Compare.lengthBefore(at, source, 32);
    }
    const freed = i64(i16(load<i16>(place << 1, COSTS) - load<i16>((place - behind) << 1, COSTS))) << WORTH_SHIFT;
    const worthAhead = load<i64>(ahead << 3, PROGRESS);
    const nearness = load<i64>(clz(at - 1 - source) << 3, NEARNESS);
    return worthAhead + nearness + i64(u32((source << 16) | (behind << AHEAD_BITS))) + freed;
  }

  /** Ranks the best of `tries` sources that continue past the end of the previous match, which has `last` bytes. */
  @inline static across(at: i32, last: i32, place: i32, tries: i32, looksFar: bool): i64 {
    const isMedium = (MEDIUM_KEY - 2 - last) >> 31;
    const chain = isMedium & MEDIUM;
    const offset = SHORT_KEY - 1 + (isMedium & (MEDIUM_KEY - SHORT_KEY));
    let key = HashChains.follow(chain, at - offset);
    let best = Search.rank(at, key + offset, place, looksFar);
    if (tries > 1) best = max(best, Search.rank(at, (key = HashChains.follow(chain, key)) + offset, place, looksFar));
    if (tries > 2) best = max(best, Search.rank(at, (key = HashChains.follow(chain, key)) + offset, place, looksFar));
    if (tries > 3) {
      for (let left = tries - 3; left > 0; left--) {
        best = max(best, Search.rank(at, (key = HashChains.follow(chain, key)) + offset, place, looksFar));
      }
    }
    return best;
  }

  /** Ranks the best among the nearest source for the short key and `tries` sources for the medium key. */
  @inline static ahead(at: i32, place: i32, tries: i32): i64 {
    let source = HashChains.medium(at);
    let best = max(Search.rank(at, HashChains.short(at), place, false), Search.rank(at, source, place, false));
    if (tries > 1) {
      for (let left = tries - 1; left > 0; left--) {
        best = max(best, Search.rank(at, (source = HashChains.medium(source)), place, false));
      }
    }
    return best;
  }

  /** Returns `length << 16 | source` for a long match, or for a longer one that has the byte where it ends. */
  @inline static beyond(at: i32, source: i32, end: i32): i32 {
    let length = Compare.lengthFrom(at, source, LONG_MATCH);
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
    return (min(length, LONGEST_MATCH) << 16) | source;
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

/** Links a whole section before it is parsed, so that the hash tables and the parser do not share the cache. */
export function linkForRevising(start: i32, end: i32, keyBytes: i32): void {
  HashChains.add(SHORT, SHORT_KEY, start, end);
  HashChains.add(MEDIUM, keyBytes, start, end);
}

/** Parses from `start` to `stop`. Returns the next position, which a last match may have taken as far as `end`. */
export function parseRevising(start: i32, stop: i32, end: i32): i32 {
  memory.fill(COSTS, 0, 2 * (SLACK + 2));
  // The default level gets a copy of the loop without inner loops, around which V8 would spill its registers.
  if (Level.depth == 1 && Level.backDepth == 3) return inline.always(parseStretch(start, stop, end, 1, 3));
  return parseStretch(start, stop, end, Level.depth, Level.backDepth);
}

function parseStretch(start: i32, stop: i32, end: i32, depth: i32, backDepth: i32): i32 {
  const origin = SLACK - start;
  const revises = backDepth > 0 ? -1 : 0;
  const gapCosts = i16x8.mul(v128.load(GAP_LENGTHS), i16x8.splat(i16(Prices.ofAverageLiteral)));
  const bottom = Matches.top;
  let top = bottom;
  let at = max(start, 1);
  let cost = 0;
  let last = 0;
  while (at < stop) {
    // The search ahead skips the literals before the next match. A loop over them would be mispredicted each time.
    v128.store((at + origin) << 1, i16x8.add(gapCosts, i16x8.splat(i16(cost))), COSTS + 2);
    const gap = HashChains.gapBeforeMatch(at);
    let across: i64 = 0;
    if (last >= LONG_MATCH) across = Search.across(at, last, at + origin, backDepth, true);
    else if (last > 0) across = Search.across(at, last, at + origin, backDepth, false);
    const afterGap = Search.ahead(at + gap, at + gap + origin, depth);
    const takesAcross = across > select(WORTHWHILE, afterGap, gap);
    const best = select(across, afterGap, takesAcross);
    at += select(0, gap, takesAcross);
    if (at >= stop) {
      at = stop;
      break;
    }
    cost = load<u16>((at + origin) << 1, COSTS);
    const literal = Prices.ofLiteral(at);

    if (best > 0) {
      let source = i32(best) >>> 16;
      let ahead = i32(best) & ((1 << AHEAD_BITS) - 1);
      let behind = (i32(best) & 0xffff) >> AHEAD_BITS;
      if (ahead == LONG_MATCH) {
        const longest = Search.beyond(at, source, end);
        source = longest & 0xffff;
        ahead = longest >> 16;
        behind = Compare.lengthBefore(at, source, 0);
      } else if (behind == 32) behind = Compare.lengthBefore(at, source, 32);
      const to = min(at + ahead, end);
      let from = max(max(at - behind, to - LONGEST_MATCH), max(start, at - source));
      const total =
        load<u16>((from + origin) << 1, COSTS) + Prices.ofLength(to - from) + Prices.ofDistance(at - source);
      const asLiterals = ((literal + Prices.ofLiteral(to - 1)) * (to - at)) >> 1;
      // `(a & b) < 0` stands for `a < 0 && b < 0`, but takes only one unpredictable branch.
      if (((SHORTEST_MATCH - 1 - (to - from)) & (i32(i16(total - cost)) - asLiterals)) < 0) {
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
