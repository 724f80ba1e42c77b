import { Arrays } from '../arrays';
import { DISTANCE_SYMBOLS, END_OF_BLOCK, LONGEST_CODE, MAIN_SYMBOLS, reverseBits } from '../format';
import { buildCode } from './huffman';
import { DISTANCE_COUNTS, MAIN_COUNTS } from './matches';

const CODES_BYTES = 4 * (MAIN_SYMBOLS + DISTANCE_SYMBOLS);

// The Huffman codes of the block that is being written. Each is `bits << 8 | length`.
export const MAIN_CODES = memory.data(CODES_BYTES, 4);
export const DISTANCE_CODES = MAIN_CODES + 4 * MAIN_SYMBOLS;

/** The fixed codes of RFC 1951, section 3.2.6, which need no header. They have the same layout as the two above. */
const FIXED_CODES = memory.data(CODES_BYTES, 4);
setFixed(0, 144, 0x30, 8);
setFixed(144, END_OF_BLOCK, 0x190, 9);
setFixed(END_OF_BLOCK, 280, 0, 7);
setFixed(280, MAIN_SYMBOLS, 0xc0, 8);
setFixed(MAIN_SYMBOLS, MAIN_SYMBOLS + DISTANCE_SYMBOLS, 0, 5);

function setFixed(first: i32, end: i32, firstCode: i32, length: i32): void {
  for (let symbol = first; symbol < end; symbol++) {
    Arrays.setWord(FIXED_CODES, symbol, (reverseBits(firstCode + symbol - first, length) << 8) | length);
  }
}

export function useOwnCodes(): void {
  buildCode(MAIN_COUNTS, MAIN_SYMBOLS, LONGEST_CODE, MAIN_CODES);
  buildCode(DISTANCE_COUNTS, DISTANCE_SYMBOLS, LONGEST_CODE, DISTANCE_CODES);
}

export function useFixedCodes(): void {
  memory.copy(MAIN_CODES, FIXED_CODES, CODES_BYTES);
}

/** How many bits fewer the counted symbols would take with the fixed codes than with those in use. */
export function fixedBitsSaved(): i32 {
  let bits = 0;
  for (let symbol = 0; symbol < MAIN_SYMBOLS + DISTANCE_SYMBOLS; symbol++) {
    const shorter = (Arrays.word(MAIN_CODES, symbol) & 0xff) - (Arrays.word(FIXED_CODES, symbol) & 0xff);
    bits += Arrays.word(MAIN_COUNTS, symbol) * shorter;
  }
  return bits;
}
