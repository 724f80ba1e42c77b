import type { ByteString } from '../../base/support/bytes.js';
import { addChecksums, type Checksum } from '../../formats/bam/content-checksum.js';
import { FlagCounts } from './flag-counts.js';
import { type BatchSample, ReadSample } from './read-sample.js';
import { type GroupSurvey, SurveyTotals } from './group-survey.js';

/** What became of the read groups of one batch. */
export interface GroupCounts {
  /** The number of reads for each value of the RG tag, after any edit. */
  readonly readGroups: ReadonlyMap<ByteString, number>;
  /** The number of records whose RG tag was replaced by another. */
  readonly replaced: number;
  /** The @RG lines that have been made from the reads' names. */
  readonly foundLines: Iterable<ByteString>;
  /** The IDs that the reads came with, where those were asked for. */
  readonly oldGroups: Iterable<ByteString>;
}

/** Each field is present only if the read settings ask for it. */
export interface RecordChecksums {
  readonly checksum?: Checksum;
  readonly portableChecksum?: Checksum;
  /** The sum of the records without the tags that the run changes. */
  readonly fingerprint?: Checksum;
  /** The sum of the same records, each tied to the values that those tags are to have. */
  readonly taggedFingerprint?: Checksum;
  /** The sum of the records whose 0x400 flag was cleared or set. */
  readonly duplicateChecksum?: Checksum;
  readonly sample?: BatchSample;
}

/** What a thread counted in one batch. */
export interface BatchCounts extends GroupCounts, RecordChecksums {
  readonly survey?: GroupSurvey;
  /** As `KindCounter.take` gives them. */
  readonly kinds: readonly number[];
  /** Records whose bases were not spelled as BAM spells them. */
  readonly respelled: number;
  /** The number of reads that `--selectRG` left out, and the read groups that they had. */
  readonly leftOut?: number;
  readonly leftOutGroups?: Iterable<ByteString>;
  /** The cell barcodes, if the batch is part of their sample. */
  readonly barcodes?: Iterable<ByteString>;
  /** Those of the sought tags that some record had, before any edit. */
  readonly foundTags?: Iterable<number>;
  /** For each tag that names a contig which the output lacks, one such name. */
  readonly lostNames?: ReadonlyMap<string, ByteString>;
}

const SUMS = ['checksum', 'portableChecksum', 'fingerprint', 'taggedFingerprint', 'duplicateChecksum'] as const;

/** The counts of all the records taken from an input, or from several. */
export class Tally {
  records = 0;
  replaced = 0;
  respelled = 0;
  leftOut = 0;
  checksum: Checksum = [0, 0];
  portableChecksum: Checksum = [0, 0];
  fingerprint: Checksum = [0, 0];
  taggedFingerprint: Checksum = [0, 0];
  duplicateChecksum: Checksum = [0, 0];
  readonly flags = new FlagCounts();
  /** Empty in a sum of tallies. */
  readonly sample = new ReadSample();
  readonly readGroups = new Map<ByteString, number>();
  readonly foundLines = new Set<ByteString>();
  readonly oldGroups = new Set<ByteString>();
  readonly leftOutGroups = new Set<ByteString>();
  readonly foundTags = new Set<number>();
  readonly lostNames = new Map<string, ByteString>();
  /** These two are not included in a sum. */
  readonly survey = new SurveyTotals();
  readonly barcodes = new Set<ByteString>();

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
    for (const barcode of counts.barcodes ?? []) this.barcodes.add(barcode);
    const { kinds, sample, survey } = counts;
    if (survey) this.survey.add(survey);
    if (sample) this.sample.add(sample);
    this.flags.addKinds(kinds);
  }

  /** Takes out records that have been counted here, and are not written. */
  subtract(removed: Tally): void {
    this.records -= removed.records;
    this.flags.subtract(removed.flags);
    for (const sum of SUMS) this[sum] = addChecksums(this[sum], [-removed[sum][0], -removed[sum][1]]);
    for (const [id, reads] of removed.readGroups) {
      const left = (this.readGroups.get(id) ?? 0) - reads;
      if (left === 0) this.readGroups.delete(id);
      else this.readGroups.set(id, left);
    }
  }

  private addTotals(records: number, counts: Omit<BatchCounts, 'kinds' | 'sample' | 'survey'>): void {
    this.records += records;
    this.replaced += counts.replaced;
    for (const line of counts.foundLines) this.foundLines.add(line);
    for (const id of counts.oldGroups) this.oldGroups.add(id);
    this.respelled += counts.respelled;
    this.leftOut += counts.leftOut ?? 0;
    for (const id of counts.leftOutGroups ?? []) this.leftOutGroups.add(id);
    for (const key of counts.foundTags ?? []) this.foundTags.add(key);
    for (const [tag, name] of counts.lostNames ?? []) this.lostNames.set(tag, name);
    for (const sum of SUMS) {
      if (counts[sum]) this[sum] = addChecksums(this[sum], counts[sum]);
    }
    for (const [id, reads] of counts.readGroups) this.readGroups.set(id, (this.readGroups.get(id) ?? 0) + reads);
  }
}
