/*
 * CRC32, several times as fast as tables alone give it, by first shortening the message without changing its CRC.
 *
 * x^300 + x^155 + x^117 + x^89 + 1 is a multiple of CRC32's polynomial, and stays one with x^16 or x^128 in place of x.
 * So a word of 2 or 16 bytes may be dropped if it is added to the words 145, 183, 211 and 300 places further on.
 * Long words keep all vectors aligned, and short ones then shorten what those leave.
 */
import { LARGEST_BLOCK } from './buffers';

const VECTOR = 16;
const LAG_1 = 145;
const LAG_2 = 183;
const LAG_3 = 211;
const LAG_4 = 300;
const POLYNOMIAL = 0xedb88320;
const TABLE_BYTES = 1024;

/** The message after each folding. The LAG_4 words before each stay zero. */
const FOLDED = memory.data(LAG_4 * VECTOR + LARGEST_BLOCK + 4 * VECTOR, 64) + LAG_4 * VECTOR;
const FOLDED_AGAIN = memory.data(2 * LAG_4 * VECTOR + 4 * VECTOR, 64) + LAG_4 * VECTOR;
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
  if (size < 2 * LAG_4 * VECTOR) return ~feed(u32.MAX_VALUE, message, message + size);
  // Inverting the first four bytes stands for a register that starts as all ones.
  const rest = fold<v128>(message, size, i32x4(-1, 0, 0, 0), FOLDED);
  const restSize = i32(FOLDED + size - rest);
  return ~feed(0, fold<u16>(rest, restSize, i32x4.splat(0), FOLDED_AGAIN), FOLDED_AGAIN + restSize);
}

/** Folds a message into about the last LAG_4 words of the first `size` bytes at `to`, and returns their address. */
function fold<Word>(message: usize, size: i32, inverted: v128, to: usize): usize {
  const rest = to + ((size - LAG_4 * sizeof<Word>()) & -VECTOR);
  const end = rest - LAG_4 * sizeof<Word>();
  v128.store(to, v128.xor(v128.load(message), inverted));
  let from = message + VECTOR;
  for (let at = to + VECTOR - LAG_4 * sizeof<Word>(); at < end; at += 4 * VECTOR, from += 4 * VECTOR) {
    Step.fold<Word>(at, from);
    Step.fold<Word>(at + VECTOR, from + VECTOR);
    Step.fold<Word>(at + 2 * VECTOR, from + 2 * VECTOR);
    Step.fold<Word>(at + 3 * VECTOR, from + 3 * VECTOR);
  }
  memory.copy(rest, message + rest - to, to + size - rest);
  addDropped(rest, LAG_1 * sizeof<Word>());
  addDropped(rest, LAG_2 * sizeof<Word>());
  addDropped(rest, LAG_3 * sizeof<Word>());
  addDropped(rest, LAG_4 * sizeof<Word>());
  return rest;
}

function addDropped(rest: usize, lag: i32): void {
  let at = rest;
  for (; at + VECTOR <= rest + lag; at += VECTOR) v128.store(at, v128.xor(v128.load(at), v128.load(at - lag)));
  for (; at < rest + lag; at += 2) store<u16>(at, load<u16>(at) ^ load<u16>(at - lag));
}

function feed(register: u32, at: usize, end: usize): u32 {
  for (; at + 8 <= end; at += 8)
    register = Step.through(load<u32>(at, 4), 0) ^ Step.through(load<u32>(at) ^ register, 4);
  for (; at < end; at++) register = (register >>> 8) ^ load<u32>(TABLES + 4 * ((register ^ load<u8>(at)) & 0xff));
  return register;
}

class Step {
  /** Stores the message's vector at `from`, with the dropped words that fall on it. The oldest of them are at `at`. */
  @inline static fold<Word>(at: usize, from: usize): void {
    const near = v128.xor(
      v128.load(at, (LAG_4 - LAG_1) * sizeof<Word>()),
      v128.load(at, (LAG_4 - LAG_2) * sizeof<Word>()),
    );
    const far = v128.xor(v128.load(at, (LAG_4 - LAG_3) * sizeof<Word>()), v128.load(at));
    v128.store(at, v128.xor(v128.load(from), v128.xor(near, far)), LAG_4 * sizeof<Word>());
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
