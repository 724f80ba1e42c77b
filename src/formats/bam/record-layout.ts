import { byteStringAt, fromByteString } from '../../base/support/bytes.js';
import { Consumes, Field, Flag } from './layout-constants.js';

export { Consumes, Field, Flag, LAST_POSITION, LONGEST_NAME, ReferenceId } from './layout-constants.js';

export function recordEnd(view: DataView, record: number): number {
  return record + 4 + view.getInt32(record + Field.Size, true);
}

export function cigarStart(view: DataView, record: number): number {
  return record + Field.Name + view.getUint8(record + Field.NameLength);
}

export function sequenceStart(view: DataView, record: number): number {
  return cigarStart(view, record) + 4 * view.getUint16(record + Field.CigarCount, true);
}

export function tagsStart(view: DataView, record: number): number {
  const bases = view.getUint32(record + Field.SequenceLength, true);
  return sequenceStart(view, record) + ((bases + 1) >>> 1) + bases;
}

export function readName(view: DataView, record: number): string {
  return fromByteString(byteStringAt(view, record + Field.Name, cigarStart(view, record) - 1));
}

/** The total length of the CIGAR operations between `start` and `end` whose kind is in `operations`. */
export function cigarLength(view: DataView, start: number, end: number, operations: Consumes): number {
  let length = 0;
  for (let at = start; at < end; at += 4) {
    const operation = view.getInt32(at, true);
    length += (operation >>> 4) & -((operations >> (operation & 15)) & 1);
  }
  return length;
}

/** The number of reference bases that a record covers, for regions and indexes. An unmapped record covers one. */
export function referenceSpan(view: DataView, record: number): number {
  if (view.getUint16(record + Field.Flag, true) & Flag.Unmapped) return 1;
  return cigarLength(view, cigarStart(view, record), sequenceStart(view, record), Consumes.Reference) || 1;
}
