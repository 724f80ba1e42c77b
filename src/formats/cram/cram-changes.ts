/* The values that CRAM, as samtools writes it, does not keep. The manual lists the same three. */
import { viewOf } from '../../base/support/bytes.js';
import { cigarStart, Field, Flag, recordEnd, ReferenceId, sequenceStart } from '../bam/record-layout.js';
import { findLongCigar, TagAt, tagEnd } from '../bam/tag-layout.js';

export interface CramChange {
  /** The SAM field that changes. */
  readonly field: string;
  readonly description: string;
  appliesTo(view: DataView, record: number): boolean;
}

const MATCH = 0;
/** `=` and `X` are the last two operations. */
const FIRST_EXACT_OPERATION = 7;

const EXACT_MATCHES: CramChange = {
  field: 'CIGAR',
  description: '= and X in a CIGAR become M',
  appliesTo(view, record) {
    if (hasFlag(view, record, Flag.Unmapped)) return false;
    const { start, end } = cigarOf(view, record);
    for (let at = start; at < end; at += 4) if ((view.getUint8(at) & 15) >= FIRST_EXACT_OPERATION) return true;
    return false;
  },
};

const UNMAPPED_ALIGNMENT: CramChange = {
  field: 'MAPQ or CIGAR',
  description: 'an unmapped read loses its MAPQ and CIGAR',
  appliesTo: (view, record) =>
    hasFlag(view, record, Flag.Unmapped) &&
    (view.getUint16(record + Field.CigarCount, true) > 0 || view.getUint8(record + Field.MappingQuality) > 0),
};

const UNPAIRED_MATE: CramChange = {
  field: 'RNEXT',
  description: 'an unpaired read loses its RNEXT',
  appliesTo: (view, record) =>
    !hasFlag(view, record, Flag.Paired) && view.getInt32(record + Field.MateReference, true) !== ReferenceId.None,
};

export const CRAM_CHANGES: readonly CramChange[] = [EXACT_MATCHES, UNMAPPED_ALIGNMENT, UNPAIRED_MATE];

/** A copy of the BAM record with exactly these changes made, or undefined if none applies to it. */
export function afterCramChanges(view: DataView, record: number): DataView | undefined {
  const hasExactMatches = EXACT_MATCHES.appliesTo(view, record);
  const losesAlignment = UNMAPPED_ALIGNMENT.appliesTo(view, record);
  const losesMate = UNPAIRED_MATE.appliesTo(view, record);
  if (!hasExactMatches && !losesAlignment && !losesMate) return undefined;

  const { start, end, isInTag } = cigarOf(view, record);
  const bytesOf = (from: number, to: number): Uint8Array =>
    new Uint8Array(view.buffer, view.byteOffset + from, to - from);
  const cigar = losesAlignment
    ? new Uint8Array()
    : hasExactMatches
      ? withPlainMatches(view, start, end)
      : bytesOf(start, end);
  const changed = viewOf(Buffer.concat([bytesOf(record, start), cigar, bytesOf(end, recordEnd(view, record))]));
  changed.setInt32(Field.Size, changed.byteLength - 4, true);
  if (isInTag) changed.setInt32(start - record - 4, cigar.length / 4, true);
  else changed.setUint16(Field.CigarCount, cigar.length / 4, true);
  if (losesAlignment) changed.setUint8(Field.MappingQuality, 0);
  if (losesMate) changed.setInt32(Field.MateReference, ReferenceId.None, true);
  return changed;
}

/** `=` and `X` become `M`, and neighbours of the same kind become one operation. */
function withPlainMatches(view: DataView, start: number, end: number): Uint8Array {
  const cigar = Buffer.allocUnsafe(end - start);
  let length = 0;
  for (let at = start; at < end; at += 4) {
    const word = view.getUint32(at, true);
    const operation = (word & 15) >= FIRST_EXACT_OPERATION ? MATCH : word & 15;
    const extendsLast = length > 0 && (cigar[length - 4] & 15) === operation;
    const before = extendsLast ? cigar.readUInt32LE((length -= 4)) : operation;
    length = cigar.writeUInt32LE((before + (word >>> 4) * 16) >>> 0, length);
  }
  return cigar.subarray(0, length);
}

/** Where the record's true CIGAR is. A very long one is in the CG tag, after its type and count. */
function cigarOf(view: DataView, record: number): { start: number; end: number; isInTag: boolean } {
  const tag = findLongCigar(view, record);
  return tag === TagAt.Absent
    ? { start: cigarStart(view, record), end: sequenceStart(view, record), isInTag: false }
    : { start: tag + 8, end: tagEnd(view, tag), isInTag: true };
}

function hasFlag(view: DataView, record: number, flag: Flag): boolean {
  return (view.getUint16(record + Field.Flag, true) & flag) !== 0;
}
