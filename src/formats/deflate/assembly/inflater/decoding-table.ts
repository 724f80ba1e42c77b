import { Arrays } from '../arrays';
import {
  END_OF_BLOCK,
  FIRST_LENGTH_SYMBOL,
  LONGEST_CODE,
  MAIN_SYMBOLS,
  DISTANCE_SYMBOLS,
  Ranges,
  reverseBits,
} from '../format';

/*
 * A table is indexed by the stream's next bits. An entry is
 *
 *     value (16) | kind (4) | code length (4) | code length plus extra bits (8)
 *
 * with the value the first length or distance of a range. Or it is a literal, and a second one where the bits hold two
 * codes; their number then stands in place of the code length. Behind the entries lie the count of codes of each
 * length, and the entries of all symbols in the order of their codes, for those too long for the table.
 */
export const LITERAL = 0x8000;
export const RANGE = 0x4000;
export const END = 0x2000;
/** An entry for bits that are not a code, or that are a code which the format reserves. */
const INVALID = 1;

export const enum Alphabet {
  Header,
  Main,
  Distance,
}

const COUNTS_BYTES = 4 * (LONGEST_CODE + 1);
/** With long reads, a larger table would take more time to build than it would save in look-ups. */
export const MOST_BITS = 11;
const MOST_SYMBOLS = 288;
export const TABLE_EXTRA_BYTES = COUNTS_BYTES + 4 * MOST_SYMBOLS;
const USED = memory.data(4 * MOST_SYMBOLS, 4);
const NEXT_PLACE = memory.data(COUNTS_BYTES, 4);
/** For each literal in the table, in the order of their codes: its code's bits, and its entry. */
const LITERAL_CODES = memory.data(4 * MOST_SYMBOLS, 4);
const LITERAL_ENTRIES = memory.data(4 * MOST_SYMBOLS, 4);
/** Where those of each length end. */
const LITERALS_UP_TO = memory.data(COUNTS_BYTES, 4);

/** The entry of each symbol of each alphabet, without the length of its code. */
const MEANINGS = memory.data(4 * 3 * MOST_SYMBOLS, 4);
for (let at = 0; at < 3 * MOST_SYMBOLS; at++)
  Arrays.setWord(MEANINGS, at, meaningOf(at / MOST_SYMBOLS, at % MOST_SYMBOLS));
const REVERSED = memory.data(2 << MOST_BITS, 2);
for (let code = 0; code < 1 << MOST_BITS; code++) store<u16>(REVERSED + 2 * code, reverseBits(code, MOST_BITS));

/** Returns false if `lengths` are not a valid Huffman code. Long reads need a new table every few thousand bytes. */
export function buildTable(table: usize, bits: i32, alphabet: Alphabet, lengths: usize, symbols: i32): bool {
  const counts = table + (4 << bits);
  const sorted = counts + COUNTS_BYTES;
  const codes = listUsed(lengths, symbols);
  for (let at = 0; at < COUNTS_BYTES; at += 16) v128.store(counts + at, i32x4.splat(0));
  for (let index = 0; index < codes; index++) Arrays.count(counts, Arrays.byte(lengths, Arrays.word(USED, index)));

  let unused = 1;
  for (let length = 1, shorter = 0; length <= LONGEST_CODE; length++) {
    Arrays.setWord(NEXT_PLACE, length, shorter);
    shorter += Arrays.word(counts, length);
    unused = 2 * unused - Arrays.word(counts, length);
    if (unused < 0) return false;
  }
  // Only a code with one symbol, or none, may leave bit patterns unused.
  if (unused > 0 && (alphabet == Alphabet.Header || codes != Arrays.word(counts, 1))) return false;

  for (let index = 0; index < codes; index++) {
    const symbol = Arrays.word(USED, index);
    const length = Arrays.byte(lengths, symbol);
    const meaning = Arrays.word(MEANINGS, alphabet * MOST_SYMBOLS + symbol);
    Arrays.setWord(
      sorted,
      Arrays.count(NEXT_PLACE, length),
      meaning + length + (select(1, length, meaning & LITERAL) << 8),
    );
  }
  fillTable(table, bits, alphabet == Alphabet.Main);
  return true;
}

