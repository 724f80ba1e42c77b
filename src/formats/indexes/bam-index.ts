import { readFile } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import type { FileRange, VirtualOffset } from '../bgzf/virtual-offset.js';
import { byteStringAt, viewOf } from '../../base/support/bytes.js';
import { fileError, MergeBamError } from '../../base/support/errors.js';
import { BAI_DEPTH, firstBinOfLevel, WINDOW_SHIFT } from '../bam/binning.js';
import { INDEX_MAGIC, summaryBin, windowsOfBin } from './index-format.js';

export type ClosedRange = Required<FileRange>;

interface Bin {
  /** CSI's bound: no record that overlaps the bin starts before this. */
  readonly firstOffset: VirtualOffset;
  readonly ranges: ClosedRange[];
}

export interface ReadCounts {
  readonly mapped: number;
  readonly unmapped: number;
}

interface Contig {
  readonly bins: Map<number, Bin>;
  readonly counts: ReadCounts | undefined;
  /** Where BAI's offsets of windows stand in the index, and how many there are. */
  readonly windowsAt: number;
  readonly windowCount: number;
}

const DEEPEST = 9;
const LARGEST_INDEX = 2 ** 31 - 1;

/** A BAI or CSI index. A contig's entry is decoded when it is asked for. */
export class BamIndex {
  /** For each contig, the stretch of the file that holds its records, if it has any. */
  readonly extents: (ClosedRange | undefined)[] = [];
  /** The reads that have no contig. An index may leave this out. */
  readonly unplacedCount: number | undefined;
  private readonly isCsi: boolean;
  private readonly windowBases: number = 2 ** WINDOW_SHIFT;
  private readonly depth: number = BAI_DEPTH;
  private readonly contigStarts: number[] = [];
  private latest: { reference: number; contig: Contig } | undefined;

  /** Throws RangeError where the bytes are no index. */
  private constructor(
    readonly path: string,
    private readonly view: DataView,
  ) {
    const magic = byteStringAt(view, 0, 4);
    this.isCsi = magic === INDEX_MAGIC.csi;
    if (!this.isCsi && magic !== INDEX_MAGIC.bai) throw new RangeError('unknown magic');
    let at = 4;
    if (this.isCsi) {
      this.windowBases = 2 ** view.getUint32(4, true);
      this.depth = view.getUint32(8, true);
      if (this.depth > DEEPEST || this.windowBases > 2 ** 31) throw new RangeError('impossible bins');
      at = 16 + view.getUint32(12, true);
    }
    const contigs = view.getUint32(at, true);
    at += 4;
    while (this.contigStarts.length < contigs) {
      this.contigStarts.push(at);
      const contig = this.decodeContig(at);
      this.extents.push(extentOf(contig));
      at = contig.windowsAt + 8 * contig.windowCount;
    }
    if (at > view.byteLength) throw new RangeError('cut short');
    if (at + 8 <= view.byteLength) this.unplacedCount = Number(view.getBigUint64(at, true));
  }

  static async read(path: string): Promise<BamIndex> {
    const bytes = await readFile(path).catch((error: unknown) => Promise.reject(fileError('read', path, error)));
    try {
      return new BamIndex(
        path,
        viewOf(bytes[0] === 0x1f ? gunzipSync(bytes, { maxOutputLength: LARGEST_INDEX }) : bytes),
      );
    } catch (cause) {
      const message = `${path} is not a whole BAI or CSI index. Make it again with samtools index.`;
      throw new MergeBamError('INVALID_INDEX', message, { cause });
    }
  }

  /** A contig's reads. An index may leave this out. */
  countsOf(reference: number): ReadCounts | undefined {
    return this.extents[reference] ? this.contig(reference).counts : { mapped: 0, unmapped: 0 };
  }

