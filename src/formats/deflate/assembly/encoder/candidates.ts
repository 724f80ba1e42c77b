/*
 * Gathers, for each position, the nearest match of each length. Longer matches are found through longer keys.
 * Within a long match only some positions are searched, since the optimal parser extends what it finds backwards.
 */
import { Arrays } from '../arrays';
import { LONGEST_MATCH, SHORTEST_MATCH, WINDOW } from '../format';
import { LARGEST_BLOCK, PLAIN } from './buffers';
import { Compare } from './compare';
import { Level } from './levels';
import { HashChains, LONG, LONG_KEY, MEDIUM, MEDIUM_KEY, SHORT, SHORT_KEY, TINY, TINY_KEY } from './hash-chains';

const MOST_CANDIDATES = 4;
/** For each position in turn, ever longer matches, as `length << 16 | distance`. */
export const CANDIDATES = memory.data(4 * MOST_CANDIDATES * LARGEST_BLOCK, 4);
export const CANDIDATE_COUNTS = memory.data(LARGEST_BLOCK);
/** Within a long match, the positions that are searched lie this far apart. */
const STRIDE = 8;
const NO_CANDIDATE = (SHORTEST_MATCH - 1) << 16;

/** Where the next candidate goes, and the last place for one at this position. */
let next = 0;
let lastPlace = 0;

/** Returns the number of candidates. */
export function gatherCandidates(start: i32, end: i32): i32 {
  HashChains.add(TINY, TINY_KEY, start, end);
  HashChains.add(SHORT, SHORT_KEY, start, end);
  HashChains.add(MEDIUM, MEDIUM_KEY, start, end);
  HashChains.add(LONG, LONG_KEY, start, end);
  const tries = Level.tries;
  next = 0;
  for (let at = start, longest = NO_CANDIDATE; at < end; at++) {
    const first = next;
    lastPlace = first + MOST_CANDIDATES - 1;
    const most = min(end - at, LONGEST_MATCH);
    const inherited = longest - (1 << 16);
    longest = NO_CANDIDATE;
    if (inherited >> 16 <= LONG_KEY) {
      longest = Candidates.search(TINY, at, longest, most, TINY_KEY, 1);
      longest = Candidates.search(SHORT, at, longest, most, MEDIUM_KEY - 1, tries);
      if (longest >> 16 >= SHORT_KEY) longest = Candidates.search(MEDIUM, at, longest, most, LONG_KEY - 1, tries);
      if (longest >> 16 >= MEDIUM_KEY) longest = Candidates.search(LONG, at, longest, most, LONGEST_MATCH, 2 * tries);
    } else if (at % STRIDE == 0) {
      longest = Candidates.search(LONG, at, longest, most, LONGEST_MATCH, 2 * tries);
    }
    if (inherited >> 16 > longest >> 16) Candidates.add((longest = inherited));
    Arrays.setByte(CANDIDATE_COUNTS, at, next - first);
  }
  return next;
}

class Candidates {
  @inline static add(candidate: i32): void {
    const place = min(next, lastPlace);
    Arrays.setWord(CANDIDATES, place, candidate);
    next = place + 1;
  }

  /** Adds matches of up to `most` bytes that beat the `longest` candidate, until one has `enough`. Returns the last. */
  @inline static search(chain: i32, at: i32, longest: i32, most: i32, enough: i32, tries: i32): i32 {
    const lowest = max(at - WINDOW, 1);
    for (
      let source = HashChains.follow(chain, at);
      source >= lowest && tries > 0;
      source = HashChains.follow(chain, source), tries--
    ) {
      const known = longest >> 16;
      if (load<i32>(source + known, PLAIN - 3) >> 8 != load<i32>(at + known, PLAIN - 3) >> 8) continue;
      const length = min(Compare.lengthFrom(at, source, 0), most);
      if (length > known) Candidates.add((longest = (length << 16) | (at - source)));
      if (length >= min(enough, most)) break;
    }
    return longest;
  }
}
