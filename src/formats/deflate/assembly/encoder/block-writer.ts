import { Bits } from './bit-writer';
import { Cells } from '../cells';
import { PACKED } from './buffers';
import {
  DISTANCE_SYMBOLS,
  DYNAMIC_BLOCK,
  END_OF_BLOCK,
  FEW_ZEROS,
  FIRST_LENGTH_SYMBOL,
  HEADER_ORDER,
  HEADER_SYMBOLS,
  LONGEST_CODE,
  LONGEST_HEADER_CODE,
  LONGEST_MATCH,
  MAIN_SYMBOLS,
  MANY_ZEROS,
  Ranges,
  REPEAT_LAST,
  SHORTEST_MATCH,
} from '../format';
import { buildCode } from './huffman';
import { DISTANCE_COUNTS, ITEMS, MAIN_COUNTS, MATCH, TOKENS, Tokens } from './tokens';

// Each code is `bits << 8 | length`.
const MAIN_CODES = memory.data(4 * MAIN_SYMBOLS, 4);
const DISTANCE_CODES = memory.data(4 * DISTANCE_SYMBOLS, 4);
const HEADER_CODES = memory.data(4 * HEADER_SYMBOLS, 4);
/** With a length's extra bits. */
const ITEM_CODES = memory.data(4 * ITEMS, 4);
/** For each distance slot, `bits (16) | length (8) | length with extra bits (8)`, and then a mask for the extra bits. */
const SLOT_CODES = memory.data(8 * (DISTANCE_SYMBOLS + 1), 8);

const HEADER_COUNTS = memory.data(4 * HEADER_SYMBOLS, 4);
const LENGTHS = memory.data(MAIN_SYMBOLS + DISTANCE_SYMBOLS);
/** The code lengths with their runs shortened, each as `extra bits << 8 | symbol`. */
const HEADER_TOKENS = memory.data(4 * (MAIN_SYMBOLS + DISTANCE_SYMBOLS), 4);

/** Writes the tokens as a block with Huffman codes of its own, and empties the list. */
export function writeBlock(isLast: bool): void {
  Tokens.tally();
  Cells.setWord(MAIN_COUNTS, END_OF_BLOCK, 1);
  buildCode(MAIN_COUNTS, MAIN_SYMBOLS, LONGEST_CODE, MAIN_CODES);
  buildCode(DISTANCE_COUNTS, DISTANCE_SYMBOLS, LONGEST_CODE, DISTANCE_CODES);
  put(i32(isLast) | (DYNAMIC_BLOCK << 1), 3);
  writeCodes();
  prepareTokenCodes();
  writeTokens();
  putCode(Cells.word(MAIN_CODES, END_OF_BLOCK));
  Tokens.reset();
}

function put(value: i32, count: i32): void {
  Bits.put(value, count);
}

function putCode(code: i32): void {
  put(code >> 8, code & 0xff);
}

function writeCodes(): void {
  const mainSymbols = copyLengths(MAIN_CODES, MAIN_SYMBOLS, 0);
  const distanceSymbols = copyLengths(DISTANCE_CODES, DISTANCE_SYMBOLS, mainSymbols);
  const tokens = shortenRuns(mainSymbols + distanceSymbols);
  buildCode(HEADER_COUNTS, HEADER_SYMBOLS, LONGEST_HEADER_CODE, HEADER_CODES);
  let headerSymbols = HEADER_SYMBOLS;
  while (headerSymbols > 4 && Cells.word(HEADER_CODES, Cells.byte(HEADER_ORDER, headerSymbols - 1)) == 0)
    headerSymbols--;

  put(mainSymbols - FIRST_LENGTH_SYMBOL, 5);
  put(distanceSymbols - 1, 5);
  put(headerSymbols - 4, 4);
  for (let index = 0; index < headerSymbols; index++)
    put(Cells.word(HEADER_CODES, Cells.byte(HEADER_ORDER, index)) & 0xff, 3);
  for (let index = 0; index < tokens; index++) {
    const token = Cells.word(HEADER_TOKENS, index);
    const symbol = token & 0xff;
    putCode(Cells.word(HEADER_CODES, symbol));
    if (symbol >= REPEAT_LAST) put(token >> 8, symbol == REPEAT_LAST ? 2 : symbol == FEW_ZEROS ? 3 : 7);
  }
}

