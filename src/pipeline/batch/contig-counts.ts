import { Flag } from '../../formats/bam/record-layout.js';
import { type RecordSink, Row } from './record-batch.js';

export interface ContigReads {
  mapped: number;
  unmapped: number;
}

/** The reads that are placed on each contig, and under -1 the others. */
export class ContigCounts {
  /** Only of the contigs that have reads: a header can list millions. Plain data. */
  readonly reads = new Map<number, ContigReads>();
  private lastContig = NaN;
  private last: ContigReads = { mapped: 0, unmapped: 0 };

  add(contig: number, flag: number): void {
    if (contig !== this.lastContig) [this.lastContig, this.last] = [contig, this.of(contig)];
    if (flag & Flag.Unmapped) this.last.unmapped++;
    else this.last.mapped++;
  }

  addAll(other: ReadonlyMap<number, ContigReads>): void {
    for (const [contig, { mapped, unmapped }] of other) {
      const own = this.of(contig);
      own.mapped += mapped;
      own.unmapped += unmapped;
    }
  }

  /** A sink that counts the records on their way to `sink`. */
  before(sink: RecordSink): RecordSink {
    return {
      append: (batch, from, to, source) => {
        const { rows } = batch;
        for (let at = from * Row.Width; at < to * Row.Width; at += Row.Width)
          this.add(rows[at + Row.Reference], rows[at + Row.Flag]);
        sink.append(batch, from, to, source);
      },
      get isFull() {
        return sink.isFull;
      },
      drain: () => sink.drain(),
    };
  }

  private of(contig: number): ContigReads {
    let reads = this.reads.get(contig);
    if (!reads) this.reads.set(contig, (reads = { mapped: 0, unmapped: 0 }));
    return reads;
  }
}
