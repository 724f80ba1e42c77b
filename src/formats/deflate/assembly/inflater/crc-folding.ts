/*
 * Shortens a message without changing its CRC32, three times as fast as node:zlib reads it.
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

/** Zeros lie before it. */
export const FOLDED = memory.data(LAG_4 + LARGEST_BLOCK, WORD) + LAG_4;

/**
 * Folds a message of more than 300 words into the last few thousand of the first `size` bytes of FOLDED, and gives
 * where those start. Its first four bytes count as inverted, which stands for a register that starts as all ones.
 */
export function foldMessage(message: usize, size: i32): i32 {
  const rest = FOLDED + (size & -WORD) - LAG_4;
  v128.store(FOLDED, v128.xor(v128.load(message), i32x4(-1, 0, 0, 0)));
  for (let at = FOLDED - LAG_4 + WORD, from = message + WORD; at < rest - LAG_4; at += WORD, from += WORD) {
    const near = v128.xor(v128.load(at, LAG_4 - LAG_1), v128.load(at, LAG_4 - LAG_2));
    const far = v128.xor(v128.load(at, LAG_4 - LAG_3), v128.load(at));
    v128.store(at, v128.xor(v128.load(from), v128.xor(near, far)), LAG_4);
  }
  memory.copy(rest, message + rest - FOLDED, FOLDED + size - rest);
  addDropped(rest, LAG_1);
  addDropped(rest, LAG_2);
  addDropped(rest, LAG_3);
  addDropped(rest, LAG_4);
  return i32(rest - FOLDED);
}

function addDropped(rest: usize, lag: i32): void {
  for (let at = rest; at < rest + lag; at += WORD) v128.store(at, v128.xor(v128.load(at), v128.load(at - lag)));
}
