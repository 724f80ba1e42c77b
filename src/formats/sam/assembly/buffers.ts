/** Loops read and write whole vectors, so they may go this far past the end of their data. */
const SLACK = 64;

export const INPUT_BYTES = 1 << 18;
export const INPUT = memory.data(INPUT_BYTES + SLACK, 16);
/** A BAM record grows at most this many times when it is printed, apart from its contig names. */
export const GROWTH = 5;
export const LONGEST_CONTIG_NAME = 256;
export const OUTPUT_BYTES = GROWTH * INPUT_BYTES + 2 * LONGEST_CONTIG_NAME;
export const OUTPUT = memory.data(OUTPUT_BYTES + SLACK, 16);

/** How many bytes the last call wrote to OUTPUT. */
export let written: usize = 0;

export function endOutputAt(to: usize): void {
  written = to - OUTPUT;
}

/** Copies bytes up to the first one that is less than `lowest`, and returns their number. */
export function copyUntilBelow(from: usize, to: usize, lowest: u8): usize {
  let length: usize = 0;
  let stops: i32;
  do {
    const bytes = v128.load(from + length);
    v128.store(to + length, bytes);
    stops = i8x16.bitmask(i8x16.lt_u(bytes, i8x16.splat(lowest)));
    length += 16;
  } while (stops == 0);
  return length - 16 + ctz(stops);
}
