import { Arrays } from '../arrays';
import { PACKED } from './buffers';
import { Alphabet, buildTable, END, LITERAL, MOST_BITS, RANGE, Table, TABLE_EXTRA_BYTES } from './decoding-table';
import {
  DISTANCE_SYMBOLS,
  DYNAMIC_BLOCK,
  END_OF_BLOCK,
  FEW_ZEROS,
  FIRST_LENGTH_SYMBOL,
  FIXED_BLOCK,
  HEADER_ORDER,
  HEADER_SYMBOLS,
  LONGEST_HEADER_CODE,
  MAIN_SYMBOLS,
  REPEAT_LAST,
  STORED_BLOCK,
} from '../format';

const MAIN_BITS = MOST_BITS;
const MAIN_MASK = (1 << MAIN_BITS) - 1;
const DISTANCE_BITS = 9;
const MAIN_TABLE = memory.data((4 << MAIN_BITS) + TABLE_EXTRA_BYTES, 16);
const DISTANCE_TABLE = memory.data((4 << DISTANCE_BITS) + TABLE_EXTRA_BYTES, 16);
const HEADER_TABLE = memory.data((4 << LONGEST_HEADER_CODE) + TABLE_EXTRA_BYTES, 16);
const LENGTHS = memory.data(320, 16);

/** The position in the stream, in bits. */
let position = 0;
/** The start of the output, the current position in it, and its required end. */
let first: usize = 0;
let written: usize = 0;
let last: usize = 0;

/** Decompresses `packedSize` bytes of PACKED to `target`. Returns false unless they give exactly `size` bytes. */
export function inflate(packedSize: i32, target: usize, size: i32): bool {
  position = 0;
  first = written = target;
  last = target + size;
  let isLast = false;
  while (!isLast) {
    isLast = take(1) == 1;
    const type = take(2);
    const isGood =
      type == STORED_BLOCK
        ? copyStored(packedSize)
        : (type == FIXED_BLOCK ? useFixedCodes() : type == DYNAMIC_BLOCK && readCodes()) && decodeSymbols(first, last);
    if (!isGood || position > 8 * packedSize) return false;
  }
  return written == last;
}

function peek(): u64 {
  return load<u64>(PACKED + (position >> 3)) >> (position & 7);
}

function take(bits: i32): i32 {
  const value = (<i32>peek()) & ((1 << bits) - 1);
  position += bits;
  return value;
}

function copyStored(packedSize: i32): bool {
  position = (position + 7) & ~7;
  const length = take(16);
  if (take(16) != (length ^ 0xffff) || (position >> 3) + length > packedSize || written + length > last) return false;
  memory.copy(written, PACKED + (position >> 3), length);
  position += 8 * length;
  written += length;
  return true;
}

function useFixedCodes(): bool {
  memory.fill(LENGTHS, 8, 288);
  memory.fill(LENGTHS + 144, 9, 112);
  memory.fill(LENGTHS + 256, 7, 24);
  memory.fill(LENGTHS + 288, 5, 32);
  return buildTables(288, 32);
}

function readCodes(): bool {
  const mainSymbols = take(5) + FIRST_LENGTH_SYMBOL;
  const distanceSymbols = take(5) + 1;
  const headerSymbols = take(4) + 4;
  if (mainSymbols > MAIN_SYMBOLS || distanceSymbols > DISTANCE_SYMBOLS) return false;
  memory.fill(LENGTHS, 0, HEADER_SYMBOLS);
  for (let index = 0; index < headerSymbols; index++)
    Arrays.setByte(LENGTHS, Arrays.byte(HEADER_ORDER, index), take(3));
  if (!buildTable(HEADER_TABLE, LONGEST_HEADER_CODE, Alphabet.Header, LENGTHS, HEADER_SYMBOLS)) return false;

  const total = mainSymbols + distanceSymbols;
  for (let done = 0; done < total;) {
    const entry = Table.lookUp(HEADER_TABLE, LONGEST_HEADER_CODE, peek());
    const symbol = entry >>> 16;
    position += entry & 0xff;
    if (symbol < REPEAT_LAST) {
      Arrays.setByte(LENGTHS, done++, symbol);
      continue;
    }
    const count = symbol == REPEAT_LAST ? take(2) + 3 : symbol == FEW_ZEROS ? take(3) + 3 : take(7) + 11;
    if (done + count > total || (symbol == REPEAT_LAST && done == 0)) return false;
    memory.fill(LENGTHS + done, symbol == REPEAT_LAST ? load<u8>(LENGTHS + done - 1) : 0, count);
    done += count;
  }
  return Arrays.byte(LENGTHS, END_OF_BLOCK) != 0 && buildTables(mainSymbols, distanceSymbols);
}

