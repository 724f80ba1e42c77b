import { Field, referenceSpan } from './record-layout.js';

/** The smallest bins span 2^14 bases, in a BAI index and in the CSI indexes that we write. */
export const WINDOW_SHIFT = 14;
/** The number of levels below the root bin of a BAI index. Each level divides a bin into eight. */
export const BAI_DEPTH = 5;

export function firstBinOfLevel(level: number): number {
  return ((1 << (3 * level)) - 1) / 7;
}

/** The smallest bin that contains the 0-based range [start, end), like reg2bin in the SAM specification. */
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

/** Sets a record's bin field. Beyond the range of BAI the field has no meaning, so only the low 16 bits are stored. */
export function updateBin(view: DataView, record: number): void {
  const position = view.getInt32(record + Field.Position, true);
  const bin = position < 0 ? UNPLACED_BIN : binOf(position, position + referenceSpan(view, record), BAI_DEPTH);
  view.setUint16(record + Field.Bin, bin, true);
}
