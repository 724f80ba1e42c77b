import { countWhile } from '../../base/support/bisect.js';
import type { VirtualOffset } from '../bgzf/virtual-offset.js';
import type { BamIndex, ContigExtent, Checkpoint } from './bam-index.js';
import type { Locus } from './selection.js';

/** Checkpoints sorted by position, in typed arrays to save memory. */
interface CheckpointTable {
  readonly positions: Float64Array;
  readonly offsets: BigUint64Array;
}

/** How many neighbouring windows and contigs supply fallback hints. */
const NEIGHBOURS = 2;

/** Where an index suggests that reading should start and stop. The nearest hint comes first, and none is checked. */
export class IndexHints {
  /** The contigs that have records, in order. */
  readonly contigs: readonly (ContigExtent & { readonly reference: number })[];
  private readonly tables = new Map<number, { windows: CheckpointTable; laterBins: CheckpointTable }>();

  constructor(
    private readonly index: BamIndex,
    readonly firstRecord: VirtualOffset,
  ) {
    this.contigs = index.extents.flatMap((extent, reference) => (extent ? { ...extent, reference } : []));
  }

  /** Offsets of records that should end before `locus`, as should all records before them. */
  before({ reference, position }: Locus): VirtualOffset[] {
    const own = this.rankOf(reference);
    const earlier = this.contigs.slice(Math.max(own - NEIGHBOURS, 0), own).map(({ lastStart }) => lastStart);
    const near: VirtualOffset[] = [];
    if (position > 0 && this.index.extents[reference]) {
      const { positions, offsets } = this.tablesOf(reference).windows;
      const window = countWhile(positions.length, (at) => positions[at] <= position) - 1;
      // The window's own offset is skipped. If it were wrong, it could hide a read that reaches in from the left.
      for (let at = window - 1; at >= 0 && near.length < NEIGHBOURS; at--) {
        if (offsets[at] < (near.at(-1) ?? offsets[window])) near.push(offsets[at]);
      }
    }
    return [...near, ...earlier.reverse()];
  }

  /** Offsets of records that should start at `locus` or later, or the offset at which the records end. */
  after({ reference, position }: Locus): VirtualOffset[] {
    const own = this.rankOf(reference);
    const later = this.contigs.slice(own, own + NEIGHBOURS).map(({ end }) => end);
    if (position === 0 || !this.index.extents[reference]) {
      return [own > 0 ? this.contigs[own - 1].end : this.firstRecord, ...later];
    }
    const { positions, offsets } = this.tablesOf(reference).laterBins;
    const bin = countWhile(positions.length, (at) => positions[at] < position);
    return bin < offsets.length ? [offsets[bin], ...later] : later;
  }

  /** How many contigs with records come before this one. */
  private rankOf(reference: number): number {
    return countWhile(this.contigs.length, (at) => this.contigs[at].reference < reference >>> 0);
  }

  private tablesOf(reference: number): { windows: CheckpointTable; laterBins: CheckpointTable } {
    let tables = this.tables.get(reference);
    if (tables) return tables;
    // Some programs leave 0 for a window without reads.
    const windows = tableOf(this.index.windowsOf(reference).filter(({ offset }) => offset > 0n));
    const bins = this.index.binsOf(reference).filter(({ ranges }) => ranges.length > 0);
    const laterBins = tableOf(bins.map(({ start, ranges }) => ({ position: start, offset: ranges[0].start })));
    const { offsets } = laterBins;
    for (let at = offsets.length - 2; at >= 0; at--) if (offsets[at + 1] < offsets[at]) offsets[at] = offsets[at + 1];
    this.tables.set(reference, (tables = { windows, laterBins }));
    return tables;
  }
}

function tableOf(checkpoints: Checkpoint[]): CheckpointTable {
  checkpoints.sort((a, b) => a.position - b.position);
  return {
    positions: new Float64Array(checkpoints.map(({ position }) => position)),
    offsets: new BigUint64Array(checkpoints.map(({ offset }) => offset)),
  };
}
