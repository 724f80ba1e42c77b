// Compresses a block section by section: chooses a parser, keeps its prices up to date, and writes what it finds.
import { Bits } from './bit-writer';
import { writeBlock } from './block-writer';
import { PLAIN, SLACK } from './buffers';
import { parseGreedy } from './greedy-parser';
import { Level, Parser } from './levels';
import { HashChains, LONG_KEY, MEDIUM_KEY } from './hash-chains';
import { Matches } from './matches';
import { gatherCandidates } from './candidates';
import { parseOptimal } from './optimal-parser';
import { Prices } from './prices';
import { linkForRevising, LONGEST_STRETCH, parseRevising } from './revising-parser';
import { ByteStatistics } from './byte-statistics';
import { resetSparse, parseSparse } from './sparse-parser';

/** From this size on, a part of a section is large enough for a trial parse that estimates prices. */
const TRIAL_PARSE_BYTES = 16384;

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
  resetSparse();
  HashChains.reset();
}

/** Compresses the bytes up to `end`, at least one, as a DEFLATE block. Returns the size of the stream in PACKED. */
export function addSection(end: i32, isPerBase: bool): i32 {
  const start = done;
  Matches.reset(start);
  const hasFewValues = isPerBase && ByteStatistics.hasFewValues(start, end);
  if (isPerBase && !hasFewValues) parseSparse(start, end);
  else if (Level.parser == Parser.Greedy) parseGreedy(start, end);
  else {
    parseAndLearn(start, end, hasFewValues ? LONG_KEY : MEDIUM_KEY);
    if (Level.parser == Parser.Optimal) parseAgain(start, end);
  }
  writeBlock(start, end, end == blockSize);
  done = end;
  return Bits.finish();
}

/** Updates the prices each time that the parsed part has doubled. */
function parseAndLearn(start: i32, end: i32, keyBytes: i32): void {
  ByteStatistics.count(start, end);
  Prices.guess();
  linkForRevising(start, end, keyBytes);
  for (let at = start, nextUpdate = start; at < end;) {
    if (at > nextUpdate) {
      Matches.tally(at);
      Prices.learn(at);
      nextUpdate = 2 * at - start;
    }
    at = parseRevising(at, min(at + LONGEST_STRETCH, end), end);
  }
}

/** The optimal parser favours other symbols than the first parse did, so it learns their prices on a part first. */
function parseAgain(start: i32, end: i32): void {
  const candidates = gatherCandidates(start, end);
  if (end - start >= TRIAL_PARSE_BYTES) {
    parseAtLearntPrices(end - (end - start) / 8, end, candidates);
    parseAtLearntPrices(end - (end - start) / 4, end, candidates);
  }
  parseAtLearntPrices(start, end, candidates);
}

function parseAtLearntPrices(start: i32, end: i32, candidates: i32): void {
  Matches.tally(end);
  Prices.learn(end);
  parseOptimal(start, end, candidates);
}
