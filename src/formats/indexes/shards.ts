import { blockOf, type VirtualOffset } from '../bgzf/virtual-offset.js';
import { WINDOW_SHIFT } from '../bam/binning.js';
import type { BamIndex } from './bam-index.js';
import { FIRST_LOCUS, type Locus, UNPLACED } from './selection.js';

/** One of several consecutive parts into which a merge is divided by position, as in `--shard 2/8`. */
export interface Shard {
  /** The number of this shard, counted from 1. */
  readonly index: number;
  /** The total number of shards. */
  readonly count: number;
}

/** Divides coordinates into shards of equal compressed size. It reads only indexes, so every job finds the same cuts. */
export class ShardPlanner {
  /** For each contig of the output, the bytes that start at each position. */
  private readonly bytesAt = new Map<number, Map<number, number>>();
  private totalBytes = 0;

  /** `referenceMap` gives the output's ID for each of the input's. */
  add(index: BamIndex, unplacedBytes: number, referenceMap?: Int32Array): void {
    this.totalBytes += unplacedBytes;
    index.extents.forEach((extent, own) => {
      if (!extent) return;
      const reference = referenceMap?.[own] ?? own;
      const checkpoints = index.checkpoints(own).sort((a, b) => a.position - b.position);
      let last = { position: 0, offset: extent.start };
      for (const checkpoint of [...checkpoints, { position: Infinity, offset: extent.end }]) {
        const bytes = Math.max(0, roughByte(checkpoint.offset) - roughByte(last.offset));
        if (bytes === 0) continue;
        this.addBytes(reference, last.position, bytes);
        last = checkpoint;
      }
    });
  }

  /** Counts the compressed bytes of the reads from a position up to the next position that is added. */
  addBytes(reference: number, position: number, bytes: number): void {
    this.totalBytes += bytes;
    if (reference < 0) return;
    const contig = this.bytesAt.get(reference) ?? new Map<number, number>();
    this.bytesAt.set(reference, contig.set(position, (contig.get(position) ?? 0) + bytes));
  }

  /** Where each of `count` shards starts, assuming that bytes are spread evenly between checkpoints. */
  cuts(count: number): Locus[] {
    const cuts = [FIRST_LOCUS];
    let passed = 0;
    for (const [reference, contig] of sortedByKey(this.bytesAt)) {
      const pieces = sortedByKey(contig);
      for (const [at, [position, bytes]] of pieces.entries()) {
        const width = (pieces[at + 1]?.[0] ?? position + 2 ** WINDOW_SHIFT) - position;
        while (cuts.length < count) {
          const left = this.totalBytes * (cuts.length / count) - passed;
          if (left >= bytes) break;
          cuts.push({ reference, position: position + Math.floor((width * left) / bytes) });
        }
        passed += bytes;
      }
    }
    while (cuts.length < count) cuts.push(UNPLACED);
    return cuts;
  }
}

/** Estimates a file offset within a block, assuming that its contents are compressed to a quarter. */
function roughByte(offset: VirtualOffset): number {
  return blockOf(offset) + Number((offset & 0xffffn) >> 2n);
}

function sortedByKey<Value>(map: Map<number, Value>): [number, Value][] {
  return [...map].sort(([a], [b]) => a - b);
}
