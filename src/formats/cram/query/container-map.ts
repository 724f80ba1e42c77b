import type { FileSource } from '../../../base/io/sources/file-source.js';
import { type Region, UNPLACED_READS } from '../../indexes/regions.js';
import type { IndexEntry } from '../cram-index.js';
import { NeedsDecoding, placed, truncated } from '../faults.js';
import { type ContainerHeader, readContainer, readContainerHeader } from '../layout/container.js';
import { Cursor, unlessOverrun } from '../layout/cursor.js';
import { SEVERAL_CONTIGS } from '../layout/slice.js';
import { type AlignmentSpan, alignmentSpansOf } from '../series/places.js';
import { seriesOf } from '../series/slice-series.js';

/** A whole container in a file. */
export interface ContainerRange {
  readonly offset: number;
  readonly size: number;
}

export interface MappedContainer extends ContainerRange {
  /** What its reads cover on each of its contigs, in coordinate order. Undefined if only samtools could tell. */
  readonly regions: readonly Region[] | undefined;
}

/** A header is longer than the first size only if its container has hundreds of slices. */
const HEADER_READ_SIZES = [2 ** 10, 2 ** 20];

/** The containers as a .crai describes them. Each reaches to the next one, and the last one to `end`. */
export function containersInIndex(entries: readonly IndexEntry[], end: number): MappedContainer[] {
  const containers: MappedContainer[] = [];
  for (let first = 0, next = 0; first < entries.length; first = next) {
    const { offset } = entries[first];
    while (entries.at(next)?.offset === offset) next++;
    const size = (entries.at(next)?.offset ?? end) - offset;
    containers.push({ offset, size, regions: regionsOf(entries.slice(first, next)) });
  }
  return containers;
}

/** The container at `offset` as the file describes it. Only one with several contigs is read past its header. */
export async function containerAt(file: FileSource, offset: number): Promise<MappedContainer> {
  try {
    const { header, size } = await headerAt(file, offset);
    if (offset + size > file.size) throw truncated('the file ends within it');
    if (header.records === 0) return { offset, size, regions: [] };
    if (header.contig !== SEVERAL_CONTIGS) return { offset, size, regions: regionsOf([header]) };
    return { offset, size, regions: await regionsInSlices(await readRange(file, { offset, size })) };
  } catch (error) {
    throw placed(error, file.name, offset);
  }
}

export async function readRange(file: FileSource, { offset, size }: ContainerRange): Promise<Uint8Array> {
  const bytes = new Uint8Array(size);
  return bytes.subarray(0, await file.readAt(bytes, offset));
}

async function headerAt(file: FileSource, offset: number): Promise<{ header: ContainerHeader; size: number }> {
  for (const size of HEADER_READ_SIZES) {
    const cursor = new Cursor(await readRange(file, { offset, size }), 'its header');
    const header = unlessOverrun(() => readContainerHeader(cursor));
    if (header) return { header, size: cursor.at + header.bodySize };
  }
  throw truncated('the file ends within its header');
}

async function regionsInSlices(bytes: Uint8Array): Promise<Region[] | undefined> {
  try {
    return regionsOf((await Promise.all(seriesOf(await readContainer(bytes)).map(alignmentSpansOf))).flat());
  } catch (error) {
    if (error instanceof NeedsDecoding) return undefined;
    throw error;
  }
}

function regionsOf(spans: readonly AlignmentSpan[]): Region[] {
  const byContig = new Map<number, Region>();
  for (const { contig: reference, start: position, span } of spans) {
    const [start, end] = [Math.max(0, position - 1), Math.max(1, position - 1 + Math.max(1, span))];
    const known = byContig.get(reference) ?? { start, end };
    const region = { reference, start: Math.min(start, known.start), end: Math.max(end, known.end) };
    byContig.set(reference, reference < 0 ? UNPLACED_READS : region);
  }
  return [...byContig.values()].sort((a, b) => (a.reference >>> 0) - (b.reference >>> 0));
}
