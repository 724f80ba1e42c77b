export const LARGEST_BLOCK = 65536;
/** A parser is given at most this many bytes at a time. */
export const LONGEST_STRETCH = 1024;
/** Loops read and write 16 bytes at a time, and may go this far past either end of the data. */
export const SLACK = 512;

/** The bytes of a block. Positions count from here. */
export const PLAIN = memory.data(LARGEST_BLOCK + 2 * SLACK, 16) + SLACK;
/** The DEFLATE stream. The encoder may write far more than a block before it sees that storing is better. */
export const PACKED = memory.data(4 * LARGEST_BLOCK, 16);

export class Block {
  /** How many bytes of PLAIN the encoder was given. */
  static size: i32 = 0;
  /** Searches less, for level 1. */
  static isQuick: bool = false;
}
