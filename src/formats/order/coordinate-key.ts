import { Field, Flag } from '../bam/record-layout.js';
import type { SortKey } from './ordering.js';

/** Above the ID of any contig. */
const UNPLACED = 2 ** 30;
const POSITIONS_AND_STRANDS = 2 ** 33;
const REVERSE_BIT = 4;

export class CoordinateKey implements SortKey {
  summary = 0.5;
  hasRank = false;
  private contig = 0;
  private position = 0;
  private strand = 0;

  /** In a merge, unplaced reads all tie. `samtools sort` orders them by their POS and strand like any other reads. */
  constructor(private readonly ordersUnplaced: boolean) {}

  load(view: DataView, record: number): void {
    const contig = view.getInt32(record + Field.Reference, true);
    this.loadFields(contig, view.getInt32(record + Field.Position, true), view.getUint8(record + Field.Flag));
  }

  loadFields(contig: number, position: number, flag: number): void {
    const isOrdered = (this.hasRank = contig >= 0 || this.ordersUnplaced);
    this.contig = contig >= 0 ? contig : UNPLACED;
    this.position = isOrdered ? position : 0;
    this.strand = isOrdered ? (flag & Flag.Reverse) >> REVERSE_BIT : 0;
    // Rounding can make two summaries equal, but it never swaps them.
    this.summary = this.contig * POSITIONS_AND_STRANDS + (2 * this.position + this.strand);
  }

  compare(other: this): number {
    return this.contig - other.contig || this.position - other.position;
  }

  rank(): number {
    return this.strand;
  }
}
