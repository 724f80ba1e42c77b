import { Arrays } from '../arrays';
import { DISTANCE_SYMBOLS, END_OF_BLOCK, FIRST_LENGTH_SYMBOL, LONGEST_MATCH, MAIN_SYMBOLS, Ranges } from '../format';
import { PLAIN } from './buffers';
import { DISTANCE_COUNTS, MAIN_COUNTS } from './matches';
import { ByteStatistics, BYTE_COUNTS } from './byte-statistics';

/** Prices are in eighths of a bit. */
export const BIT = 8;
/** Literals cost this much more than the byte statistics suggest, because matches share their code. */
const SURCHARGE = 3 * (BIT / 2);
/** The price of an average literal before any have been counted. */
const FIRST_AVERAGE = 6 * BIT;
const LENGTH_SYMBOL_COUNT = MAIN_SYMBOLS - FIRST_LENGTH_SYMBOL;

const LITERAL_PRICES = memory.data(256);
/** By length and by distance symbol, with the extra bits. */
const LENGTH_PRICES = memory.data(LONGEST_MATCH + 32);
const DISTANCE_PRICES = memory.data(32);

/** Estimates how many bits each literal and match will take once the Huffman codes are made. */
export class Prices {
  static ofAverageLiteral: i32 = 0;
  @inline static ofLiteral(at: i32): i32 {
    return load<u8>(load<u8>(at, PLAIN), LITERAL_PRICES);
  }

  @inline static ofLength(length: i32): i32 {
    return load<u8>(length, LENGTH_PRICES);
  }

  @inline static ofDistance(distance: i32): i32 {
    return load<u8>(Ranges.distanceSymbol(distance), DISTANCE_PRICES);
  }

  /** Makes a first estimate from the byte statistics. */
  static guess(): void {
    Prices.ofAverageLiteral = FIRST_AVERAGE;
    for (let byte = 0; byte < END_OF_BLOCK; byte++) {
      Arrays.setByte(
        LITERAL_PRICES,
        byte,
        min(priceOf(Arrays.word(BYTE_COUNTS, byte), ByteStatistics.total) + SURCHARGE, 8 * BIT),
      );
    }
    for (let symbol = 0; symbol < LENGTH_SYMBOL_COUNT; symbol++) setLengthPrice(symbol, 5 * BIT);
    for (let symbol = 0; symbol < DISTANCE_SYMBOLS; symbol++) setDistancePrice(symbol, 4 * BIT);
  }

  /** Updates the prices from the symbol counts of the parse so far, which ends at `at`. */
  static learn(at: i32): void {
    let symbols = 0;
    let matches = 0;
    for (let symbol = 0; symbol < MAIN_SYMBOLS; symbol++) symbols += Arrays.word(MAIN_COUNTS, symbol);
    for (let symbol = 0; symbol < DISTANCE_SYMBOLS; symbol++) matches += Arrays.word(DISTANCE_COUNTS, symbol);
    let literals = 1;
    let total = FIRST_AVERAGE;
    for (let byte = 0; byte < END_OF_BLOCK; byte++) {
      const count = Arrays.word(MAIN_COUNTS, byte);
      const price = priceOf(count, symbols);
      Arrays.setByte(LITERAL_PRICES, byte, price);
      literals += count;
      total += count * price;
    }
    Prices.ofAverageLiteral = total / literals;
    for (let symbol = 0; symbol < LENGTH_SYMBOL_COUNT; symbol++) {
      setLengthPrice(symbol, min(priceOf(Arrays.word(MAIN_COUNTS, FIRST_LENGTH_SYMBOL + symbol), symbols), 10 * BIT));
    }
    for (let symbol = 0; symbol < DISTANCE_SYMBOLS; symbol++) {
      // Distances that have had little chance to occur must not seem expensive because of that.
      const highest = 3 * Ranges.firstDistance(symbol) > at ? 4 * BIT : 8 * BIT;
      setDistancePrice(symbol, min(priceOf(Arrays.word(DISTANCE_COUNTS, symbol), matches), highest));
    }
  }
}

/** Also overwrites some lengths of later symbols, so it must be called for the symbols in order. */
function setLengthPrice(symbol: i32, price: i32): void {
  const prices = i8x16.splat(i8(price + BIT * Ranges.lengthExtraBits(symbol)));
  v128.store(Ranges.firstLength(symbol), prices, LENGTH_PRICES);
  v128.store(Ranges.firstLength(symbol), prices, LENGTH_PRICES + 16);
}

function setDistancePrice(symbol: i32, price: i32): void {
  Arrays.setByte(DISTANCE_PRICES, symbol, price + BIT * Ranges.distanceExtraBits(symbol));
}

/** log2(total / count). A float's bits, read as an integer, are its logarithm to within a tenth. */
function priceOf(count: i32, total: i32): i32 {
  const logarithm = reinterpret<i32>(f32(total) + 1) - reinterpret<i32>(f32(count) + 0.5);
  return min(max((logarithm + (1 << 19)) >> 20, BIT), 13 * BIT);
}
