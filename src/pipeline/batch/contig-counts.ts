import { Flag } from '../../formats/bam/record-layout.js';
import { type RecordTable, Row } from './record-batch.js';

export interface ContigReads {
  mapped: number;
  unmapped: number;
}

/** Counts the reads that are placed on each contig. Unplaced reads are counted under -1. */
export class ContigCounts {
  /** It holds only the contigs that have reads, because a header can list millions. */
  readonly reads = new Map<number, ContigReads>();
  private lastContig = NaN;
  private last: ContigReads = { mapped: 0, unmapped: 0 };

  static of({ rows, count }: RecordTable): ContigCounts {
    const counts = new ContigCounts();
    for (let at = 0; at < count * Row.Width; at += Row.Width) counts.add(rows[at + Row.Reference], rows[at + Row.Flag]);
    return counts;
  }

  add(contig: number, flag: number): void {
    if (contig !== this.lastContig) [this.lastContig, this.last] = [contig, this.readsOn(contig)];
    if (flag & Flag.Unmapped) this.last.unmapped++;
    else this.last.mapped++;
  }

  addAll(other: ReadonlyMap<number, ContigReads>): void {
    for (const [contig, { mapped, unmapped }] of other) {
      const own = this.readsOn(contig);
      own.mapped += mapped;
      own.unmapped += unmapped;
    }
  }

  private readsOn(contig: number): ContigReads {
    let reads = this.reads.get(contig);
    if (!reads) this.reads.set(contig, (reads = { mapped: 0, unmapped: 0 }));
    return reads;
  }
}
