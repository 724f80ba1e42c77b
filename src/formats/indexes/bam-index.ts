import { readFile } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import type { FileRange, VirtualOffset } from '../bgzf/virtual-offset.js';
import { byteStringAt, viewOf } from '../../base/support/bytes.js';
import { fileError, MergeBamError } from '../../base/support/errors.js';
import { BAI_DEPTH, WINDOW_SHIFT } from '../bam/binning.js';
import { INDEX_MAGIC, summaryBin, windowsOfBin } from './index-format.js';

export type ClosedRange = Required<FileRange>;

/** The range of the file that holds a contig's records. */
export interface ContigExtent extends ClosedRange {
  /** The last offset in the range at which the index says that a record starts. */
  readonly lastStart: VirtualOffset;
}

/** A position on a contig, and the file offset that the index gives for it. */
export interface Checkpoint {
  readonly position: number;
  readonly offset: VirtualOffset;
}

/** The records of a bin lie within the bases from `start` up to `end`, and in `ranges` of the file. */
export interface Bin {
  readonly start: number;
  readonly end: number;
  /** CSI's loffset: no record that overlaps the bin starts before this offset. */
  readonly firstOffset: VirtualOffset;
  readonly ranges: ClosedRange[];
}

export interface ReadCounts {
  readonly mapped: number;
  readonly unmapped: number;
}

interface Contig {
  readonly bins: Bin[];
  readonly counts: ReadCounts | undefined;
  /** Where a BAI's linear index starts in the index file, and how many windows it has. */
  readonly windowsAt: number;
  readonly windowCount: number;
}

const DEEPEST = 9;
const LARGEST_INDEX = 2 ** 31 - 1;

/** A BAI or CSI index. A contig's entry is decoded when it is asked for. */
export class BamIndex {
  /** By contig. A contig without records has none. */
  readonly extents: (ContigExtent | undefined)[] = [];
  /** The number of unplaced reads, which is optional in an index. */
  readonly unplacedCount: number | undefined;
  readonly isCsi: boolean;
  private readonly windowBases: number = 2 ** WINDOW_SHIFT;
  private readonly depth: number = BAI_DEPTH;
  private readonly contigStarts: number[] = [];
  private latest: { reference: number; contig: Contig } | undefined;

  /** Throws a RangeError if the bytes are not a valid index. */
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
      const message = `${path} is truncated or is not a BAI or CSI index. Create it again with samtools index.`;
      throw new MergeBamError('INVALID_INDEX', message, { cause });
    }
  }

  /** The numbers of reads on a contig, which are optional in an index. */
  countsOf(reference: number): ReadCounts | undefined {
    return this.extents[reference] ? this.contig(reference).counts : { mapped: 0, unmapped: 0 };
  }

  /** The bins are not sorted. */
  binsOf(reference: number): readonly Bin[] {
    return this.extents[reference] ? this.contig(reference).bins : [];
  }

  /** The linear index, not sorted. Records that reach a window's position or start after it lie at its offset or later. */
  windowsOf(reference: number): Checkpoint[] {
    if (!this.extents[reference]) return [];
    const { bins, windowsAt, windowCount } = this.contig(reference);
    if (this.isCsi) return bins.map(({ start, firstOffset }) => ({ position: start, offset: firstOffset }));
    return Array.from({ length: windowCount }, (_, window) => ({
      position: window * this.windowBases,
      offset: this.view.getBigUint64(windowsAt + 8 * window, true),
    }));
  }

  /** A rough map from positions to offsets, not sorted. Records that start at a position lie at its offset or later. */
  checkpoints(reference: number): Checkpoint[] {
    // A spliced read lowers the offsets of all windows that it spans. The smallest bins hold no such reads.
    const bins = this.binsOf(reference).map(({ start, end, firstOffset, ranges }) => ({
      position: start,
      offset: end - start === this.windowBases ? (ranges.at(0)?.start ?? 0n) : firstOffset,
    }));
    return this.isCsi ? bins : [...this.windowsOf(reference), ...bins];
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
    const bins: Bin[] = [];
    let counts: ReadCounts | undefined;
    for (let binsLeft = next32(); binsLeft > 0; binsLeft--) {
      const bin = next32();
      const firstOffset = this.isCsi ? next64() : 0n;
      const ranges: ClosedRange[] = [];
      for (let rangesLeft = next32(); rangesLeft > 0; rangesLeft--) ranges.push({ start: next64(), end: next64() });
      if (bin > summaryBin(this.depth)) throw new RangeError('impossible bin');
      if (bin !== summaryBin(this.depth)) {
        const { first, count } = windowsOfBin(bin, this.depth);
        bins.push({ start: first * this.windowBases, end: (first + count) * this.windowBases, firstOffset, ranges });
      } else if (ranges.length === 2) counts = { mapped: Number(ranges[1].start), unmapped: Number(ranges[1].end) };
    }
    const windowCount = this.isCsi ? 0 : next32();
    return { bins, counts, windowsAt: at, windowCount };
  }
}

function extentOf({ bins }: Contig): ContigExtent | undefined {
  let start: VirtualOffset | undefined;
  let lastStart = 0n;
  let end = 0n;
  for (const { ranges } of bins) {
    for (const range of ranges) {
      if (start === undefined || range.start < start) start = range.start;
      if (range.start > lastStart) lastStart = range.start;
      if (range.end > end) end = range.end;
    }
  }
  return start === undefined ? undefined : { start, lastStart, end };
}
