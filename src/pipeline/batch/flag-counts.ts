import { Field, Flag } from '../../formats/bam/record-layout.js';
import { viewOf } from '../../base/support/bytes.js';
import { type RecordTable, startOf } from './record-batch.js';
import { Kind } from './row-layout.js';
import { Workspace } from './workspace.js';

/** The counts of `samtools flagstat`. */
export interface FlagstatCounts {
  /** All records. */
  total: number;
  /** Records that are neither secondary nor supplementary. */
  primary: number;
  /** Secondary alignments. */
  secondary: number;
  /** Supplementary alignments. */
  supplementary: number;
  /** Records that are marked as duplicates. */
  duplicates: number;
  /** Primary records that are marked as duplicates. */
  primaryDuplicates: number;
  /** Mapped records. */
  mapped: number;
  /** Mapped primary records. */
  primaryMapped: number;
  /** Primary records that are paired in sequencing. The counts below are subsets of these. */
  paired: number;
  /** First reads of their pair. */
  read1: number;
  /** Second reads of their pair. */
  read2: number;
  /** Mapped reads in a proper pair. */
  properlyPaired: number;
  /** Mapped reads whose mate is also mapped. */
  withMateMapped: number;
  /** Mapped reads whose mate is unmapped. */
  singletons: number;
  /** Mapped reads whose mate is mapped to a different contig. */
  mateOnOtherContig: number;
  /** Mapped reads with a mapping quality of at least 5 whose mate is mapped to a different contig. */
  mateOnOtherContigMapq5: number;
}

/** Counts for the reads that passed and that failed quality control. */
export interface Flagstat {
  /** The counts for reads without the QCFAIL flag. */
  passed: FlagstatCounts;
  /** The counts for reads with the QCFAIL flag. */
  failed: FlagstatCounts;
}

export function kindOf(view: DataView, record: number): number {
  const sameContig =
    view.getInt32(record + Field.Reference, true) === view.getInt32(record + Field.MateReference, true);
  return (
    (view.getUint16(record + Field.Flag, true) & Kind.FlagBits) |
    (sameContig ? 0 : Kind.MateOnOtherContig) |
    (view.getUint8(record + Field.MappingQuality) >= 5 ? Kind.MappingQuality5 : 0)
  );
}

/** Counts a batch without a branch on any flag. */
export class KindCounter {
  private readonly reads = new Float64Array(Kind.Count);
  private readonly bases = new Float64Array(Kind.Count);
  private readonly seen: number[] = [];

  add(view: DataView, record: number): void {
    const kind = kindOf(view, record);
    if (this.reads[kind]++ === 0) this.seen.push(kind);
    this.bases[kind] += view.getInt32(record + Field.SequenceLength, true);
  }

  /** Gives three numbers for each kind: the kind, its reads and its bases. This resets the counter. */
  take(): number[] {
    const counts: number[] = [];
    for (const kind of this.seen.splice(0)) {
      counts.push(kind, this.reads[kind], this.bases[kind]);
      this.reads[kind] = this.bases[kind] = 0;
    }
    return counts;
  }
}

let batchCounter: KindCounter | undefined;

/** The counts of a batch, as `KindCounter.take` gives them. */
export function countKinds(table: RecordTable): number[] {
  const counted = Workspace.holding(table)?.countKinds(table);
  if (counted) return counted;
  const view = viewOf(table.bytes);
  batchCounter ??= new KindCounter();
  for (let index = 0; index < table.count; index++) batchCounter.add(view, startOf(table, index));
  return batchCounter.take();
}

type KindTest = (kind: number) => boolean;

/** Counts the reads and the bases of each kind. The numbers are doubles, because they can pass 2^32. */
export class FlagCounts {
  private readonly kinds = new Map<number, { reads: number; bases: number }>();

  add(kind: number, reads: number, bases: number): void {
    const counts = this.kinds.get(kind);
    if (!counts) return void this.kinds.set(kind, { reads, bases });
    counts.reads += reads;
    counts.bases += bases;
  }

  /** Adds counts as `KindCounter.take` gives them. */
  addKinds(kinds: readonly number[]): void {
    for (let at = 0; at < kinds.length; at += 3) this.add(kinds[at], kinds[at + 1], kinds[at + 2]);
  }

  addAll(other: FlagCounts): void {
    for (const [kind, { reads, bases }] of other.kinds) this.add(kind, reads, bases);
  }

  /** Some of the reads that have been counted here have been given a flag. */
  addFlag(flag: Flag, flagged: FlagCounts): void {
    this.subtract(flagged);
    for (const [kind, { reads, bases }] of flagged.kinds) this.add(kind | flag, reads, bases);
  }

  subtract(other: FlagCounts): void {
    for (const [kind, { reads, bases }] of other.kinds) this.add(kind, -reads, -bases);
  }

  sum(what: 'reads' | 'bases', test: KindTest = () => true): number {
    let sum = 0;
    for (const [kind, counts] of this.kinds) if (test(kind)) sum += counts[what];
    return sum;
  }

  flagstat(): Flagstat {
    return { passed: this.flagstatCounts(0), failed: this.flagstatCounts(Flag.QcFail) };
  }

  private flagstatCounts(qcFail: number): FlagstatCounts {
    const count = (set: number, clear: number): number =>
      this.sum('reads', (kind) => (kind & (set | clear | Flag.QcFail)) === (set | qcFail));
    const notPrimary = Flag.Secondary | Flag.Supplementary;
    const notBothMapped = notPrimary | Flag.Unmapped | Flag.MateUnmapped;
    return {
      total: count(0, 0),
      primary: count(0, notPrimary),
      secondary: count(Flag.Secondary, 0),
      supplementary: count(Flag.Supplementary, Flag.Secondary),
      duplicates: count(Flag.Duplicate, 0),
      primaryDuplicates: count(Flag.Duplicate, notPrimary),
      mapped: count(0, Flag.Unmapped),
      primaryMapped: count(0, notPrimary | Flag.Unmapped),
      paired: count(Flag.Paired, notPrimary),
      read1: count(Flag.Paired | Flag.First, notPrimary),
      read2: count(Flag.Paired | Flag.Last, notPrimary),
      properlyPaired: count(Flag.Paired | Flag.ProperPair, notPrimary | Flag.Unmapped),
      withMateMapped: count(Flag.Paired, notBothMapped),
      singletons: count(Flag.Paired | Flag.MateUnmapped, notPrimary | Flag.Unmapped),
      mateOnOtherContig: count(Flag.Paired | Kind.MateOnOtherContig, notBothMapped),
      mateOnOtherContigMapq5: count(Flag.Paired | Kind.MateOnOtherContig | Kind.MappingQuality5, notBothMapped),
    };
  }
}
