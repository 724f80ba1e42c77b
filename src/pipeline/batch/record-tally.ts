import type { ByteString } from '../../base/support/bytes.js';
import { addChecksums, type Checksum } from '../../formats/bam/content-checksum.js';
import { FlagCounts } from './flag-counts.js';

/** What a thread counted in one batch. */
export interface BatchCounts {
  /** As `KindCounter.take` gives them. */
  readonly kinds: readonly number[];
  readonly readGroups: ReadonlyMap<ByteString, number>;
  /** Records that came with an RG tag. */
  readonly tagged: number;
  /** Records whose bases were not spelled as BAM spells them. */
  readonly respelled: number;
  readonly checksum: Checksum;
}

/** The counts of all the records taken from an input, or from several. */
export class Tally {
  records = 0;
  tagged = 0;
  respelled = 0;
  checksum: Checksum = [0, 0];
  readonly flags = new FlagCounts();
  /** Reads for each value of the RG tag, after any stamp. */
  readonly readGroups = new Map<ByteString, number>();

  static sum(tallies: readonly Tally[]): Tally {
    const sum = new Tally();
    for (const tally of tallies) {
      sum.addTotals(tally.records, tally);
      sum.flags.addAll(tally.flags);
    }
    return sum;
  }

  addBatch(records: number, counts: BatchCounts): void {
    this.addTotals(records, counts);
    const { kinds } = counts;
    for (let at = 0; at < kinds.length; at += 3) this.flags.add(kinds[at], kinds[at + 1], kinds[at + 2]);
  }

  private addTotals(records: number, counts: Omit<BatchCounts, 'kinds'>): void {
    this.records += records;
    this.tagged += counts.tagged;
    this.respelled += counts.respelled;
    this.checksum = addChecksums(this.checksum, counts.checksum);
    for (const [id, reads] of counts.readGroups) this.readGroups.set(id, (this.readGroups.get(id) ?? 0) + reads);
  }
}
