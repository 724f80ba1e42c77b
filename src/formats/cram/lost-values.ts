import { viewOf } from '../../base/support/bytes.js';
import { printable } from '../../base/support/wording.js';
import { cigarStart, Field, Flag, readName, recordEnd, ReferenceId, sequenceStart } from '../bam/record-layout.js';

/** `=` and `X` are the last two. */
const FIRST_EXACT_OPERATION = 7;

/** Gives a function for whole BAM records. It warns once of each kind of value that the CRAM `file` will not keep. */
export function lossWatcher(file: string, warn?: (message: string) => void): (records: Uint8Array) => void {
  const told = new Set<string>();
  return (records) => {
    const view = viewOf(records);
    for (let record = 0; record < records.length; record = recordEnd(view, record)) {
      const loss = lossIn(view, record);
      if (loss === undefined || told.has(loss)) continue;
      told.add(loss);
      const read = printable(readName(view, record));
      warn?.(`${file}: in CRAM, ${loss}, as in read ${read}. Write BAM to keep every value.`);
    }
  };
}

function lossIn(view: DataView, record: number): string | undefined {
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
