/*
 * An index is only a hint. In a sorted file, a range that starts at a record before a region and stops at one after it
 * holds every record that starts in the region, so the records at both ends are checked before a range is read.
 */
import { groupedBy } from '../../base/support/grouping.js';
import { blockOf, type FileRange, type VirtualOffset } from '../bgzf/virtual-offset.js';
import type { IndexHints } from './index-hints.js';
import type { RecordProbe } from './record-probe.js';
import type { Region } from './regions.js';
import { isBefore, type Locus, type Stretch } from './selection.js';

/** Reading through a gap of this size costs less than two probes, a seek and a short chunk. */
const SMALL_GAP = 65536;

/** Plans which ranges of a BAM file to read for some regions. */
export class ReadPlanner {
  /** Whether a hint turned out to be wrong, so that a safer one was used. */
  wasMisled = false;

  constructor(
    private readonly hints: IndexHints,
    private readonly probe: RecordProbe,
  ) {}

  /** Ranges that hold all records of `regions`, and perhaps others. Regions and ranges are sorted and do not overlap. */
  async rangesFor(regions: readonly Region[]): Promise<FileRange[]> {
    const ranges: FileRange[] = [];
    for (const { from, to } of this.joinNeighbours(regions)) {
      let start = await this.startBefore(from);
      let end = to && (await this.endAfter(to));
      // This happens only in an unsorted file. Read all of it, so that the order check can name the record.
      if (end !== undefined && end < start) [start, end] = [this.hints.firstRecord, undefined];
      for (let last; (last = ranges.at(-1)) && (last.end === undefined || last.end >= start); ranges.pop()) {
        if (last.start < start) start = last.start;
        if (last.end === undefined || (end !== undefined && last.end > end)) end = last.end;
      }
      ranges.push({ start, end });
    }
    return ranges;
  }

  /**
   * Like `rangesFor`, for regions whose contigs are in another order than the file's. No range holds a record of
   * another contig. Returns undefined if the file is damaged or not sorted.
   */
  async rangesByContig(regions: readonly Region[]): Promise<FileRange[] | undefined> {
    const extents = await this.findContigs();
    if (!extents) return undefined;
    const ranges: FileRange[] = [];
    for (const [reference, own] of groupedBy(regions, (region) => region.reference)) {
      const extent = extents.get(reference);
      if (!extent) continue;
      const isWhole = own[0].start === 0 && own[0].end === Infinity;
      for (const range of isWhole ? [extent] : await this.rangesFor(own)) {
        const start = range.start > extent.start ? range.start : extent.start;
        const end = extent.end === undefined || (range.end ?? extent.end) < extent.end ? range.end : extent.end;
        if (end !== undefined && end <= start) continue;
        const joined = ranges.at(-1)?.end === start ? ranges.pop() : undefined;
        ranges.push({ start: joined?.start ?? start, end });
      }
    }
    return ranges;
  }

  private joinNeighbours(regions: readonly Region[]): Stretch[] {
    const stretches: Stretch[] = [];
    for (const { reference, start, end } of regions) {
      const from = { reference, position: start };
      const bound = end === Infinity ? { reference: reference + 1, position: 0 } : { reference, position: end };
      const lastEnd = stretches.at(-1)?.to;
      const joined = lastEnd && this.gapBetween(lastEnd, from) < SMALL_GAP ? stretches.pop() : undefined;
      stretches.push({ from: joined?.from ?? from, to: reference < 0 ? undefined : bound });
    }
    return stretches;
  }

  private gapBetween(end: Locus, start: Locus): number {
    return blockOf(this.hints.before(start).at(0) ?? this.hints.firstRecord) - blockOf(this.hints.after(end)[0]);
  }

  /** The offset of a record that ends before `locus`, or else that of the first record. */
  private async startBefore(locus: Locus): Promise<VirtualOffset> {
    for (const [rank, hint] of this.hints.before(locus).entries()) {
      const seen = hint < this.hints.firstRecord ? undefined : await this.probe.look(hint);
      if (seen && seen !== 'end' && isBefore(seen.reference, seen.end - 1, locus)) return hint;
      // Programs disagree on the window of a placed read that is unmapped, so the first hint may be a little late.
      this.wasMisled ||= !seen || rank > 0;
    }
    return this.hints.firstRecord;
  }

  /** The offset of a record that starts at `locus` or later, or undefined for the end of the file. */
  private async endAfter(locus: Locus): Promise<VirtualOffset | undefined> {
    for (const hint of this.hints.after(locus)) {
      const seen = hint < this.hints.firstRecord ? undefined : await this.probe.look(hint);
      if (seen === 'end') break;
      if (seen && !isBefore(seen.reference, seen.position, locus)) return hint;
      this.wasMisled = true;
    }
    return undefined;
  }

  /** Finds the exact range of each contig, by walking from a record near the end of each to the first of the next. */
  private async findContigs(): Promise<Map<number, FileRange> | undefined> {
    const extents = new Map<number, FileRange>();
    let start = this.hints.firstRecord;
    let seen = await this.probe.look(start);
    while (seen && seen !== 'end') {
      const { reference } = seen;
      if (reference < 0) return extents.set(reference, { start });
      const near = await this.startBefore({ reference: reference + 1, position: 0 });
      let end: VirtualOffset | undefined = near > start ? near : start;
      for (seen = await this.probe.look(end); seen && seen !== 'end' && seen.reference === reference;) {
        end = await this.probe.skip(end, seen.size);
        if (end === undefined) return undefined;
        seen = await this.probe.look(end);
      }
      if (seen !== 'end' && seen && seen.reference >>> 0 < reference) return undefined;
      extents.set(reference, { start, end });
      start = end;
    }
    return seen && extents;
  }
}
