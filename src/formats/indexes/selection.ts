import { sharedInts } from '../header/name-table.js';
import type { Region } from './regions.js';

/** A point in coordinate order. Reference -1 stands for the unplaced reads, which come after all contigs. */
export interface Locus {
  readonly reference: number;
  readonly position: number;
}

/** The records that start at or after `from` and before `to`, across contigs. Without `to`, it has no end. */
export interface Stretch {
  readonly from: Locus;
  readonly to?: Locus;
}

/** Which records to take, as plain data that can be sent to a worker thread. */
export interface Selection {
  /** The reference, start and end of each region, in shared memory. The regions are sorted and do not overlap. */
  readonly regions?: Int32Array;
  readonly stretch?: Stretch;
}

export const FIRST_LOCUS: Locus = { reference: 0, position: 0 };
export const UNPLACED: Locus = { reference: -1, position: 0 };

const OPEN_END = 2 ** 31 - 1;

/** Sorts the regions, and combines those that touch or overlap. */
export function mergeRegions(regions: readonly Region[]): Region[] {
  const merged: Region[] = [];
  for (const region of regions.toSorted((a, b) => (a.reference >>> 0) - (b.reference >>> 0) || a.start - b.start)) {
    const last = merged.at(-1);
    if (region.end <= region.start) continue;
    if (last?.reference !== region.reference || last.end < region.start) merged.push(region);
    else merged[merged.length - 1] = { ...last, end: Math.max(last.end, region.end) };
  }
  return merged;
}

export function selectionOf(merged: readonly Region[] | undefined, stretch?: Stretch): Selection | undefined {
  if (!merged && !stretch) return undefined;
  const fields = merged?.flatMap(({ reference, start, end }) => [
    reference,
    Math.min(start, OPEN_END),
    Math.min(end, OPEN_END),
  ]);
  return { regions: fields && sharedInts(fields), stretch };
}

export function selects({ regions, stretch }: Selection, reference: number, position: number, span: number): boolean {
  const start = reference < 0 ? 0 : Math.max(position, 0);
  if (
    stretch &&
    (isBefore(reference, start, stretch.from) || (stretch.to && !isBefore(reference, start, stretch.to)))
  ) {
    return false;
  }
  if (!regions) return true;
  // Finds the first region that ends after the record's start.
  let low = 0;
  let high = regions.length / 3;
  while (low < high) {
    const middle = (low + high) >> 1;
    const other = regions[3 * middle];
    if (other === reference ? regions[3 * middle + 2] <= start : other >>> 0 < reference >>> 0) low = middle + 1;
    else high = middle;
  }
  return 3 * low < regions.length && regions[3 * low] === reference && regions[3 * low + 1] < start + span;
}

export function isBefore(reference: number, position: number, locus: Locus): boolean {
  return reference === locus.reference ? position < locus.position : reference >>> 0 < locus.reference >>> 0;
}

/** Regions that cover a stretch, for an index query. */
export function regionsOfStretch({ from, to }: Stretch, referenceCount: number): Region[] {
  const regions: Region[] = [];
  const last = to && to.reference >= 0 ? to.reference : referenceCount - 1;
  for (let reference = from.reference; reference >= 0 && reference <= last; reference++) {
    const start = reference === from.reference ? from.position : 0;
    const end = reference === to?.reference ? to.position : Infinity;
    if (end > start) regions.push({ reference, start, end });
  }
  return to ? regions : [...regions, { reference: -1, start: 0, end: Infinity }];
}

/** Narrows merged `regions` to a stretch. A record that overlaps them and starts in the stretch overlaps the result. */
export function regionsWithin(regions: readonly Region[], stretch: Stretch, referenceCount: number): Region[] {
  const covered = new Map(regionsOfStretch(stretch, referenceCount).map((piece) => [piece.reference, piece]));
  const clipped = regions.flatMap(({ reference, start, end }) => {
    const piece = covered.get(reference);
    if (!piece) return [];
    // A record that reaches a region after the stretch covers the stretch's last base.
    return { reference, start: Math.min(Math.max(start, piece.start), piece.end - 1), end: Math.min(end, piece.end) };
  });
  return mergeRegions(clipped);
}