/** Puts the symbols that have a code in USED, and returns their number. */
function listUsed(lengths: usize, symbols: i32): i32 {
  let used = 0;
  for (let symbol = 0; symbol < symbols; symbol++) {
    Arrays.setWord(USED, used, symbol);
    used += i32(Arrays.byte(lengths, symbol) != 0);
  }
  return used;
}

/** The table for one more bit is two copies of the last, with the codes of that length filled in. */
function fillTable(table: usize, bits: i32, hasPairs: bool): void {
  const counts = table + (4 << bits);
  Arrays.setWord(table, 0, 0);
  for (let length = 1, code = 0, next = 0, literals = 0; length <= bits; length++, code <<= 1) {
    const half: usize = 2 << length;
    if (half > 1024) memory.copy(table + half, table, half);
    else for (let at = table; at < table + half; at += 16) v128.store(at + half, v128.load(at));
    for (let left = Arrays.word(counts, length); left > 0; left--) {
      const place: i32 = load<u16>(REVERSED + (code++ << (MOST_BITS + 1 - length)));
      const entry = Arrays.word(counts + COUNTS_BYTES, next++);
      Arrays.setWord(table, place, entry);
      Arrays.setWord(LITERAL_CODES, literals, place);
      Arrays.setWord(LITERAL_ENTRIES, literals, entry);
      literals += i32((entry & LITERAL) != 0);
    }
    Arrays.setWord(LITERALS_UP_TO, length, literals);
    if (hasPairs) addPairs(table, length);
  }
}

/** Fills in the pairs of literals whose codes have this `length` together. */
function addPairs(table: usize, length: i32): void {
  for (let firstLength = 1; firstLength < length; firstLength++) {
    const firstsStart = Arrays.word(LITERALS_UP_TO, firstLength - 1);
    const firstsEnd = Arrays.word(LITERALS_UP_TO, firstLength);
    if (firstsStart == firstsEnd) continue;
    const secondsEnd = Arrays.word(LITERALS_UP_TO, length - firstLength);
    for (let second = Arrays.word(LITERALS_UP_TO, length - firstLength - 1); second < secondsEnd; second++) {
      const row = table + (Arrays.word(LITERAL_CODES, second) << (firstLength + 2));
      const entry = Arrays.word(LITERAL_ENTRIES, second);
      const added = ((entry >>> 16) << 24) + (entry & (LITERAL - 1));
      for (let first = firstsStart; first < firstsEnd; first++) {
        Arrays.setWord(row, Arrays.word(LITERAL_CODES, first), Arrays.word(LITERAL_ENTRIES, first) + added);
      }
    }
  }
}

function meaningOf(alphabet: Alphabet, symbol: i32): i32 {
  if (alphabet == Alphabet.Distance) {
    return symbol < DISTANCE_SYMBOLS
      ? (Ranges.firstDistance(symbol) << 16) | RANGE | Ranges.distanceExtraBits(symbol)
      : 0;
  }
  if (symbol < END_OF_BLOCK) return (symbol << 16) | LITERAL;
  if (symbol == END_OF_BLOCK) return END;
  const range = symbol - FIRST_LENGTH_SYMBOL;
  return symbol < MAIN_SYMBOLS ? (Ranges.firstLength(range) << 16) | RANGE | Ranges.lengthExtraBits(range) : 0;
}

export class Table {
  /** The entry for the code that `stream` starts with. */
  @inline static lookUp(table: usize, bits: i32, stream: u64): i32 {
    const entry = Arrays.word(table, (<i32>stream) & ((1 << bits) - 1));
    return entry != 0 ? entry : Table.search(table + (4 << bits), <i32>stream);
  }

  /** Codes of one length are consecutive numbers, so each bit more needs one comparison. */
  @inline static search(counts: usize, stream: i32): i32 {
    let entry = INVALID;
    for (let length = 1, offset = 0, shorter = 0; length <= LONGEST_CODE; length++, stream >>= 1) {
      const codes = Arrays.word(counts, length);
      offset = 2 * offset + (stream & 1);
      if (offset < codes) {
        entry = Arrays.word(counts + COUNTS_BYTES, shorter + offset);
        break;
      }
      offset -= codes;
      shorter += codes;
    }
    return entry;
  }

  /** The length or distance that an entry and the extra bits after its code give. */
  @inline static valueOf(entry: i32, stream: u64): i32 {
    return (entry >>> 16) + (((<i32>stream) & ~(-1 << entry)) >>> ((entry >> 8) & 15));
  }
}
