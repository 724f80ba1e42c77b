export const LARGEST_BLOCK = 65536;
/** Loops read and write many bytes at a time, and may go this far past either end of the data. */
export const SLACK = 512;

/** The bytes of a block, with zeros before and after them. Positions count from here. */
export const PLAIN = memory.data(LARGEST_BLOCK + 2 * SLACK, 16) + SLACK;
/** The DEFLATE stream. The encoder may write far more than a block before it sees that storing is better. */
export const PACKED = memory.data(4 * LARGEST_BLOCK, 16);
