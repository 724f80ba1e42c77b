import { Arrays } from '../arrays';
import {
  DISTANCE_SYMBOLS,
  DYNAMIC_BLOCK,
  END_OF_BLOCK,
  FIRST_LENGTH_SYMBOL,
  FIXED_BLOCK,
  LONGEST_MATCH,
  MAIN_SYMBOLS,
  Ranges,
} from '../format';
import { Bits } from './bit-writer';
import { PACKED, PLAIN } from './buffers';
import { writeCodeHeader } from './code-header';
import { DISTANCE_CODES, fixedBitsSaved, MAIN_CODES, useFixedCodes, useOwnCodes } from './codes';
import { MATCH_BYTES, Matches } from './matches';

/** For each length, its code with the extra bits, as `bits << 8 | length`. */
const LENGTH_CODES = memory.data(4 * (LONGEST_MATCH + 1), 4);
/**
 * For each distance symbol: what to add to a distance that is shifted past the code, to get the code and the extra
 * bits (32) | the length of the code (8) | that of both (8).
 */
const RANGE_CODES = memory.data(8 * DISTANCE_SYMBOLS, 8);
/** For a larger section, dynamic Huffman codes are nearly always smaller than the fixed ones. */
const MAYBE_FIXED_BYTES = 512;

/** Writes the parse of a section as one DEFLATE block. */
export function writeBlock(start: i32, end: i32, isLast: bool): void {
  Matches.tally(end);
  const before = Bits.position();
  useOwnCodes();
  Bits.put(i32(isLast) | (DYNAMIC_BLOCK << 1), 3);
  writeCodeHeader();
  if (end - start <= MAYBE_FIXED_BYTES && fixedBitsSaved() + Bits.position() - before > 3) {
    Bits.rewind(before);
    useFixedCodes();
    Bits.put(i32(isLast) | (FIXED_BLOCK << 1), 3);
  }
  prepareMatchCodes();
  writeSymbols(start, end);
  const code = Arrays.word(MAIN_CODES, END_OF_BLOCK);
  Bits.put(code >> 8, code & 0xff);
}

function prepareMatchCodes(): void {
  for (let symbol = 0; symbol < MAIN_SYMBOLS - FIRST_LENGTH_SYMBOL; symbol++) {
    const code = Arrays.word(MAIN_CODES, FIRST_LENGTH_SYMBOL + symbol);
    if (code == 0) continue;
    const extraBits = Ranges.lengthExtraBits(symbol);
    const first = Ranges.firstLength(symbol);
    for (let extra = 0; extra < 1 << extraBits; extra++)
      Arrays.setWord(LENGTH_CODES, first + extra, (code | (extra << (8 + (code & 0xff)))) + extraBits);
  }
  for (let symbol = 0; symbol < DISTANCE_SYMBOLS; symbol++) {
    const code = Arrays.word(DISTANCE_CODES, symbol);
    const range = RANGE_CODES + 8 * symbol;
    store<i32>(range, (code >> 8) - (Ranges.firstDistance(symbol) << (code & 0xff)));
    store<u8>(range, code, 4);
    store<u8>(range, code + Ranges.distanceExtraBits(symbol), 5);
  }
}

/**
 * Does the work of `Bits.put` for each symbol, but keeps the state in registers. A shift by a code uses only its low
 * bits, which hold its length. Most gaps between matches have at most two literals, and those need no branch.
 */
function writeSymbols(at: i32, end: i32): void {
  let to = Bits.size;
  let bits = Bits.pending;
  let count = Bits.pendingCount;
  const top = Matches.top;
  Matches.set(top, end, end, 0);
  for (let match = 0; ; match += MATCH_BYTES) {
    const start = Matches.start(match);
    for (; at + 3 <= start; at += 3) {
      const first = load<u32>(i32(load<u8>(at, PLAIN)) << 2, MAIN_CODES);
      const second = load<u32>(i32(load<u8>(at, PLAIN + 1)) << 2, MAIN_CODES);
      const third = load<u32>(i32(load<u8>(at, PLAIN + 2)) << 2, MAIN_CODES);
      bits |= ((u64(((third >> 8) << second) | (second >> 8)) << first) | (first >> 8)) << count;
      count += (first + second + third) & 0xff;
      store<u64>(to, bits, PACKED);
      to += count >> 3;
      bits >>= count & ~7;
      count &= 7;
    }
    const first = load<u32>(i32(load<u8>(at, PLAIN)) << 2, MAIN_CODES) & ((at - start) >> 31);
    const second = load<u32>(i32(load<u8>(at, PLAIN + 1)) << 2, MAIN_CODES) & ((at + 1 - start) >> 31);
    bits |= u64(((second >> 8) << first) | (first >> 8)) << count;
    count += (first + second) & 0xff;
    store<u64>(to, bits, PACKED);
    to += count >> 3;
    bits >>= count & ~7;
    count &= 7;
    if (match == top) break;
    at = Matches.end(match);
    const length = load<u32>((at - start) << 2, LENGTH_CODES);
    const range = Matches.distanceSymbol(match) << 3;
    const distance = load<u32>(range, RANGE_CODES) + (u32(Matches.distance(match)) << load<u8>(range, RANGE_CODES + 4));
    bits |= ((u64(distance) << length) | (length >> 8)) << count;
    count += (length & 0xff) + load<u8>(range, RANGE_CODES + 5);
    store<u64>(to, bits, PACKED);
    to += count >> 3;
    bits >>= count & ~7;
    count &= 7;
  }
  Bits.size = to;
  Bits.pending = bits;
  Bits.pendingCount = count;
}
