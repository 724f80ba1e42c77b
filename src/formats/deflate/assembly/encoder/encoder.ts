// Compresses a block section by section: chooses a parser, keeps its prices up to date, and writes what it finds.
import { Bits } from './bit-writer';
import { writeBlock } from './block-writer';
import { PLAIN, SLACK } from './buffers';
import { parseGreedy } from './greedy-parser';
import { Level, Parser } from './levels';
import { Links, LONG_KEY, MEDIUM_KEY } from './links';
import { Matches } from './matches';
import { gatherOffers } from './offers';
import { parseOptimal } from './optimal-parser';
import { Prices } from './prices';
import { LONGEST_STRETCH, parseRevising } from './revising-parser';
import { Sample } from './sample';
import { forgetSparse, parseSparse } from './sparse-parser';

/** A part of a shorter section is too small to learn prices from. */
const REHEARSED_BYTES = 16384;

let blockSize = 0;
/** Where the next section starts. */
let done = 0;

/** Starts a stream for the first `size` bytes of PLAIN, at a level from 1 to 9. Nothing is kept from the last one. */
export function startStream(size: i32, level: i32): void {
  blockSize = size;
  done = 0;
  Level.use(level);
  memory.fill(PLAIN + size, 0, SLACK);
  Bits.reset();
  forgetSparse();
  Links.forget();
}

/** Compresses the bytes up to `end`, at least one, as a DEFLATE block. Gives the size of the stream in PACKED. */
export function addSection(end: i32, isMeasured: bool): i32 {
  const start = done;
  Matches.reset(start);
  const isPatterned = isMeasured && Sample.isPatterned(start, end);
  if (isMeasured && !isPatterned) parseSparse(start, end);
  else if (Level.parser == Parser.Greedy) parseGreedy(start, end);
  else {
    parseAndLearn(start, end, isPatterned ? LONG_KEY : MEDIUM_KEY);
    if (Level.parser == Parser.Optimal) parseAgain(start, end);
  }
  writeBlock(start, end, end == blockSize);
  done = end;
  return Bits.finish();
}

/** Prices are learnt each time that the parsed part has doubled. */
function parseAndLearn(start: i32, end: i32, keyBytes: i32): void {
  Sample.count(start, end);
  Prices.guess();
  for (let at = start, lesson = start; at < end;) {
    if (at > lesson) {
      Matches.tally(at);
      Prices.learn(at);
      lesson = 2 * at - start;
    }
    at = parseRevising(at, min(at + LONGEST_STRETCH, end), end, keyBytes);
  }
}

/** The optimal parser favours other symbols than the first parse did, so it learns their prices on a part first. */
function parseAgain(start: i32, end: i32): void {
  const offers = gatherOffers(start, end);
  if (end - start >= REHEARSED_BYTES) {
    parseAtLearntPrices(end - (end - start) / 8, end, offers);
    parseAtLearntPrices(end - (end - start) / 4, end, offers);
  }
  parseAtLearntPrices(start, end, offers);
}

function parseAtLearntPrices(start: i32, end: i32, offers: i32): void {
  Matches.tally(end);
  Prices.learn(end);
  parseOptimal(start, end, offers);
}
