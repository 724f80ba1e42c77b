import { Cells } from '../cells';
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
 * with the value a literal, or the first length or distance of a range. Behind the entries lie the count of codes
 * of each length, and the entries of all symbols in the order of their codes, for those too long for the table.
 */
export const LITERAL = 0x8000;
export const RANGE = 0x4000;
export const END = 0x2000;
/** Of no kind: no code stands for these bits, or one that the format reserves. */
const INVALID = 1;

export const enum Alphabet {
  Header,
  Main,
  Distance,
}

const COUNTS_BYTES = 4 * (LONGEST_CODE + 1);
export const TABLE_EXTRA_BYTES = COUNTS_BYTES + 4 * 288;
const NEXT_PLACE = memory.data(COUNTS_BYTES, 4);

/** Tells whether `lengths` are those of a proper code. */
export function buildTable(table: usize, bits: i32, alphabet: Alphabet, lengths: usize, symbols: i32): bool {
  const counts = table + (4 << bits);
  const sorted = counts + COUNTS_BYTES;
  memory.fill(counts, 0, COUNTS_BYTES);
  for (let symbol = 0; symbol < symbols; symbol++) Cells.count(counts, Cells.byte(lengths, symbol));

  let unused = 1;
  let codes = 0;
  for (let length = 1; length <= LONGEST_CODE; length++) {
    Cells.setWord(NEXT_PLACE, length, codes);
    codes += Cells.word(counts, length);
    unused = 2 * unused - Cells.word(counts, length);
    if (unused < 0) return false;
  }
  // Only a code with one symbol, or none, may leave bit patterns unused.
  if (unused > 0 && (alphabet == Alphabet.Header || codes != Cells.word(counts, 1))) return false;

  for (let symbol = 0; symbol < symbols; symbol++) {
    const length = Cells.byte(lengths, symbol);
    if (length > 0)
      Cells.setWord(sorted, Cells.count(NEXT_PLACE, length), meaningOf(alphabet, symbol) + length * 0x101);
  }
  // The table for one more bit is two copies of the last, with the codes of that length filled in.
  Cells.setWord(table, 0, 0);
  for (let length = 1, code = 0, next = 0; length <= bits; length++, code <<= 1) {
    memory.copy(table + (2 << length), table, 2 << length);
    for (let left = Cells.word(counts, length); left > 0; left--) {
      Cells.setWord(table, reverseBits(code++, length), Cells.word(sorted, next++));
    }
  }
  return true;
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
    const entry = Cells.word(table, (<i32>stream) & ((1 << bits) - 1));
    return entry != 0 ? entry : Table.search(table + (4 << bits), <i32>stream);
  }

  /** Codes of one length are consecutive numbers, so each bit more needs one comparison. */
  @inline static search(counts: usize, stream: i32): i32 {
    let entry = INVALID;
    for (let length = 1, offset = 0, shorter = 0; length <= LONGEST_CODE; length++, stream >>= 1) {
      const codes = Cells.word(counts, length);
      offset = 2 * offset + (stream & 1);
      if (offset < codes) {
        entry = Cells.word(counts + COUNTS_BYTES, shorter + offset);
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
