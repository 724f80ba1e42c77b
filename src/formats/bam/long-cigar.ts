import { viewOf } from '../../base/support/bytes.js';
import { RecordFault } from './record-fault.js';
import { cigarLength, cigarStart, Consumes, Field, recordEnd } from './record-layout.js';
import { cigarStandIn, findTag, LONGEST_CIGAR_OPERATION, TagAt, TagKey, TagType } from './tag-layout.js';

/** The stand-in, and the tag's key, types and count. */
export const LONG_CIGAR_GROWTH = 16;

/**
 * Takes a record that was laid out with more `operations` than its count field can hold, and moves them to a CG tag
 * at its end. There must be LONG_CIGAR_GROWTH bytes of room. Gives the record's new end.
 */
export function moveCigarToTag(bytes: Uint8Array, record: number, operations: number): number {
  const view = viewOf(bytes);
  const start = cigarStart(view, record);
  const end = start + 4 * operations;
  const cigar = Uint8Array.from(bytes.subarray(start, end));
  const referenceBases = cigarLength(view, start, end, Consumes.Reference);
  if (referenceBases > LONGEST_CIGAR_OPERATION) {
    throw new RecordFault('its CIGAR has over 65,535 operations and spans 2^28 bases or more', 'LIMIT_EXCEEDED');
  }
  const tag = recordEnd(view, record) - cigar.length + 8;
  bytes.copyWithin(start + 8, end, recordEnd(view, record));
  const standIn = cigarStandIn(view.getInt32(record + Field.SequenceLength, true), referenceBases);
  standIn.forEach((operation, count) => view.setUint32(start + 4 * count, operation, true));
  view.setUint16(record + Field.CigarCount, standIn.length, true);
  view.setInt32(record + Field.Size, tag - record - 4, true);
  if (findTag(view, record, TagKey.LongCigar) !== TagAt.Absent) {
    throw new RecordFault('it has a CG tag, where BAM must keep a CIGAR of over 65,535 operations');
  }
  view.setUint32(tag, TagKey.LongCigar | (TagType.Array << 16) | (TagType.Uint32 << 24), true);
  view.setUint32(tag + 4, operations, true);
  bytes.set(cigar, tag + 8);
  view.setInt32(record + Field.Size, tag + 8 + cigar.length - record - 4, true);
  return recordEnd(view, record);
}
