export const LARGEST_BLOCK = 65536;
/** Loops read 16 bytes at a time, and may go this far past the end of the data. */
const SLACK = 512;

/** The contents of blocks, if the caller's own buffer is not in this memory. */
export const PLAIN_BYTES = 8 * LARGEST_BLOCK;
export const PLAIN = memory.data(PLAIN_BYTES + 2 * SLACK, 16) + SLACK;
/** The DEFLATE streams. A damaged one may be read for a whole round of steps past its end before that is noticed. */
export const PACKED_BYTES = 8 * LARGEST_BLOCK;
export const PACKED = memory.data(PACKED_BYTES + 4096, 16);
