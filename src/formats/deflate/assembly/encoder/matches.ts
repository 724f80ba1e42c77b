import { Arrays } from '../arrays';
import {
  DISTANCE_SYMBOLS,
  END_OF_BLOCK,
  FIRST_LENGTH_SYMBOL,
  LONGEST_MATCH,
  MAIN_SYMBOLS,
  Ranges,
  SHORTEST_MATCH,
} from '../format';
import { LARGEST_BLOCK, PLAIN, SLACK } from './buffers';

/*
 * The parse of a section is a list of matches, in order. The bytes between them are literals.
 *
 *     start (16) | end (16) | distance (16) | distance symbol, once tallied (16)
 */
export const MATCH_BYTES = 8;
const LIST = memory.data(MATCH_BYTES * (LARGEST_BLOCK / SHORTEST_MATCH + 2), 16) + MATCH_BYTES;

const LITERALS = memory.data(LARGEST_BLOCK + SLACK, 16);

const COUNTS_BYTES = 4 * (MAIN_SYMBOLS + DISTANCE_SYMBOLS);
/** How often each symbol occurs. The distances' counts follow the others. */
export const MAIN_COUNTS = memory.data(COUNTS_BYTES, 16);
export const DISTANCE_COUNTS = MAIN_COUNTS + 4 * MAIN_SYMBOLS;

/** `Ranges.lengthSymbol` as a table. */
const LENGTH_SYMBOLS = memory.data(LONGEST_MATCH + 1);
for (let length = SHORTEST_MATCH; length <= LONGEST_MATCH; length++)
  Arrays.setByte(LENGTH_SYMBOLS, length, Ranges.lengthSymbol(length));

/** A match is identified by its offset in the list. */
export class Matches {
  /** The offset after the last match. */
  static top: i32 = 0;
  /** The counts cover the matches before this offset, and the bytes before this position. */
  static talliedTop: i32 = 0;
  static talliedEnd: i32 = 0;

  static reset(start: i32): void {
    Matches.top = Matches.talliedTop = 0;
    Matches.talliedEnd = start;
    memory.fill(MAIN_COUNTS, 0, COUNTS_BYTES);
    Arrays.setWord(MAIN_COUNTS, END_OF_BLOCK, 1);
  }

  @inline static start(match: i32): i32 {
    return load<u16>(match, LIST);
  }
  @inline static end(match: i32): i32 {
    return load<u16>(match, LIST + 2);
  }
  @inline static distance(match: i32): i32 {
    return load<u16>(match, LIST + 4);
  }
  @inline static distanceSymbol(match: i32): i32 {
    return load<u16>(match, LIST + 6);
  }

  /** The start of the previous match, or 0 for the first match. */
  @inline static startBefore(match: i32): i32 {
    return load<u16>(match, LIST - MATCH_BYTES);
  }

  @inline static endBefore(match: i32): i32 {
    return load<u16>(match, LIST + 2 - MATCH_BYTES);
  }

  @inline static append(start: i32, end: i32, distance: i32): void {
    Matches.set(Matches.top, start, end, distance);
    Matches.top += MATCH_BYTES;
  }

  @inline static set(match: i32, start: i32, end: i32, distance: i32): void {
    store<u16>(match, start, LIST);
    store<u16>(match, end, LIST + 2);
    store<u16>(match, distance, LIST + 4);
  }

  /** Ends the match before this one at `end` at the latest. */
  @inline static cutBefore(match: i32, end: i32): void {
    store<u16>(match, min(end, Matches.endBefore(match)), LIST + 2 - MATCH_BYTES);
  }

  /** Brings the counts up to `end`. The matches before it can then no longer change. */
  static tally(end: i32): void {
    let at = Matches.talliedEnd;
    let literals = 0;
    for (let match = Matches.talliedTop, top = Matches.top; match < top; match += MATCH_BYTES) {
      const start = Matches.start(match);
      literals = Matches.gatherLiterals(at, start, literals);
      at = Matches.end(match);
      const symbol = Ranges.distanceSymbol(Matches.distance(match));
      store<u16>(match, symbol, LIST + 6);
      Matches.count(FIRST_LENGTH_SYMBOL + i32(load<u8>(at - start, LENGTH_SYMBOLS)));
      Matches.count(MAIN_SYMBOLS + symbol);
    }
    Matches.countLiterals(Matches.gatherLiterals(at, end, literals));
    Matches.talliedTop = Matches.top;
    Matches.talliedEnd = end;
  }

  /** Appends a gap to the `size` bytes in LITERALS, where they are counted without branches. Returns the new size. */
  @inline private static gatherLiterals(at: i32, end: i32, size: i32): i32 {
    const shift = size - at;
    do {
      v128.store(at + shift, v128.load(at, PLAIN), LITERALS);
      v128.store(at + shift, v128.load(at, PLAIN + 16), LITERALS + 16);
    } while ((at += 32) < end);
    return end + shift;
  }

  @inline private static countLiterals(size: i32): void {
    let at = 0;
    for (; at + 4 <= size; at += 4) {
      Matches.count(load<u8>(at, LITERALS));
      Matches.count(load<u8>(at, LITERALS + 1));
      Matches.count(load<u8>(at, LITERALS + 2));
      Matches.count(load<u8>(at, LITERALS + 3));
    }
    for (; at < size; at++) Matches.count(load<u8>(at, LITERALS));
  }

  @inline private static count(symbol: i32): void {
    store<i32>(symbol << 2, load<i32>(symbol << 2, MAIN_COUNTS) + 1, MAIN_COUNTS);
  }
}
