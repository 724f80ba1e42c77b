/*
 * Parses bytes with many short matches: unbinned qualities, and long CIGARs and tags. Every position gets two
 * offers, and the cheapest way through them is worked out from the end. No step of that branches on the data.
 */
import { Cells } from '../cells';
import { Block, LONGEST_STRETCH } from './buffers';
import { LONGEST_MATCH, SHORTEST_MATCH } from '../format';
import { Matches } from './match-finder';
import { Positions } from './positions';
import { BIT, Prices } from './prices';
import { Tokens } from './tokens';

const KEY_BITS = 14;
const TABLE_BYTES = 2 << KEY_BITS;
const SHORT_KEYS = memory.data(3 * TABLE_BYTES, 16);
const MEDIUM_KEYS = SHORT_KEYS + TABLE_BYTES;
const LONG_KEYS = MEDIUM_KEYS + TABLE_BYTES;
/** Offers are measured this far, and a chosen one to its end. */
const MEASURED = 16;

/** Two for each position, as `length << 16 | source`. The first becomes the choice, with 0 for a literal. */
const OFFERS = memory.data(8 * LONGEST_STRETCH, 8);
/** The price of all from each position to the end. */
const COSTS = memory.data(4 * (LONGEST_STRETCH + MEASURED + 1), 4);

let isUsed = false;

export function forgetDense(): void {
  if (isUsed) memory.fill(SHORT_KEYS, 0, 3 * TABLE_BYTES);
  isUsed = false;
}

class Offers {
  @inline static find(table: usize, hash: u64, at: i32): i32 {
    const source = max(Positions.swapOne(table, KEY_BITS, hash, at), Matches.windowStart(at));
    return (ctz(~Matches.equalBits(Matches.bytesAt(at), source)) << 16) | source;
  }

  @inline static cost(offer: i32, at: i32, index: i32): i32 {
    return Prices.ofMatch(offer >> 16, at - (offer & 0xffff)) + Cells.word(COSTS, index + (offer >> 16));
  }

  /** Inlined, so that `weighsBoth` costs nothing. Without it, only the longer offer is priced. */
  @inline static choose(start: i32, end: i32, weighsBoth: bool): void {
    for (let index = end - start - 1, cost = 0; index >= 0; index--) {
      const far = Cells.word(OFFERS, 2 * index + 1);
      let offer = weighsBoth ? Cells.word(OFFERS, 2 * index) : max(Cells.word(OFFERS, 2 * index), far);
      let matchCost = Offers.cost(offer, start + index, index);
      if (weighsBoth) {
        const farCost = Offers.cost(far, start + index, index);
        offer = select(offer, far, matchCost <= farCost);
        matchCost = min(matchCost, farCost);
      }
      cost += Prices.ofLiteral(start + index);
      Cells.setWord(OFFERS, 2 * index, select(offer, 0, matchCost < cost));
      cost = min(cost, matchCost);
      Cells.setWord(COSTS, index, cost);
    }
  }
}

/** The keys are in bytes: two of at most 8, and one from 9 to 16, or 0 for none. */
export function parseDense(start: i32, end: i32, shortKey: i32, mediumKey: i32, longKey: i32): i32 {
  isUsed = true;
  gatherOffers(start, end, shortKey, mediumKey);
  if (longKey > 0) improveOffers(start, end, longKey);
  // A match that runs on into the next field saves a little there.
  for (let past = 0; past <= MEASURED; past++) Cells.setWord(COSTS, end - start + past, -past * BIT);
  if (longKey > 0) Offers.choose(start, end, true);
  else Offers.choose(start, end, false);
  let at = start;
  while (at < end) {
    const choice = Cells.word(OFFERS, 2 * (at - start));
    const source = choice & 0xffff;
    const equal = choice >> 16 < MEASURED ? choice >> 16 : min(Matches.lengthFrom(at, source, MEASURED), LONGEST_MATCH);
    const length = min(equal, Block.size - at);
    if (length < SHORTEST_MATCH) Tokens.addLiteral(at++);
    else {
      Tokens.addMatch(length, at - source);
      at += length;
    }
  }
  return at;
}

function gatherOffers(start: i32, end: i32, shortKey: i32, mediumKey: i32): void {
  for (let at = start, offers = OFFERS; at < end; at++, offers += 8) {
    store<i32>(offers, Offers.find(SHORT_KEYS, Positions.hash(at, shortKey), at));
    store<i32>(offers, Offers.find(MEDIUM_KEYS, Positions.hash(at, mediumKey), at), 4);
  }
}

function improveOffers(start: i32, end: i32, longKey: i32): void {
  for (let at = start, offers = OFFERS; at < end; at++, offers += 8) {
    const offer = Offers.find(LONG_KEYS, Positions.extend(Positions.hash(at, 8), at + longKey - 8), at);
    store<i32>(offers, max(offer, load<i32>(offers, 4)), 4);
  }
}
