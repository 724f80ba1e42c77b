/*
 * The parser of levels 8 and 9. It works out the cheapest way through all offers, from the end, and tries each at
 * every length. Its prices come from a first parse of the same bytes.
 */
import { Cells } from '../cells';
import { LONGEST_MATCH, SHORTEST_MATCH } from '../format';
import { LARGEST_BLOCK, SLACK } from './buffers';
import { Matches } from './matches';
import { OFFER_COUNTS, OFFERS } from './offers';
import { Prices } from './prices';

/** Prices lie above these bits, so that the least of several sums also tells its length. */
const LENGTH_BITS = 9;
const LENGTH_MASK = (1 << LENGTH_BITS) - 1;
/** The price of all from each position to the end. */
const COSTS = memory.data(4 * (LARGEST_BLOCK + SLACK), 16);
const LENGTH_COSTS = memory.data(4 * (LONGEST_MATCH + 5), 16);
/** From the lane at each offset on, a vector is all ones. */
const BEYOND = memory.data<i32>([0, 0, 0, 0, -1, -1, -1, -1]);
/** The first step of the cheapest way from each position, as an offer. */
const CHOICES = memory.data(4 * LARGEST_BLOCK, 4);

export function parseOptimal(start: i32, end: i32, offers: i32): void {
  for (let length = SHORTEST_MATCH; length <= LONGEST_MATCH; length++) {
    Cells.setWord(LENGTH_COSTS, length, (Prices.ofLength(length) << LENGTH_BITS) | length);
  }
  let cost: u32 = 0;
  Cells.setWord(COSTS, end, 0);
  for (let at = end - 1, next = offers; at >= start; at--) {
    let best = cost + (Prices.ofLiteral(at) << LENGTH_BITS) + 1;
    let distance = 0;
    let cheapest = i32x4.splat(-1);
    let length = SHORTEST_MATCH;
    const last = next;
    next -= Cells.byte(OFFER_COUNTS, at);
    for (let index = next; index < last; index++) {
      const offer = Cells.word(OFFERS, index);
      for (; length + 3 < offer >> 16; length += 4) cheapest = i32x4.min_u(cheapest, Ways.ofFour(at, length));
      const rest = v128.or(Ways.ofFour(at, length), v128.load(BEYOND + 4 * (length + 3 - (offer >> 16))));
      const way = Ways.least(i32x4.min_u(cheapest, rest)) + (Prices.ofDistance(offer & 0xffff) << LENGTH_BITS);
      distance = select(offer & 0xffff, distance, way < best);
      best = min(way, best);
    }
    cost = best & ~LENGTH_MASK;
    Cells.setWord(COSTS, at, cost);
    Cells.setWord(CHOICES, at, ((best & LENGTH_MASK) << 16) | distance);
  }
  for (let at = start; at < end;) {
    const choice = Cells.word(CHOICES, at);
    if (choice & 0xffff) Matches.append(at, at + (choice >> 16), choice & 0xffff);
    at += choice >> 16;
  }
}

class Ways {
  /** The costs of going on with matches of four lengths in a row. */
  @inline static ofFour(at: i32, length: i32): v128 {
    return i32x4.add(v128.load((at + length) << 2, COSTS), v128.load(length << 2, LENGTH_COSTS));
  }

  @inline static least(four: v128): u32 {
    const two = i32x4.min_u(four, i32x4.shuffle(four, four, 2, 3, 0, 1));
    return i32x4.extract_lane(i32x4.min_u(two, i32x4.shuffle(two, two, 1, 0, 3, 2)), 0);
  }
}
