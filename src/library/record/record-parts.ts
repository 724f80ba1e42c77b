import { ByteBuilder } from '../../base/support/bytes.js';
import { updateBin } from '../../formats/bam/binning.js';
import { LONG_CIGAR_GROWTH, moveCigarToTag } from '../../formats/bam/long-cigar.js';
import { cigarStart, Field, recordEnd, sequenceStart, tagsStart } from '../../formats/bam/record-layout.js';
import { findLongCigar, MOST_CIGAR_OPERATIONS, TagAt, tagEnd } from '../../formats/bam/tag-layout.js';
import { checkRecordSize } from './stored-record.js';

/** A BAM record divided into parts that can change size. A long CIGAR is in `cigar`, not among the tags. */
export interface RecordParts {
  readonly fixedFields: Uint8Array;
  /** Includes the terminating NUL. */
  readonly name: Uint8Array;
  readonly cigar: Uint8Array;
  readonly bases: Uint8Array;
  /** There is one for each base, so this also gives the length of the sequence. */
  readonly qualities: Uint8Array;
  readonly tags: readonly Uint8Array[];
}

/** The parts share the record's memory. */
export function splitRecord(view: DataView, record: number): RecordParts {
  const slice = (start: number, end: number): Uint8Array =>
    new Uint8Array(view.buffer, view.byteOffset + start, end - start);
  const [cigar, bases, firstTag] = [cigarStart, sequenceStart, tagsStart].map((find) => find(view, record));
  const qualities = firstTag - view.getInt32(record + Field.SequenceLength, true);
  const longCigar = findLongCigar(view, record);
  const tags: Uint8Array[] = [];
  for (let tag = firstTag, next; tag < recordEnd(view, record); tag = next) {
    next = tagEnd(view, tag);
    if (tag !== longCigar) tags.push(slice(tag, next));
  }
  return {
    fixedFields: slice(record, record + Field.Name),
    name: slice(record + Field.Name, cigar),
    cigar: longCigar === TagAt.Absent ? slice(cigar, bases) : slice(longCigar + 8, tagEnd(view, longCigar)),
    bases: slice(bases, qualities),
    qualities: slice(qualities, firstTag),
    tags,
  };
}

/** Builds a new record, at offset 0 of the returned view. */
export function joinRecord({ fixedFields, name, cigar, bases, qualities, tags }: RecordParts): DataView {
  const pieces = [fixedFields, name, cigar, bases, qualities, ...tags];
  const size = pieces.reduce((sum, { length }) => sum + length, 0);
  checkRecordSize(size + LONG_CIGAR_GROWTH);
  const out = new ByteBuilder(Buffer.allocUnsafe(size + LONG_CIGAR_GROWTH));
  for (const piece of pieces) out.append(piece);
  const { view } = out;
  const operations = cigar.length / 4;
  view.setInt32(Field.Size, size - 4, true);
  view.setUint8(Field.NameLength, name.length);
  view.setInt32(Field.SequenceLength, qualities.length, true);
  if (operations <= MOST_CIGAR_OPERATIONS) view.setUint16(Field.CigarCount, operations, true);
  else moveCigarToTag(out.bytes, 0, operations);
  updateBin(view, 0);
  return view;
}
