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
 * A table is indexed by the stream's next bits. From the highest bit to the lowest, its entries are
 *
 *     literals:  second literal (8) | first literal (8)    | count (2) | bits (6) | bits (8)
 *     length:    code length (8)    | first length - 3 (8) | 0 (8)                | bits (8)
 *     distance:  first distance (16)                       | code length (8)      | bits (8)
 *
 * The bits are all that the entry takes from the stream, with any extra bits. An entry has a second literal where the
 * index holds two codes. Behind the entries lie the count of codes of each length, and the entries of all symbols in
 * the order of their codes, for those too long for the table.
 */
export const ONE_LITERAL = 0x4000;
/** Added to the bits of an entry that is neither a literal, nor a length, nor a distance. */
export const UNUSUAL = 0x40;
/** Marks the unusual entry that ends a block. The others are for codes that the format reserves. */
export const END = 0x10000;
/** The entry for bits that start a code which is too long for the table, or that are not a code. */
const NOT_IN_TABLE = UNUSUAL;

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
      meaning + length + (length << select(8, 24, (meaning & ONE_LITERAL) | i32(alphabet == Alphabet.Distance))),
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
  Arrays.setWord(table, 0, NOT_IN_TABLE);
  let code = 0;
  let next = 0;
  for (let length = 1, literals = 0; length <= bits; length++) {
    code <<= 1;
    const half: usize = 2 << length;
    if (half > 1024) memory.copy(table + half, table, half);
    else for (let at = table; at < table + half; at += 16) v128.store(at + half, v128.load(at));
    for (let left = Arrays.word(counts, length); left > 0; left--) {
      const place: i32 = load<u16>(REVERSED + (code++ << (MOST_BITS + 1 - length)));
      const entry = Arrays.word(counts + COUNTS_BYTES, next++);
      Arrays.setWord(table, place, entry);
      Arrays.setWord(LITERAL_CODES, literals, place);
      Arrays.setWord(LITERAL_ENTRIES, literals, entry);
      literals += i32((entry & ONE_LITERAL) != 0);
    }
    Arrays.setWord(LITERALS_UP_TO, length, literals);
    if (hasPairs) addPairs(table, length);
  }
  // No code has the length 0, so its count makes room for where the longer codes start.
  Arrays.setWord(counts, 0, (code << 16) | next);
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
      const added = ((entry >>> 16) << 24) + (entry & 0xffff);
      for (let first = firstsStart; first < firstsEnd; first++) {
        Arrays.setWord(row, Arrays.word(LITERAL_CODES, first), Arrays.word(LITERAL_ENTRIES, first) + added);
      }
    }
  }
}

function meaningOf(alphabet: Alphabet, symbol: i32): i32 {
  if (alphabet == Alphabet.Distance) {
    return symbol < DISTANCE_SYMBOLS
      ? (Ranges.firstDistance(symbol) << 16) | Ranges.distanceExtraBits(symbol)
      : UNUSUAL;
  }
  if (symbol < END_OF_BLOCK) return (symbol << 16) | ONE_LITERAL;
  if (symbol == END_OF_BLOCK) return UNUSUAL | END;
  const range = symbol - FIRST_LENGTH_SYMBOL;
  return symbol < MAIN_SYMBOLS ? ((Ranges.firstLength(range) - 3) << 16) | Ranges.lengthExtraBits(range) : UNUSUAL;
}

export class Table {
  /** The address of the entry for the first `bits` of `stream`. */
  @inline static place(table: usize, bits: i32, stream: u64): usize {
    return table + ((i32(stream) & ((1 << bits) - 1)) << 2);
  }

  @inline static entry(table: usize, bits: i32, stream: u64): i32 {
    return load<i32>(Table.place(table, bits, stream));
  }

  /** The entry for the code that `stream` starts with, whatever its length. */
  @inline static lookUp(table: usize, bits: i32, stream: u64): i32 {
    const entry = Table.entry(table, bits, stream);
    return entry != NOT_IN_TABLE ? entry : findLongCode(table + (4 << bits), bits, i32(stream));
  }
}

/** Codes of one length are consecutive numbers, so each bit more needs one comparison. */
function findLongCode(counts: usize, bits: i32, stream: i32): i32 {
  const prefix = i32(load<u16>(REVERSED + 2 * (stream & ((1 << MOST_BITS) - 1)))) >> (MOST_BITS - bits);
  let offset = prefix - (Arrays.word(counts, 0) >> 16);
  let shorter = Arrays.word(counts, 0) & 0xffff;
  for (let length = bits + 1; length <= LONGEST_CODE; length++) {
    const codes = Arrays.word(counts, length);
    offset = 2 * offset + ((stream >> (length - 1)) & 1);
    if (offset < codes) return Arrays.word(counts + COUNTS_BYTES, shorter + offset);
    offset -= codes;
    shorter += codes;
  }
  return NOT_IN_TABLE;
}

export class Entry {
  @inline static bits(entry: i32): i32 {
    return entry & 0xff;
  }

  @inline static value(entry: i32): i32 {
    return entry >>> 16;
  }
}

// The following classes load each field from the entry's address, which takes fewer instructions than a shift and a mask.

/** For any entry of the main table. The count and the bits are 0 unless it holds literals. */
export class Literals {
  @inline static pair(place: usize): u16 {
    return load<u16>(place, 2);
  }

  @inline static countAndBits(place: usize): i32 {
    return load<u8>(place, 1);
  }

  @inline static count(countAndBits: i32): i32 {
    return countAndBits >>> 6;
  }

  @inline static bits(countAndBits: i32): i32 {
    return countAndBits & 63;
  }
}

/** For each number of bits, the mask that keeps so many. */
const LOW_BITS = memory.data(4 * 32, 4);
for (let count = 0; count < 32; count++) Arrays.setWord(LOW_BITS, count, ~(-1 << count));

/** Gives a length or a distance from its entry, and from the bits of the stream that start with its code. */
export class Decoded {
  @inline static length(place: usize, stream: i32): i32 {
    return 3 + i32(load<u8>(place, 2)) + (Decoded.ownBits(place, stream) >>> i32(load<u8>(place, 3)));
  }

  @inline static distance(place: usize, stream: i32): i32 {
    return i32(load<u16>(place, 2)) + (Decoded.ownBits(place, stream) >>> i32(load<u8>(place, 1)));
  }

  @inline private static ownBits(place: usize, stream: i32): i32 {
    return stream & load<i32>(u32(load<u8>(place)) << 2, LOW_BITS);
  }
}
