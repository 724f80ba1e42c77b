// Gathers, for each position, the nearest match of each length. It moves on to a longer key once that is sure to serve.
import { Cells } from '../cells';
import { LONGEST_MATCH, SHORTEST_MATCH, WINDOW } from '../format';
import { LARGEST_BLOCK, PLAIN } from './buffers';
import { Compare } from './compare';
import { Links, LONG, LONG_KEY, MEDIUM, MEDIUM_KEY, SHORT, SHORT_KEY } from './links';

const MOST_OFFERS = 8;
/** For each position in turn, ever longer matches, as `length << 16 | distance`. */
export const OFFERS = memory.data(4 * MOST_OFFERS * LARGEST_BLOCK, 4);
export const OFFER_COUNTS = memory.data(LARGEST_BLOCK);
/** With this much left of the last position's match, little else is worth finding. */
const AMPLE_LENGTH = 48;
const NO_OFFER = (SHORTEST_MATCH - 1) << 16;

/** Where the next offer goes, and the last place for one at this position. */
let next = 0;
let lastPlace = 0;

/** `tries` is how many sources of the medium key are compared; the others get more. Gives the number of offers. */
export function gatherOffers(start: i32, end: i32, tries: i32): i32 {
  Links.add(SHORT, SHORT_KEY, start, end);
  Links.add(MEDIUM, MEDIUM_KEY, start, end);
  Links.add(LONG, LONG_KEY, start, end);
  next = 0;
  for (let at = start, longest = NO_OFFER; at < end; at++) {
    const first = next;
    lastPlace = first + MOST_OFFERS - 1;
    const most = min(end - at, LONGEST_MATCH);
    const inherited = longest - (1 << 16);
    const few = inherited >> 16 > AMPLE_LENGTH ? 1 : tries;
    longest = Offers.search(SHORT, at, NO_OFFER, most, MEDIUM_KEY - 1, 2 * few);
    if (longest >> 16 >= SHORTEST_MATCH) longest = Offers.search(MEDIUM, at, longest, most, LONG_KEY - 1, few);
    if (longest >> 16 >= MEDIUM_KEY) longest = Offers.search(LONG, at, longest, most, LONGEST_MATCH, 4 * few);
    if (inherited >> 16 > longest >> 16) Offers.add((longest = inherited));
    Cells.setByte(OFFER_COUNTS, at, next - first);
  }
  return next;
}

class Offers {
  @inline static add(offer: i32): void {
    const place = min(next, lastPlace);
    Cells.setWord(OFFERS, place, offer);
    next = place + 1;
  }

  /** Adds matches of up to `most` bytes that beat the `longest` offer, until one has `enough`. Gives the last. */
  @inline static search(chain: i32, at: i32, longest: i32, most: i32, enough: i32, tries: i32): i32 {
    const lowest = max(at - WINDOW, 1);
    for (
      let source = Links.follow(chain, at);
      source >= lowest && tries > 0;
      source = Links.follow(chain, source), tries--
    ) {
      const known = longest >> 16;
      if (load<i32>(source + known, PLAIN - 3) >> 8 != load<i32>(at + known, PLAIN - 3) >> 8) continue;
      const length = min(Compare.lengthFrom(at, source, 0), most);
      if (length > known) Offers.add((longest = (length << 16) | (at - source)));
      if (length >= min(enough, most)) break;
    }
    return longest;
  }
}