  /** Ranges, in no order, that hold every record that overlaps the bases from `start` up to `end`. */
  query(reference: number, start: number, end: number): ClosedRange[] {
    const extent = this.extents[reference];
    if (!extent) return [];
    if (start <= 0 && end === Infinity) return [extent];
    const contig = this.contig(reference);
    const firstWindow = Math.floor(start / this.windowBases);
    const lastWindow = Math.min(Math.floor((end - 1) / this.windowBases), 8 ** this.depth - 1);
    const earliest = this.earliestOffset(contig, firstWindow);
    const ranges: ClosedRange[] = [];
    for (let level = 0; level <= this.depth; level++) {
      const windowsInBin = 8 ** (this.depth - level);
      const lastBin = firstBinOfLevel(level) + Math.floor(lastWindow / windowsInBin);
      for (let bin = firstBinOfLevel(level) + Math.floor(firstWindow / windowsInBin); bin <= lastBin; bin++) {
        for (const range of contig.bins.get(bin)?.ranges ?? []) if (range.end > earliest) ranges.push(range);
      }
    }
    return ranges;
  }

  /** A rough map of a contig's bytes, in no order: the records that start at a position lie at its offset or later. */
  landmarks(reference: number): { position: number; offset: VirtualOffset }[] {
    if (!this.extents[reference]) return [];
    const contig = this.contig(reference);
    const windows = Array.from({ length: contig.windowCount }, (_, window) => ({
      position: window * this.windowBases,
      offset: this.earliestOffset(contig, window),
    }));
    // A spliced read pulls back the offsets of all windows that it spans. The smallest bins hold no such reads.
    const bins = [...contig.bins].map(([bin, { firstOffset, ranges }]) => {
      const { first, count } = windowsOfBin(bin, this.depth);
      return { position: first * this.windowBases, offset: count === 1 ? (ranges.at(0)?.start ?? 0n) : firstOffset };
    });
    return [...windows, ...bins];
  }

  /** No record that reaches `window` or a later one starts before this. */
  private earliestOffset({ bins, windowsAt, windowCount }: Contig, window: number): VirtualOffset {
    if (windowCount > 0) return this.view.getBigUint64(windowsAt + 8 * Math.min(window, windowCount - 1), true);
    for (let level = this.depth; level >= 0 && window < 8 ** this.depth; level--) {
      const bin = bins.get(firstBinOfLevel(level) + Math.floor(window / 8 ** (this.depth - level)));
      if (bin) return bin.firstOffset;
    }
    return 0n;
  }

  private contig(reference: number): Contig {
    if (this.latest?.reference !== reference) {
      this.latest = { reference, contig: this.decodeContig(this.contigStarts[reference]) };
    }
    return this.latest.contig;
  }

  private decodeContig(start: number): Contig {
    const { view } = this;
    let at = start;
    const next32 = (): number => view.getUint32((at += 4) - 4, true);
    const next64 = (): bigint => view.getBigUint64((at += 8) - 8, true);
    const bins = new Map<number, Bin>();
    let counts: ReadCounts | undefined;
    for (let binsLeft = next32(); binsLeft > 0; binsLeft--) {
      const bin = next32();
      const firstOffset = this.isCsi ? next64() : 0n;
      const ranges: ClosedRange[] = [];
      for (let rangesLeft = next32(); rangesLeft > 0; rangesLeft--) ranges.push({ start: next64(), end: next64() });
      if (bin > summaryBin(this.depth)) throw new RangeError('impossible bin');
      if (bin !== summaryBin(this.depth)) bins.set(bin, { firstOffset, ranges });
      else if (ranges.length === 2) counts = { mapped: Number(ranges[1].start), unmapped: Number(ranges[1].end) };
    }
    const windowCount = this.isCsi ? 0 : next32();
    return { bins, counts, windowsAt: at, windowCount };
  }
}

function extentOf({ bins }: Contig): ClosedRange | undefined {
  let start: VirtualOffset | undefined;
  let end = 0n;
  for (const { ranges } of bins.values()) {
    for (const range of ranges) {
      if (start === undefined || range.start < start) start = range.start;
      if (range.end > end) end = range.end;
    }
  }
  return start === undefined ? undefined : { start, end };
}
