import { viewOf } from '../../base/support/bytes.js';
import { RecordFault } from './record-fault.js';
import { cigarLength, cigarStart, Consumes, Field, recordEnd } from './record-layout.js';
import { placeholderCigar, findTag, LONGEST_CIGAR_OPERATION, TagAt, TagKey, TagType } from './tag-layout.js';

/** The bytes that a record gains: 8 for the placeholder CIGAR, and 8 for the CG tag's key, types and count. */
export const LONG_CIGAR_GROWTH = 16;

/**
 * Moves a CIGAR with more `operations` than n_cigar_op can hold into a CG tag at the end of the record, and returns
 * the record's new end. There must be LONG_CIGAR_GROWTH free bytes after the record.
 */
export function moveCigarToTag(bytes: Uint8Array, record: number, operations: number): number {
  const view = viewOf(bytes);
  const start = cigarStart(view, record);
  const end = start + 4 * operations;
  const cigar = Uint8Array.from(bytes.subarray(start, end));
  const referenceBases = cigarLength(view, start, end, Consumes.Reference);
  if (referenceBases > LONGEST_CIGAR_OPERATION) {
    throw new RecordFault(
      'its CIGAR has more than 65,535 operations and spans 2^28 bases or more, which BAM cannot store',
      'LIMIT_EXCEEDED',
    );
  }
  const tag = recordEnd(view, record) - cigar.length + 8;
  bytes.copyWithin(start + 8, end, recordEnd(view, record));
  const placeholder = placeholderCigar(view.getInt32(record + Field.SequenceLength, true), referenceBases);
  placeholder.forEach((operation, count) => view.setUint32(start + 4 * count, operation, true));
  view.setUint16(record + Field.CigarCount, placeholder.length, true);
  view.setInt32(record + Field.Size, tag - record - 4, true);
  if (findTag(view, record, TagKey.LongCigar) !== TagAt.Absent) {
    throw new RecordFault(
      'it already has a CG tag, but BAM needs that tag to store its CIGAR of more than 65,535 operations',
    );
  }
  view.setUint32(tag, TagKey.LongCigar | (TagType.Array << 16) | (TagType.Uint32 << 24), true);
  view.setUint32(tag + 4, operations, true);
  bytes.set(cigar, tag + 8);
  view.setInt32(record + Field.Size, tag + 8 + cigar.length - record - 4, true);
  return recordEnd(view, record);
}
