import { viewOf } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { WINDOW_SHIFT } from '../../formats/bam/binning.js';
import { Flag } from '../../formats/bam/record-layout.js';
import { blockSizeAt, inflatedSizeOf } from '../../formats/bgzf/block.js';
import { blockOf, type VirtualOffset, virtualOffset, withinBlock } from '../../formats/bgzf/virtual-offset.js';
import type { Region } from '../../formats/indexes/regions.js';
import { type RecordBatch, Row } from '../../pipeline/batch/record-batch.js';

/** A record's span, and where it starts in the file. */
export interface SampledRecord extends Region {
  readonly offset: VirtualOffset;
}

/** The limit for each kind of sample: evenly spaced records, and records that are the first to reach an index window. */
const SAMPLES = 500;

/** Collects the counts and sample offsets that a BAM file's index must contain, while the file is read back. */
export class ExpectedIndex {
  /** For each contig, its mapped reads and then its unmapped ones. */
  readonly counts: Float64Array;
  unplaced = 0;
  readonly samples: SampledRecord[] = [];
  /** The blocks that have been read, from the one with the last record that was located. */
  private readonly blocks: { readonly start: number; readonly size: number }[] = [];
  private nextBlock: number;
  /** How far into the contents of `blocks` the next batch starts. */
  private within: number;
  private readonly step: number;
  private records = 0;
  private nextAtStep = 0;
  private nextAtEdge = 0;
  private reference = -1;
  private window = -1;

  constructor(firstRecord: VirtualOffset, referenceCount: number, expectedRecords: number) {
    this.nextBlock = blockOf(firstRecord);
    this.within = withinBlock(firstRecord);
    this.counts = new Float64Array(2 * referenceCount);
    this.step = Math.ceil(expectedRecords / SAMPLES);
  }

  /** Takes raw bytes of the file. Each BGZF block must be passed in full at least once before its records are. */
  noteBlocks(bytes: Uint8Array, position: number): void {
    const view = viewOf(bytes);
    for (let at = this.nextBlock - position, size; at >= 0; at += size) {
      size = blockSizeAt(view, at);
      if (size <= 0 || at + size > bytes.length) return;
      this.blocks.push({ start: this.nextBlock, size: inflatedSizeOf(view, at + size) });
      this.nextBlock += size;
    }
  }

  noteRecords({ rows, count }: RecordBatch): void {
    const first = rows[Row.Start];
    for (let row = 0; row < count * Row.Width; row += Row.Width, this.records++) {
      const reference = rows[row + Row.Reference];
      if (reference < 0) {
        this.unplaced++;
        continue;
      }
      this.counts[2 * reference + (rows[row + Row.Flag] & Flag.Unmapped ? 1 : 0)]++;
      const start = Math.max(rows[row + Row.Position], 0);
      const end = Math.max(rows[row + Row.Position] + rows[row + Row.Span], start + 1);
      if (this.isSampled(reference, (end - 1) >>> WINDOW_SHIFT)) {
        this.samples.push({ reference, start, end, offset: this.locate(rows[row + Row.Start] - first) });
      }
    }
    this.within += rows[count * Row.Width + Row.Start] - first;
    this.dropBlocksBefore(0);
  }

  /** An index most easily misses the first record that reaches a window. */
  private isSampled(reference: number, window: number): boolean {
    if (reference !== this.reference || window > this.window) {
      this.reference = reference;
      this.window = window;
      if (this.records >= this.nextAtEdge) {
        this.nextAtEdge = this.records + this.step;
        return true;
      }
    }
    if (this.records < this.nextAtStep) return false;
    this.nextAtStep = this.records + this.step;
    return true;
  }

  /** The offset of the byte that lies `distance` into the current batch. */
  private locate(distance: number): VirtualOffset {
    this.dropBlocksBefore(distance);
    if (this.blocks.length === 0) throw new MergeBamError('INTERNAL', 'A record came before its block.');
    return virtualOffset(this.blocks[0].start, this.within + distance);
  }

  private dropBlocksBefore(distance: number): void {
    while (this.blocks.length > 0 && this.within + distance >= this.blocks[0].size) {
      this.within -= this.blocks[0].size;
      this.blocks.shift();
    }
  }
}
