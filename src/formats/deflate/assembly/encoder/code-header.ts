import { Arrays, Words } from '../arrays';
import {
  DISTANCE_SYMBOLS,
  FEW_ZEROS,
  FIRST_LENGTH_SYMBOL,
  HEADER_ORDER,
  HEADER_SYMBOLS,
  LONGEST_HEADER_CODE,
  MAIN_SYMBOLS,
  MANY_ZEROS,
  REPEAT_LAST,
} from '../format';
import { Bits } from './bit-writer';
import { DISTANCE_CODES, MAIN_CODES } from './codes';
import { buildCode } from './huffman';

const HEADER_CODES = memory.data(4 * HEADER_SYMBOLS, 4);
const HEADER_COUNTS = memory.data(4 * HEADER_SYMBOLS, 4);
/** With room for a mark at the end, and for a vector after it. */
const LENGTHS = memory.data(MAIN_SYMBOLS + DISTANCE_SYMBOLS + 32);
/** The code lengths with their runs shortened, each as `extra bits << 16 | their number << 8 | symbol`. */
const TOKENS = memory.data(4 * (MAIN_SYMBOLS + DISTANCE_SYMBOLS), 4);
const NO_LENGTH = 0xff;

/** Writes the lengths of the codes in use, with which a dynamic block starts. */
export function writeCodeHeader(): void {
  const mainSymbols = copyLengths(MAIN_CODES, MAIN_SYMBOLS, 0);
  const distanceSymbols = copyLengths(DISTANCE_CODES, DISTANCE_SYMBOLS, mainSymbols);
  const tokens = shortenRuns(mainSymbols + distanceSymbols);
  buildCode(HEADER_COUNTS, HEADER_SYMBOLS, LONGEST_HEADER_CODE, HEADER_CODES);
  let headerSymbols = HEADER_SYMBOLS;
  while (headerSymbols > 4 && headerLength(headerSymbols - 1) == 0) headerSymbols--;

  Bits.put(mainSymbols - FIRST_LENGTH_SYMBOL, 5);
  Bits.put(distanceSymbols - 1, 5);
  Bits.put(headerSymbols - 4, 4);
  for (let index = 0; index < headerSymbols; index++) Bits.put(headerLength(index), 3);
  for (let index = 0; index < tokens; index++) {
    const token = Arrays.word(TOKENS, index);
    const code = Arrays.word(HEADER_CODES, token & 0xff);
    Bits.put((code >> 8) | ((token >> 16) << code), (code + (token >> 8)) & 0xff);
  }
}

function headerLength(index: i32): i32 {
  return Arrays.word(HEADER_CODES, Arrays.byte(HEADER_ORDER, index)) & 0xff;
}

/** Copies the code lengths up to the last symbol that has a code, and returns their number. */
function copyLengths(codes: usize, symbols: i32, to: i32): i32 {
  while (Arrays.word(codes, symbols - 1) == 0) symbols--;
  for (let symbol = 0; symbol < symbols; symbol += 16)
    v128.store(LENGTHS + to + symbol, Words.lowBytes(codes + 4 * symbol));
  return symbols;
}

/** How many lengths from `at` on are equal to `length`. */
function runLength(at: i32, length: i32): i32 {
  let run = 0;
  let step: i32;
  do run += step = ctz(~i8x16.bitmask(i8x16.eq(v128.load(at + run, LENGTHS), i8x16.splat(i8(length)))));
  while (step == 16);
  return run;
}

/** Fills TOKENS and HEADER_COUNTS, and returns the number of tokens. */
function shortenRuns(total: i32): i32 {
  memory.fill(HEADER_COUNTS, 0, 4 * HEADER_SYMBOLS);
  Arrays.setByte(LENGTHS, total, NO_LENGTH);
  let tokens = 0;
  for (let at = 0, last = NO_LENGTH; at < total;) {
    const length = Arrays.byte(LENGTHS, at);
    let token = length;
    let run = 1;
    const startsThree = (load<u32>(LENGTHS + at) ^ (length * 0x10101)) << 8 == 0;
    if (i32(startsThree) & (i32(length == 0) | i32(length == last))) {
      run = min(runLength(at, length), length == 0 ? 138 : 6);
      if (length > 0) token = ((run - 3) << 16) | (2 << 8) | REPEAT_LAST;
      else if (run < 11) token = ((run - 3) << 16) | (3 << 8) | FEW_ZEROS;
      else token = ((run - 11) << 16) | (7 << 8) | MANY_ZEROS;
    }
    Arrays.setWord(TOKENS, tokens++, token);
    Arrays.count(HEADER_COUNTS, token & 0xff);
    at += run;
    last = length;
  }
  return tokens;
}
