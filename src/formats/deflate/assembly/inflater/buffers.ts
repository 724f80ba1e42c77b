export const LARGEST_BLOCK = 65536;
/** Loops write 16 bytes at a time, and may go this far past the end of the data. */
const SLACK = 512;

/** The contents of a block, if the caller's own buffer is not in this memory. */
export const PLAIN = memory.data(LARGEST_BLOCK + 2 * SLACK, 16) + SLACK;
/** The DEFLATE stream. A damaged one may be read far past its end before that is noticed. */
export const PACKED = memory.data(4 * LARGEST_BLOCK, 16);
