import { Field, referenceSpan } from './record-layout.js';

/** The smallest bins of BAI, and of the CSI that we write, span 2^14 bases. */
export const WINDOW_SHIFT = 14;
/** Levels below the root bin. Each splits a bin in eight. */
export const BAI_DEPTH = 5;

export function firstBinOfLevel(level: number): number {
  return ((1 << (3 * level)) - 1) / 7;
}

/** The smallest bin that holds the bases from `start` up to `end`, both from 0 to 2^32. */
export function binOf(start: number, end: number, depth: number): number {
  let first = start >>> WINDOW_SHIFT;
  let last = (end - 1) >>> WINDOW_SHIFT;
  let level = depth;
  for (; level > 0 && first !== last; level--) {
    first >>= 3;
    last >>= 3;
  }
  return level === 0 ? 0 : firstBinOfLevel(level) + first;
}

const UNPLACED_BIN = 4680;

/** Sets a record's own bin field. Past BAI's range it has no meaning, and keeps its low 16 bits. */
export function updateBin(view: DataView, record: number): void {
  const position = view.getInt32(record + Field.Position, true);
  const bin = position < 0 ? UNPLACED_BIN : binOf(position, position + referenceSpan(view, record), BAI_DEPTH);
  view.setUint16(record + Field.Bin, bin, true);
}
