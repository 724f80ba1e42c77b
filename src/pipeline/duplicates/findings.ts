import type { Checksum } from '../../formats/bam/content-checksum.js';
import { Flag } from '../../formats/bam/record-layout.js';
import { DuplicateChecksum } from '../summaries/duplicate-flags.js';
import { takesPart } from '../summaries/summaries.js';
import { flagAt, mixed, Role, Summary } from '../summaries/summary-layout.js';
import { bucketOf, BUCKETS } from './waiting-room.js';
import { ReusedList } from './reused-list.js';

/** The options that decide which reads are duplicates, apart from the UMI. It is plain data. */
export interface MarkingRules {
  readonly opticalDistance: number;
  readonly wholeTemplates: boolean;
}

/** What is counted for each library. Paired reads are counted one by one. */
export const enum Count {
  UnpairedReads,
  PairedReads,
  SecondaryOrSupplementary,
  Unmapped,
  UnpairedDuplicates,
  PairedDuplicates,
  /** Pairs that have no duplicates. */
  LonePairs,
  WithUmi,
  Width,
}

/** What a job has decided, and the summaries that it passes on because it has not seen all that they depend on. */
export interface JobFindings {
  /** The numbers of the records that are duplicates. */
  readonly duplicates: Float64Array;
  readonly checksum: Checksum;
  /** The counts of each library in turn. */
  readonly counts: Int32Array;
  /** For each set of two or more pairs: its library, its size and the number of its optical duplicates. */
  readonly sets: Int32Array;
  /** Reads that have not met their mates. */
  readonly awaitingMates: Uint8Array;
  /** Pairs and single reads whose sets may have members elsewhere. */
  readonly awaitingSets: Uint8Array;
  /** With `wholeTemplates`: the duplicates, and the records that are flagged if their template is one. */
  readonly awaitingTemplates: Uint8Array;
}

export function hasMappedMate(flag: number): boolean {
  return (flag & (Flag.Paired | Flag.MateUnmapped)) === Flag.Paired;
}

/** Summaries that a job passes on. */
class Outbox {
  /** Two numbers for each: where it is, and its new role with its hash. */
  private readonly entries = new ReusedList();

  emptied(): this {
    this.entries.emptied();
    return this;
  }

  add(at: number, hash: number, role = 0): void {
    // Summaries that wait together share some of these bits. Those of `hash` itself must still differ, for the tables.
    this.entries.push(at);
    this.entries.push((mixed(hash, 1) & -(1 << Role.HashShift)) | role);
  }

  /** They are grouped by their buckets already, which saves the main thread from moving them one by one. */
  copiedFrom(summaries: Int32Array): Uint8Array {
    const entries = this.entries.contents();
    const copies = new Int32Array((entries.length / 2) * Summary.Width);
    const places = new Int32Array(BUCKETS + 1);
    for (let entry = 1; entry < entries.length; entry += 2) places[bucketOf(entries[entry]) + 1] += Summary.Width;
    for (let bucket = 1; bucket < BUCKETS; bucket++) places[bucket] += places[bucket - 1];
    for (let entry = 0; entry < entries.length; entry += 2) {
      const from = entries[entry];
      const role = entries[entry + 1];
      const to = places[bucketOf(role)];
      places[bucketOf(role)] += Summary.Width;
      for (let word = 0; word < Summary.Width; word++) copies[to + word] = summaries[from + word];
      copies[to + Summary.Role] = (copies[to + Summary.Role] & Role.PlaceBeforeUmi) | role;
    }
    return new Uint8Array(copies.buffer);
  }
}

const [MATES, SETS, TEMPLATES] = [new Outbox(), new Outbox(), new Outbox()];

/** Collects the findings of one job. A read is given by where its summary starts in `summaries`. */
export class Findings {
  readonly awaitingMates = MATES.emptied();
  readonly awaitingSets = SETS.emptied();
  readonly awaitingTemplates = TEMPLATES.emptied();
  /** The same memory as `summaries`. */
  private readonly doubles: Float64Array;
  private readonly duplicates: number[] = [];
  private readonly checksum = new DuplicateChecksum();
  private readonly counts: Int32Array;
  private readonly sets: number[] = [];

  constructor(
    readonly summaries: Int32Array,
    readonly rules: MarkingRules,
    libraries: number,
  ) {
    this.doubles = new Float64Array(summaries.buffer, summaries.byteOffset, summaries.length / 2);
    this.counts = new Int32Array(libraries * Count.Width);
  }

  numberOf(read: number): number {
    return this.doubles[(read + Summary.Ordinal) >> 1];
  }

  /** Gives a read its number in the merged order, and counts it. */
  examine(read: number, number: number): void {
    const flag = flagAt(this.summaries, read);
    const contig = this.summaries[read + Summary.Contig];
    this.doubles[(read + Summary.Ordinal) >> 1] = number;
    if (this.summaries[read + Summary.Umi] | this.summaries[read + Summary.Umi + 1]) this.count(read, Count.WithUmi);
    if (takesPart(flag, contig)) this.count(read, hasMappedMate(flag) ? Count.PairedReads : Count.UnpairedReads);
    else this.count(read, flag & Flag.Unmapped || contig < 0 ? Count.Unmapped : Count.SecondaryOrSupplementary);
  }

  flag(read: number): void {
    this.duplicates.push(this.numberOf(read));
    this.checksum.addSummary(this.summaries, read);
  }

  /** Flags and counts a duplicate that is a single read or a pair. */
  markTemplate(read: number, mate: number | undefined): void {
    const count = hasMappedMate(flagAt(this.summaries, read)) ? Count.PairedDuplicates : Count.UnpairedDuplicates;
    this.flag(read);
    this.count(read, count);
    if (this.rules.wholeTemplates)
      this.awaitingTemplates.add(read, this.summaries[read + Summary.Name], Role.Duplicate);
    if (mate === undefined) return;
    this.flag(mate);
    this.count(mate, count);
  }

  noteSetOfPairs(read: number, size: number, optical: number): void {
    if (size === 1) this.count(read, Count.LonePairs);
    else this.sets.push(this.summaries[read + Summary.Library], size, optical);
  }

  finish(): JobFindings {
    return {
      duplicates: new Float64Array(this.duplicates),
      checksum: this.checksum.value,
      counts: this.counts,
      sets: new Int32Array(this.sets),
      awaitingMates: this.awaitingMates.copiedFrom(this.summaries),
      awaitingSets: this.awaitingSets.copiedFrom(this.summaries),
      awaitingTemplates: this.awaitingTemplates.copiedFrom(this.summaries),
    };
  }

  private count(read: number, count: Count): void {
    this.counts[this.summaries[read + Summary.Library] * Count.Width + count]++;
  }
}
