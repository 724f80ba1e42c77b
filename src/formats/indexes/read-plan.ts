import { blockOf, type FileRange, type VirtualOffset } from '../bgzf/virtual-offset.js';
import type { BamIndex, ClosedRange } from './bam-index.js';
import type { Region } from './regions.js';

/** Reading through a gap of this size costs less than a seek and a short chunk. */
const SMALL_GAP = 65536;

/** Where the records with no reference start: after the last contig's, or at the `firstRecord`. */
export function unplacedStart(index: BamIndex, firstRecord: VirtualOffset): VirtualOffset {
  return index.extents.reduce((last, extent) => (extent && extent.end > last ? extent.end : last), firstRecord);
}

/**
 * The ranges of a file that hold the records of `regions`, contig by contig in the order given.
 * They never overlap, so no record is read twice.
 */
export function planReading(index: BamIndex, regions: readonly Region[], firstRecord: VirtualOffset): FileRange[] {
  const byContig = new Map<number, ClosedRange[][]>();
  for (const { reference, start, end } of regions) {
    if (reference < 0) continue;
    const found = byContig.get(reference) ?? [];
    found.push(index.query(reference, start, end));
    byContig.set(reference, found);
  }
  const plan: ClosedRange[] = [];
  for (const found of byContig.values()) {
    const ranges = found.flat().sort((a, b) => Number(a.start - b.start));
    ranges.forEach((range, count) => {
      const last = plan.at(-1);
      // Between contigs a gap holds other contigs, which the plan may want at another time.
      const joins =
        last && (count > 0 ? blockOf(range.start) - blockOf(last.end) < SMALL_GAP : range.start === last.end);
      if (!joins) plan.push(range);
      else if (range.end > last.end) plan[plan.length - 1] = { start: last.start, end: range.end };
    });
  }
  const wantsUnplaced = regions.some(({ reference }) => reference < 0);
  return wantsUnplaced ? [...plan, { start: unplacedStart(index, firstRecord) }] : plan;
}
