import { type ByteString, byteStringAt } from '../../../base/support/bytes.js';
import { type Header, idOf, lineType } from '../../header/header-lines.js';
import { CramFault, NeedsDecoding } from '../faults.js';
import type { ContainerParts } from '../layout/container.js';
import { withoutTag, withSeries } from './replace-series.js';
import type { SliceSeries } from './slice-series.js';

/*
 * A record's read group is stored in the RG series, as the number of an @RG line. An ID that has no @RG line is stored
 * as an ordinary tag instead. A few writers also use the tag for IDs that do have a line.
 */
export const NO_GROUP_NUMBER = -1;
export const GROUP_SERIES = 'RG';
export const GROUP_TAG = 'RGZ';

/** Old writers added a last @RG line with this ID for reads without a read group, and htslib still hides it. */
export const PLACEHOLDER_ID = 'UNKNOWN';

/** The read groups of a slice's records, as they are stored. */
export interface StoredGroups {
  readonly numbers: Int32Array;
  /** The ordinary RG tags, by the index of their record. */
  readonly tags: ReadonlyMap<number, ByteString>;
}

/** The IDs of the @RG lines, in the order in which the RG series numbers them. */
export function groupIdsOf({ lines }: Header): ByteString[] {
  return lines.filter((line) => lineType(line) === 'RG').map(idOf);
}

/** htslib and htsjdk number the @RG lines differently if two have the same ID, so the RG series is ambiguous. */
export function requireDistinctGroupIds(header: Header, file: string): void {
  const ids = groupIdsOf(header);
  if (new Set(ids).size < ids.length) throw new NeedsDecoding(`${file}: two of its @RG lines have the same ID`);
}

/** Whether samtools shows the reads of the header's last @RG line without their read group. */
export function hidesLastGroup(header: Header): boolean {
  return groupIdsOf(header).at(-1) === PLACEHOLDER_ID;
}

export function hiddenGroupWarning(header: Header, file: string): string | undefined {
  if (!hidesLastGroup(header)) return undefined;
  const cause = `the last @RG line has the ID ${PLACEHOLDER_ID}, and in a CRAM file samtools shows the reads of such a line without their RG tag`;
  const remedy = `To keep the tag, give that read group another ID: write the file alone to a new CRAM with --changeRG 'OLD:${PLACEHOLDER_ID}\\tID:other'.`;
  return `${file}: ${cause}. ${remedy}`;
}

export async function storedGroupsOf(series: SliceSeries): Promise<StoredGroups> {
  const numbers = await series.integers(GROUP_SERIES, series.slice.records);
  const tags = await textTagsOf(series, GROUP_SERIES);
  for (const record of tags.keys())
    if (numbers[record] !== NO_GROUP_NUMBER) throw new NeedsDecoding('a read has two RG tags');
  return { numbers, tags };
}

/** The values of an ordinary tag of type Z, by the index of their record. */
export async function textTagsOf(series: SliceSeries, name: string): Promise<Map<number, ByteString>> {
  const tagged = await recordsWithTag(series, name);
  const { bytes, starts, ends } = await series.arrays(`${name}Z`, tagged.length);
  const valueAt = (index: number): ByteString => byteStringAt(bytes, starts[index], ends[index]).replace(/\0$/, '');
  return new Map(tagged.map((record, index) => [record, valueAt(index)]));
}

async function recordsWithTag(series: SliceSeries, name: string): Promise<number[]> {
  const lists = series.compression.tagLists.map((list) => list.filter((tag) => tag.startsWith(name)).join());
  if (lists.every((list) => list === '')) return [];
  if (lists.some((list) => list !== '' && list !== `${name}Z`)) {
    throw new NeedsDecoding(`a read has two ${name} tags, or one that is not text`);
  }
  const picks = await series.integers('TL', series.slice.records);
  if (picks.some((pick) => pick < 0 || pick >= lists.length))
    throw new CramFault('a read refers to a list of tags that is not in the tag dictionary');
  return [...picks.keys()].filter((record) => lists[picks[record]] !== '');
}

/** The container with these numbers, slice by slice, as its RG series. With `dropsTag`, the RG tags are removed. */
export function withGroups(
  container: ContainerParts,
  numbers: readonly Int32Array[],
  dropsTag: boolean,
): ContainerParts {
  return withSeries(dropsTag ? withoutTag(container, GROUP_TAG) : container, GROUP_SERIES, numbers);
}
