/*
 * The parser of levels 8 and 9. It works out the cheapest path through all candidates, from the end, and tries each at
 * its eight greatest lengths. Its prices come from earlier parses of the same bytes.
 */
import { Arrays } from '../arrays';
import { LONGEST_MATCH, SHORTEST_MATCH } from '../format';
import { LARGEST_BLOCK, PLAIN, SLACK } from './buffers';
import { Matches } from './matches';
import { CANDIDATE_COUNTS, CANDIDATES } from './candidates';
import { Prices } from './prices';

/** Prices lie above these bits, so that the least of several sums also tells its length. */
const LENGTH_BITS = 9;
const LENGTH_MASK = (1 << LENGTH_BITS) - 1;
/** Each of the next three arrays has this much before it, for the vectors that end at its first words. */
const LEAD = 32;
/** The price of everything from each position to the end. */
const COSTS = memory.data(LEAD + 4 * (LARGEST_BLOCK + SLACK), 16) + LEAD;
const LENGTH_COSTS = memory.data(LEAD + 4 * (LONGEST_MATCH + 2), 16) + LEAD;
/** All ones for each length that no match can have. */
const TOO_SHORT = memory.data(LEAD + 4 * (LONGEST_MATCH + 1), 16) + LEAD;
memory.fill(TOO_SHORT - LEAD, 0xff, LEAD + 4 * SHORTEST_MATCH);
/** The first step of the cheapest path from each position, as a candidate. */
const STEPS = memory.data(4 * LARGEST_BLOCK, 4);

/** `candidates` is their number up to `end`. */
export function parseOptimal(start: i32, end: i32, candidates: i32): void {
  for (let length = SHORTEST_MATCH; length <= LONGEST_MATCH; length++) {
    Arrays.setWord(LENGTH_COSTS, length, (Prices.ofLength(length) << LENGTH_BITS) | length);
  }
  let cost: u32 = 0;
  let step = 0;
  Arrays.setWord(COSTS, end, 0);
  for (let at = end - 1, next = candidates; at >= start; at--) {
    let best = cost + (Prices.ofLiteral(at) << LENGTH_BITS) + 1;
    let distance = 0;
    for (let left = Arrays.byte(CANDIDATE_COUNTS, at); left > 0; left--) {
      const candidate = Arrays.word(CANDIDATES, --next);
      const path = Paths.cheapest(at, candidate >> 16) + (Prices.ofDistance(candidate & 0xffff) << LENGTH_BITS);
      distance = select(candidate & 0xffff, distance, path < best);
      best = min(path, best);
    }
    if (Paths.reachesBack(step, at)) {
      const length = (step >> 16) + 1;
      const price = Arrays.word(LENGTH_COSTS, length) + (Prices.ofDistance(step & 0xffff) << LENGTH_BITS);
      const path = u32(Arrays.word(COSTS, at + length) + price);
      distance = select(step & 0xffff, distance, path < best);
      best = min(path, best);
    }
    cost = best & ~LENGTH_MASK;
    step = ((best & LENGTH_MASK) << 16) | distance;
    Arrays.setWord(COSTS, at, cost);
    Arrays.setWord(STEPS, at, step);
  }
  Matches.reset(start);
  for (let at = start; at < end; at += step >> 16) {
    step = Arrays.word(STEPS, at);
    if (step & 0xffff) Matches.append(at, at + (step >> 16), step & 0xffff);
  }
}

class Paths {
  /** Whether the next position's `step` is a match that can start at `at` too. It may not be a candidate. */
  @inline static reachesBack(step: i32, at: i32): bool {
    const distance = step & 0xffff;
    return (
      u32(distance - 1) < u32(at) &&
      step >> 16 < LONGEST_MATCH &&
      Arrays.byte(PLAIN, at) == Arrays.byte(PLAIN, at - distance)
    );
  }

  /** The least cost of going on with a match of `length` bytes or up to seven fewer, without its distance. */
  @inline static cheapest(at: i32, length: i32): u32 {
    const four = i32x4.min_u(Paths.ofFour(at, length, 28), Paths.ofFour(at, length, 12));
    const two = i32x4.min_u(four, i32x4.shuffle(four, four, 2, 3, 0, 1));
    return i32x4.extract_lane(i32x4.min_u(two, i32x4.shuffle(two, two, 1, 0, 3, 2)), 0);
  }

  /** For four lengths in a row, whose words start `back` bytes before that of `length`. */
  @inline static ofFour(at: i32, length: i32, back: usize): v128 {
    const costs = i32x4.add(
      v128.load(COSTS - back + ((at + length) << 2)),
      v128.load(LENGTH_COSTS - back + (length << 2)),
    );
    return v128.or(costs, v128.load(TOO_SHORT - back + (length << 2)));
  }
}