function buildTables(mainSymbols: i32, distanceSymbols: i32): bool {
  return (
    buildTable(MAIN_TABLE, MAIN_BITS, Alphabet.Main, LENGTHS, mainSymbols) &&
    buildTable(DISTANCE_TABLE, DISTANCE_BITS, Alphabet.Distance, LENGTHS + mainSymbols, distanceSymbols)
  );
}

/**
 * Each iteration reads at most 16 bits for each byte that it writes. So the check on the output also stops a damaged
 * stream from being read beyond PACKED.
 */
function decodeSymbols(start: usize, end: usize): bool {
  let next = (position >> 3) + 7;
  let stream = (load<u64>(PACKED + (position >> 3)) & (u64.MAX_VALUE >> 8)) >> (position & 7);
  let available = 56 - (position & 7);
  let to = written;
  let entry = Arrays.word(MAIN_TABLE, i32(stream) & MAIN_MASK);
  while (to <= end) {
    // Refills to at least 56 bits: enough for a length and a distance, and then for the next look-up.
    stream |= load<u64>(next, PACKED) << available;
    next += (63 - available) >> 3;
    available |= 56;
    if (entry & LITERAL) {
      // Four entries always fit in the bits at hand. A test of what is left would be mispredicted.
      let left = 4;
      do {
        store<u16>(to, entry >>> 16);
        to += (entry >> 8) & 3;
        stream >>= entry;
        available -= entry & 0xff;
        entry = Arrays.word(MAIN_TABLE, i32(stream) & MAIN_MASK);
      } while (entry & LITERAL && --left);
      continue;
    }
    if (!(entry & RANGE)) {
      if (entry != 0) break;
      entry = Table.search(MAIN_TABLE + (4 << MAIN_BITS), i32(stream));
      continue;
    }
    const length = Table.valueOf(entry, stream);
    stream >>= entry;
    available -= entry & 0xff;

    entry = Table.lookUp(DISTANCE_TABLE, DISTANCE_BITS, stream);
    const distance = Table.valueOf(entry, stream);
    stream >>= entry;
    available -= entry & 0xff;
    if (u32(distance - 1) >= u32(to - start)) return false;
    // A load fills all 64 bits, so 16 are left even after the longest match. This look-up overlaps the copy.
    entry = Arrays.word(MAIN_TABLE, i32(stream) & MAIN_MASK);
    Match.copy(to, distance, length);
    to += length;
  }
  position = 8 * next - available + (entry & 0xff);
  written = to;
  return to <= end && (entry & END) != 0;
}

/** For each distance under 16: the shuffle that repeats that many bytes, and the length of its whole repeats. */
const REPEATS = memory.data(16 * 16, 16);
const WHOLE_REPEATS = memory.data(16);
for (let distance = 1; distance < 16; distance++) {
  for (let byte = 0; byte < 16; byte++) Arrays.setByte(REPEATS, 16 * distance + byte, byte % distance);
  Arrays.setByte(WHOLE_REPEATS, distance, 16 - (16 % distance));
}

class Match {
  /** Writes whole vectors, so up to 63 bytes too many. What comes next overwrites them. */
  @inline static copy(to: usize, distance: i32, length: i32): void {
    const end = to + length;
    if (distance >= 16) {
      do {
        v128.store(to, v128.load(to - distance));
        v128.store(to, v128.load(to - distance, 16), 16);
      } while ((to += 32) < end);
    } else {
      const pattern = v128.swizzle(v128.load(to - distance), v128.load(REPEATS + 16 * distance));
      const step: usize = load<u8>(WHOLE_REPEATS + distance);
      do {
        v128.store(to, pattern);
        v128.store((to += step), pattern);
        v128.store((to += step), pattern);
        v128.store((to += step), pattern);
      } while ((to += step) < end);
    }
  }
}
