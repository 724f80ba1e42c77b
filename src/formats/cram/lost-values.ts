import { viewOf } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { printable } from '../../base/support/wording.js';
import { cigarStart, Field, Flag, readName, recordEnd, ReferenceId, sequenceStart } from '../bam/record-layout.js';

/** `=` and `X` are the last two. */
const FIRST_EXACT_OPERATION = 7;

/** Looks at the records that go into the CRAM `file`, and warns once about each kind of value that CRAM changes. */
export class LossWatcher {
  private readonly told = new Set<string>();
  private readWithoutCigar: string | undefined;

  constructor(
    private readonly file: string,
    private readonly warn?: (message: string) => void,
  ) {}

  /** Takes whole BAM records. */
  add(records: Uint8Array): void {
    const view = viewOf(records);
    for (let record = 0; record < records.length; record = recordEnd(view, record)) {
      if (lacksCigar(view, record)) this.readWithoutCigar ??= printable(readName(view, record));
      const loss = lossIn(view, record);
      if (loss === undefined || this.told.has(loss)) continue;
      this.told.add(loss);
      const read = printable(readName(view, record));
      this.warn?.(`${this.file}: in CRAM, ${loss}, as in read ${read}. Write BAM to keep every value.`);
    }
  }

  /** Replaces the message for a failure of samtools, if the read that caused it is known. */
  explain(failure: MergeBamError): MergeBamError {
    if (this.readWithoutCigar === undefined || !failure.message.includes('CIGAR and query')) return failure;
    const cause = `read ${this.readWithoutCigar} is mapped and has bases but no CIGAR, which samtools cannot store`;
    return new MergeBamError(failure.code, `Cannot write ${this.file}: ${cause}. Write BAM instead.`, {
      cause: failure,
    });
  }
}

function lacksCigar(view: DataView, record: number): boolean {
  return (
    view.getUint16(record + Field.CigarCount, true) === 0 &&
    !(view.getUint16(record + Field.Flag, true) & Flag.Unmapped) &&
    view.getInt32(record + Field.SequenceLength, true) > 0
  );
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