/** Up to the last symbol that has a code. Gives how many that is. */
function copyLengths(codes: usize, symbols: i32, to: i32): i32 {
  while (Cells.word(codes, symbols - 1) == 0) symbols--;
  for (let symbol = 0; symbol < symbols; symbol++) Cells.setByte(LENGTHS, to + symbol, Cells.word(codes, symbol));
  return symbols;
}

function shortenRuns(total: i32): i32 {
  memory.fill(HEADER_COUNTS, 0, 4 * HEADER_SYMBOLS);
  let tokens = 0;
  for (let at = 0; at < total;) {
    const length = Cells.byte(LENGTHS, at);
    const longest = length == 0 ? 138 : at > 0 && Cells.byte(LENGTHS, at - 1) == length ? 6 : 1;
    let run = 1;
    while (run < longest && at + run < total && Cells.byte(LENGTHS, at + run) == length) run++;
    let token = length;
    if (run < 3) run = 1;
    else if (run >= 11) token = ((run - 11) << 8) | MANY_ZEROS;
    else token = ((run - 3) << 8) | (length == 0 ? FEW_ZEROS : REPEAT_LAST);
    Cells.setWord(HEADER_TOKENS, tokens++, token);
    Cells.count(HEADER_COUNTS, token & 0xff);
    at += run;
  }
  return tokens;
}

function prepareTokenCodes(): void {
  memory.copy(ITEM_CODES, MAIN_CODES, 4 * MATCH);
  for (let length = SHORTEST_MATCH; length <= LONGEST_MATCH; length++) {
    const symbol = Ranges.lengthSymbol(length);
    const code = Cells.word(MAIN_CODES, FIRST_LENGTH_SYMBOL + symbol);
    const extra = (length - Ranges.firstLength(symbol)) << (8 + (code & 0xff));
    Cells.setWord(ITEM_CODES, MATCH + length, (code | extra) + Ranges.lengthExtraBits(symbol));
  }
  for (let symbol = 0; symbol < DISTANCE_SYMBOLS; symbol++) {
    const code = Cells.word(DISTANCE_CODES, symbol);
    const extraBits = Ranges.distanceExtraBits(symbol);
    Cells.setWord(SLOT_CODES, 2 * symbol + 2, (code << 8) | ((code & 0xff) + extraBits));
    Cells.setWord(SLOT_CODES, 2 * symbol + 3, (1 << extraBits) - 1);
  }
}

/** `Bits.put` for each token, with its state in registers. */
function writeTokens(): void {
  let to = PACKED + Bits.size;
  let bits = Bits.pending;
  let count = Bits.pendingCount;
  for (let index = 0, tokens = Tokens.count; index < tokens; index++) {
    const token = Cells.word(TOKENS, index);
    const item = Cells.word(ITEM_CODES, Tokens.itemOf(token));
    const slot = SLOT_CODES + (Tokens.slotOf(token) << 3);
    const distance = load<u16>(slot, 2) | (((token >>> 17) & load<i32>(slot, 4)) << load<u8>(slot, 1));
    bits |= ((<u64>(<u32>(item >>> 8))) | ((<u64>(<u32>distance)) << (item & 0xff))) << count;
    count += (item & 0xff) + load<u8>(slot);
    store<u64>(to, bits);
    to += count >> 3;
    bits >>= count & ~7;
    count &= 7;
  }
  Bits.size = <i32>(to - PACKED);
  Bits.pending = bits;
  Bits.pendingCount = count;
}
