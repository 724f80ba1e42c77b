import { compressBlocks, EOF_MARKER } from '../bgzf/block.js';
import { blockOf, type VirtualOffset, virtualOffset } from '../bgzf/virtual-offset.js';
import { countWhile } from '../../base/support/bisect.js';
import { ByteBuilder } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { BAI_DEPTH, binOf, WINDOW_SHIFT } from '../bam/binning.js';
import { Flag } from '../bam/record-layout.js';
import type { References } from '../header/references.js';
import { finishedIndex } from './index-draft.js';
import { INDEX_MAGIC, type IndexFormat, LONGEST_BAI_CONTIG, summaryBin, windowsOfBin } from './index-format.js';

/** Covers 2^32 bases: any position that BAM can hold, with any span. */
const CSI_DEPTH = 6;
const NO_BIN = -1;

/** Consecutive windows of the linear index that have the same offset. A run starts where the previous one ends. */
interface WindowRun {
  readonly end: number;
  readonly offset: VirtualOffset;
}

/** Builds a BAI or CSI from records in coordinate order. Only the current contig is held unencoded. */
export class IndexBuilder {
  private readonly draft = new ByteBuilder();
  private readonly depth: number;
  private contigsWritten = 0;
  private unplaced = 0;

  private reference = -1;
  private contigStart: VirtualOffset = 0n;
  private mapped = 0;
  private unmapped = 0;
  /** For each bin, the start and the end of each of its chunks. */
  private bins = new Map<number, VirtualOffset[]>();
  private windowRuns: WindowRun[] = [];
  private windows = 0;
  private openBin = NO_BIN;
  private openStart: VirtualOffset = 0n;

  constructor(
    readonly format: IndexFormat,
    private readonly references: References,
  ) {
    this.depth = format === 'bai' ? BAI_DEPTH : CSI_DEPTH;
    this.draft.appendText(INDEX_MAGIC[format]);
    if (format === 'csi') for (const field of [WINDOW_SHIFT, this.depth, 0]) this.draft.appendUint32(field);
    this.draft.appendUint32(references.count);
  }

  /** The record starts `within` the block at file offset `block`, and ends where the next one starts. */
  add(reference: number, position: number, span: number, flag: number, block: number, within: number): void {
    if (reference !== this.reference) {
      this.finishContig(virtualOffset(block, within));
      this.reference = reference;
    }
    if (reference < 0) {
      this.unplaced++;
      return;
    }
    const start = Math.max(position, 0);
    const end = Math.max(position + span, start + 1);
    if (end > LONGEST_BAI_CONTIG && this.format === 'bai') throw this.tooFar(end);
    const bin = binOf(start, end, this.depth);
    if (bin !== this.openBin) {
      this.closeRange(virtualOffset(block, within));
      this.openBin = bin;
    }
    const lastWindow = (end - 1) >>> WINDOW_SHIFT;
    if (lastWindow >= this.windows) {
      this.windows = lastWindow + 1;
      this.windowRuns.push({ end: this.windows, offset: virtualOffset(block, within) });
    }
    if (flag & Flag.Unmapped) this.unmapped++;
    else this.mapped++;
  }

  /** Counts further records that start and end in the same windows as the last record that was added. */
  addAlike(records: number, unmapped: number): void {
    if (this.reference < 0) this.unplaced += records;
    else {
      this.mapped += records - unmapped;
      this.unmapped += unmapped;
    }
  }

  /**
   * Yields the index file in pieces, each valid until the next. `recordsEnd` is the file offset at which the records
   * ended. `moved` is how many bytes they have moved since then, because the header was written again.
   */
  *finish(recordsEnd: number, moved = 0): Generator<Uint8Array> {
    this.finishContig(virtualOffset(recordsEnd, 0));
    this.writeEmptyContigs(this.references.count);
    this.draft.appendUint64(BigInt(this.unplaced));
    for (const piece of finishedIndex(this.draft.contents(), this.format, this.depth, moved)) {
      yield this.format === 'bai' ? piece : compressBlocks(piece, undefined).contents();
    }
    if (this.format === 'csi') yield EOF_MARKER;
  }

  private closeRange(end: VirtualOffset): void {
    if (this.openBin !== NO_BIN) {
      const ranges = this.bins.get(this.openBin);
      if (!ranges) this.bins.set(this.openBin, [this.openStart, end]);
      // A reader inflates whole blocks, so a gap within one is not worth a range of its own.
      else if (blockOf(ranges[ranges.length - 1]) === blockOf(this.openStart)) ranges[ranges.length - 1] = end;
      else ranges.push(this.openStart, end);
    }
    this.openBin = NO_BIN;
    this.openStart = end;
  }

  private finishContig(end: VirtualOffset): void {
    this.closeRange(end);
    if (this.reference >= 0) {
      this.writeEmptyContigs(this.reference);
      this.draft.appendUint32(this.bins.size + 1);
      for (const [bin, ranges] of [...this.bins].sort(([a], [b]) => a - b)) {
        this.writeBin(bin, this.format === 'csi' ? this.firstOffsetOf(bin) : 0n, ranges);
      }
      this.writeBin(summaryBin(this.depth), 0n, [this.contigStart, end, BigInt(this.mapped), BigInt(this.unmapped)]);
      this.writeWindows(this.windowRuns);
    }
    this.bins = new Map();
    this.windowRuns = [];
    this.windows = this.mapped = this.unmapped = 0;
    this.contigStart = end;
  }

  private firstOffsetOf(bin: number): VirtualOffset {
    const { first } = windowsOfBin(bin, this.depth);
    return this.windowRuns[countWhile(this.windowRuns.length, (at) => this.windowRuns[at].end <= first)].offset;
  }

  private writeBin(bin: number, firstOffset: VirtualOffset, pairs: readonly bigint[]): void {
    this.draft.appendUint32(bin);
    if (this.format === 'csi') this.draft.appendUint64(firstOffset);
    this.draft.appendUint32(pairs.length / 2);
    for (const value of pairs) this.draft.appendUint64(value);
  }

  /** Ends a contig's entry. */
  private writeWindows(windowRuns: readonly WindowRun[]): void {
    this.contigsWritten++;
    if (this.format === 'csi') return;
    this.draft.appendUint32(windowRuns.at(-1)?.end ?? 0);
    let start = 0;
    for (const { end, offset } of windowRuns) {
      this.draft.appendUint32(end - start);
      this.draft.appendUint64(offset);
      start = end;
    }
  }

  private writeEmptyContigs(upTo: number): void {
    while (this.contigsWritten < upTo) {
      this.draft.appendUint32(0);
      this.writeWindows([]);
    }
  }

  private tooFar(end: number): MergeBamError {
    const place = `A read on ${this.references.label(this.reference)} reaches position ${end}`;
    return new MergeBamError('LIMIT_EXCEEDED', `${place}, which is beyond the limit of a BAI index. Use --csi.`);
  }
}
