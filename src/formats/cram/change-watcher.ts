import { viewOf } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { plural, printable } from '../../base/support/wording.js';
import { Field, Flag, readName, recordEnd } from '../bam/record-layout.js';
import type { References } from '../header/references.js';
import { CRAM_CHANGES, type CramChange } from './cram-changes.js';
import { outsideItsContig } from './samtools/stray-reads.js';

/**
 * What to do about a value that CRAM does not keep. `warn` reports the first read at once, and `count` reports the
 * number of reads at the end. `refuse` is for a run whose verification would fail, which need not go on until then.
 */
export type ChangePolicy = 'warn' | 'count' | 'refuse';

/** Looks at the records on their way into the CRAM `file`, for values that it cannot hold. */
export class ChangeWatcher {
  private readonly seen = new Map<CramChange, { readonly firstRead: string; reads: number }>();
  private readWithoutCigar: string | undefined;
  /** The contig of the first read that is mapped at position 0. */
  private contigOfReadAtZero: number | undefined;

  constructor(
    private readonly file: string,
    private readonly policy: ChangePolicy = 'warn',
    private readonly warn?: (message: string) => void,
  ) {}

  /** Takes whole BAM records. */
  add(records: Uint8Array): void {
    const view = viewOf(records);
    for (let record = 0; record < records.length; record = recordEnd(view, record)) {
      if (lacksCigar(view, record)) this.readWithoutCigar ??= printable(readName(view, record));
      if (isMappedAtZero(view, record)) this.contigOfReadAtZero ??= view.getInt32(record + Field.Reference, true);
      for (const change of CRAM_CHANGES) {
        if (!change.appliesTo(view, record)) continue;
        const seen = this.seen.get(change);
        if (seen) seen.reads++;
        else this.noteFirst(change, printable(readName(view, record)));
      }
    }
  }

  finish(): void {
    if (this.policy !== 'count') return;
    for (const [{ description }, { firstRead, reads }] of this.seen) {
      const count = `This changed ${plural(reads, 'read')}, of which the first is ${firstRead}`;
      this.warn?.(`${this.file}: in CRAM, ${description}. ${count}. --allowCramChanges allows that.`);
    }
  }

  /** Replaces the message for a failure of samtools, if the read that caused it is known. */
  explain(failure: MergeBamError, references: References): MergeBamError {
    if (this.contigOfReadAtZero !== undefined && failure.message.includes('position <= 0'))
      return outsideItsContig(this.file, references, this.contigOfReadAtZero, 0);
    if (this.readWithoutCigar === undefined || !failure.message.includes('CIGAR and query')) return failure;
    const cause = `read ${this.readWithoutCigar} is mapped and has bases but no CIGAR, which samtools cannot store`;
    return new MergeBamError(failure.code, `Cannot write ${this.file}: ${cause}. Write BAM instead.`, {
      cause: failure,
    });
  }

  private noteFirst(change: CramChange, read: string): void {
    const { file, policy } = this;
    const { field, description } = change;
    this.seen.set(change, { firstRead: read, reads: 1 });
    if (policy === 'warn')
      this.warn?.(`${file}: in CRAM, ${description}, as in read ${read}. Write BAM to keep every value.`);
    if (policy !== 'refuse') return;
    throw new MergeBamError(
      'VERIFY_FAILED',
      `Verification of ${file} failed: the ${field} of read ${read} would change, because in CRAM ${description}. ` +
        'The output was not saved, so keep the input files. Write BAM to keep every value, or add ' +
        '--allowCramChanges to accept such changes and verify everything else.',
    );
  }
}

function lacksCigar(view: DataView, record: number): boolean {
  return (
    view.getUint16(record + Field.CigarCount, true) === 0 &&
    !(view.getUint16(record + Field.Flag, true) & Flag.Unmapped) &&
    view.getInt32(record + Field.SequenceLength, true) > 0
  );
}

function isMappedAtZero(view: DataView, record: number): boolean {
  return (
    view.getInt32(record + Field.Position, true) < 0 &&
    view.getInt32(record + Field.Reference, true) >= 0 &&
    !(view.getUint16(record + Field.Flag, true) & Flag.Unmapped)
  );
}
