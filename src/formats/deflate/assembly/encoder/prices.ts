import { Cells } from '../cells';
import { PLAIN } from './buffers';
import { DISTANCE_SYMBOLS, FIRST_LENGTH_SYMBOL, LONGEST_MATCH, Ranges, SHORTEST_MATCH } from '../format';
import { DISTANCE_COUNTS, MAIN_COUNTS, MATCH, Tokens } from './tokens';

/** Prices are in eighths of a bit. */
export const BIT = 8;
const NEVER = 1 << 24;
/** The distances from one power of two up to the next. */
const OCTAVES = 16;
/** From here on, distances cannot have occurred early in a block, and must not seem dear for that. */
const FIRST_FAR_OCTAVE = 11;

const LITERAL_PRICES = memory.data(MATCH);
const LENGTH_PRICES = memory.data(4 * (LONGEST_MATCH + 1), 4);
/** By the leading zeros of a distance. */
const DISTANCE_PRICES = memory.data(32);

/** What each token will cost once the Huffman codes are made, as far as the tokens so far can tell. */
export class Prices {
  @inline static ofLiteral(at: i32): i32 {
    return Cells.byte(LITERAL_PRICES, Cells.byte(PLAIN, at));
  }

  /** One that is too short costs more than any literals. */
  @inline static ofMatch(length: i32, distance: i32): i32 {
    return Cells.word(LENGTH_PRICES, length) + Cells.byte(DISTANCE_PRICES, clz(distance));
  }

  /** What a match saves over literals, judging by its first three bytes and its last. */
  @inline static savingOf(at: i32, length: i32, distance: i32): i32 {
    const three = Prices.ofLiteral(at) + Prices.ofLiteral(at + 1) + Prices.ofLiteral(at + 2);
    const rest = ((three + Prices.ofLiteral(at + length - 1)) * (length - 3)) >> 2;
    return three + rest - Prices.ofMatch(length, distance);
  }

  /** A first guess, from the `counts` of `total` typical bytes. They cost more as other tokens share their code. */
  static guess(counts: usize, total: i32, surcharge: i32): void {
    for (let byte = 0; byte < MATCH; byte++) {
      const count = Cells.word(counts, byte);
      Cells.setByte(LITERAL_PRICES, byte, count > 0 ? min(priceOf(count, total) + surcharge, 8 * BIT) : 8 * BIT);
    }
    for (let length = 0; length < SHORTEST_MATCH; length++) Cells.setWord(LENGTH_PRICES, length, NEVER);
    for (let length = SHORTEST_MATCH; length <= LONGEST_MATCH; length++) setLengthPrice(length, 11 * (BIT / 2));
    for (let octave = 0; octave < OCTAVES; octave++) setDistancePrice(octave, 4 * BIT);
  }

  static learn(): void {
    Tokens.tally();
    let matches = 0;
    for (let symbol = 0; symbol < DISTANCE_SYMBOLS; symbol++) matches += Cells.word(DISTANCE_COUNTS, symbol);
    for (let byte = 0; byte < MATCH; byte++) {
      Cells.setByte(LITERAL_PRICES, byte, priceOf(Cells.word(MAIN_COUNTS, byte), Tokens.count) - BIT / 4);
    }
    for (let length = SHORTEST_MATCH; length <= LONGEST_MATCH; length++) {
      const count = Cells.word(MAIN_COUNTS, FIRST_LENGTH_SYMBOL + Ranges.lengthSymbol(length));
      setLengthPrice(length, min(priceOf(count, Tokens.count), 9 * BIT));
    }
    for (let octave = 0; octave < OCTAVES; octave++) {
      // An octave has two symbols, but for the first.
      const symbol = min(2 * octave, DISTANCE_SYMBOLS - 2);
      const count = (Cells.word(DISTANCE_COUNTS, symbol) + Cells.word(DISTANCE_COUNTS, symbol + i32(octave > 0))) >> 1;
      setDistancePrice(octave, min(priceOf(count, matches), octave >= FIRST_FAR_OCTAVE ? 4 * BIT : 7 * BIT));
    }
  }
}

function setLengthPrice(length: i32, symbolPrice: i32): void {
  Cells.setWord(LENGTH_PRICES, length, symbolPrice + BIT * Ranges.lengthExtraBits(Ranges.lengthSymbol(length)));
}

function setDistancePrice(octave: i32, symbolPrice: i32): void {
  Cells.setByte(DISTANCE_PRICES, 31 - octave, symbolPrice + BIT * max(octave - 1, 0));
}

/** log2(total / count). A float's bits, read as an integer, are its logarithm to within a tenth. */
function priceOf(count: i32, total: i32): i32 {
  const logarithm = reinterpret<i32>(f32(total) + 1) - reinterpret<i32>(f32(count) + 0.5);
  return min(max(logarithm >> 20, BIT), 13 * BIT);
}
