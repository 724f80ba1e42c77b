/*
 * CRC32, several times as fast as tables alone give it, by first shortening the message without changing its CRC.
 *
 * x^300 + x^155 + x^117 + x^89 + 1 is a multiple of CRC32's polynomial, and stays one with x^128 in place of x.
 * So a 16-byte word may be dropped if it is added to the words 145, 183, 211 and 300 places further on.
 */
import { LARGEST_BLOCK } from './buffers';

const WORD = 16;
const LAG_1 = 145 * WORD;
const LAG_2 = 183 * WORD;
const LAG_3 = 211 * WORD;
const LAG_4 = 300 * WORD;
const POLYNOMIAL = 0xedb88320;
const TABLE_BYTES = 1024;

/** The folded message. The LAG_4 bytes before it stay zero. */
const FOLDED = memory.data(LAG_4 + LARGEST_BLOCK + 4 * WORD, 64) + LAG_4;
/** Table `n` has the register that each byte leaves when `n` zeros follow it. */
const TABLES = memory.data(8 * TABLE_BYTES, 64);
for (let byte: u32 = 0; byte < 256; byte++) {
  for (let bit = 1, register = byte; bit <= 64; bit++) {
    register = (register >>> 1) ^ (POLYNOMIAL & -(register & 1));
    if (bit % 8 == 0) store<u32>(TABLES + (bit / 8 - 1) * TABLE_BYTES + 4 * byte, register);
  }
}

/** For at most LARGEST_BLOCK bytes. */
export function crc32(message: usize, size: i32): u32 {
  if (size < 2 * LAG_4) return ~feed(u32.MAX_VALUE, message, message + size);
  return ~feed(0, fold(message, size), FOLDED + size);
}

/**
 * Folds a message into the last few thousand of the first `size` bytes of FOLDED, and returns their address.
 * Its first four bytes count as inverted, which stands for a register that starts as all ones.
 */
function fold(message: usize, size: i32): usize {
  const rest = FOLDED + (size & -WORD) - LAG_4;
  v128.store(FOLDED, v128.xor(v128.load(message), i32x4(-1, 0, 0, 0)));
  for (let at = FOLDED - LAG_4 + WORD, from = message + WORD; at < rest - LAG_4; at += 4 * WORD, from += 4 * WORD) {
    v128.store(at, Word.folded(at, from), LAG_4);
    v128.store(at, Word.folded(at + WORD, from + WORD), LAG_4 + WORD);
    v128.store(at, Word.folded(at + 2 * WORD, from + 2 * WORD), LAG_4 + 2 * WORD);
    v128.store(at, Word.folded(at + 3 * WORD, from + 3 * WORD), LAG_4 + 3 * WORD);
  }
  memory.copy(rest, message + rest - FOLDED, FOLDED + size - rest);
  addDropped(rest, LAG_1);
  addDropped(rest, LAG_2);
  addDropped(rest, LAG_3);
  addDropped(rest, LAG_4);
  return rest;
}

function addDropped(rest: usize, lag: i32): void {
  for (let at = rest; at < rest + lag; at += WORD) v128.store(at, v128.xor(v128.load(at), v128.load(at - lag)));
}

function feed(register: u32, at: usize, end: usize): u32 {
  for (; at + 8 <= end; at += 8)
    register = Word.through(load<u32>(at, 4), 0) ^ Word.through(load<u32>(at) ^ register, 4);
  for (; at < end; at++) register = (register >>> 8) ^ load<u32>(TABLES + 4 * ((register ^ load<u8>(at)) & 0xff));
  return register;
}

class Word {
  /** The message's word at `from`, with the four dropped words that fall on it. The oldest of them is at `at`. */
  @inline static folded(at: usize, from: usize): v128 {
    const near = v128.xor(v128.load(at, LAG_4 - LAG_1), v128.load(at, LAG_4 - LAG_2));
    const far = v128.xor(v128.load(at, LAG_4 - LAG_3), v128.load(at));
    return v128.xor(v128.load(from), v128.xor(near, far));
  }

  /** The register that four bytes leave when so many `zeros` follow them. */
  @inline static through(bytes: u32, zeros: i32): u32 {
    const tables = TABLES + zeros * TABLE_BYTES;
    const early =
      load<u32>(tables + 4 * (bytes & 0xff), 3 * TABLE_BYTES) ^
      load<u32>(tables + 4 * ((bytes >>> 8) & 0xff), 2 * TABLE_BYTES);
    return (
      early ^ (load<u32>(tables + 4 * ((bytes >>> 16) & 0xff), TABLE_BYTES) ^ load<u32>(tables + 4 * (bytes >>> 24)))
    );
  }
}
