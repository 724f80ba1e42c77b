import { cigarStart, Field, Flag, ReferenceId, sequenceStart } from '../bam/record-layout.js';

/** `=` and `X` are the last two. */
const FIRST_EXACT_OPERATION = 7;

/** What CRAM has no place for in this BAM record, as a clause. */
export function valueLostInCram(view: DataView, record: number): string | undefined {
  const flag = view.getUint16(record + Field.Flag, true);
  const cigar = cigarStart(view, record);
  const cigarEnd = sequenceStart(view, record);
  if (flag & Flag.Unmapped && (cigarEnd > cigar || view.getUint8(record + Field.MappingQuality) > 0))
    return 'an unmapped read loses its MAPQ and CIGAR';
  if (!(flag & Flag.Paired) && view.getInt32(record + Field.MateReference, true) !== ReferenceId.None)
    return 'an unpaired read loses its RNEXT';
  for (let at = cigar; at < cigarEnd; at += 4)
    if ((view.getUint8(at) & 15) >= FIRST_EXACT_OPERATION) return '= and X in a CIGAR become M';
  return undefined;
}
