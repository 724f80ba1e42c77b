import { isAscii } from 'node:buffer';
import { constants, gzipSync } from 'node:zlib';
import { type ByteString, bufferOf, byteStringAt } from '../../../base/support/bytes.js';
import { fieldOf, type Header, lineType } from '../../header/header-lines.js';
import { CramFault, NeedsDecoding } from '../faults.js';
import { type Block, BlockType, makeBlock } from '../layout/block.js';
import type { CompressionHeader } from '../layout/compression-header.js';
import { type Container, encodeContainer, type EncodedContainer } from '../layout/container.js';
import { itf8s } from '../layout/cursor.js';
import { blocksOf, CORE, encodeConstant, encodeExternal } from '../layout/encodings.js';
import { withBlocks } from '../layout/slice.js';
import type { SliceSeries } from './slice-series.js';

/*
 * A record holds its read group in the series RG, as the number of an @RG line. One whose ID has no line has it as an
 * ordinary tag instead, which a few writers also use for other IDs.
 */
export const NO_GROUP_NUMBER = -1;
export const GROUP_SERIES = 'RG';
export const GROUP_TAG = 'RGZ';

/** htslib takes a last @RG line with this ID for an old writer's way to say "no group". */
const PLACEHOLDER_ID = 'UNKNOWN';

/** The read groups of a slice's records, as they are stored. */
export interface StoredGroups {
  readonly numbers: Int32Array;
  /** By record, for those that have the tag. */
  readonly tags: ReadonlyMap<number, ByteString>;
}

/** The IDs that the RG series counts. */
export function groupIdsOf({ lines }: Header): ByteString[] {
  return lines.filter((line) => lineType(line) === 'RG').map((line) => fieldOf(line, 'ID') ?? '');
}

export function warningAboutGroups(header: Header, file: string): string | undefined {
  if (groupIdsOf(header).at(-1) !== PLACEHOLDER_ID) return undefined;
  const cause = `samtools shows the reads of a CRAM's last @RG line without their group when its ID is ${PLACEHOLDER_ID}`;
  return `${file}: ${cause}. Give that group another ID.`;
}

export async function storedGroupsOf(series: SliceSeries): Promise<StoredGroups> {
  const numbers = await series.integers(GROUP_SERIES, series.slice.records);
  const tagged = await recordsWithTag(series);
  if (tagged.some((record) => numbers[record] !== NO_GROUP_NUMBER)) throw new NeedsDecoding('a read has two RG tags');
  const { bytes, starts, ends } = await series.arrays(GROUP_TAG, tagged.length);
  const valueAt = (index: number): ByteString => byteStringAt(bytes, starts[index], ends[index]).replace(/\0$/, '');
  return { numbers, tags: new Map(tagged.map((record, index) => [record, valueAt(index)])) };
}

async function recordsWithTag(series: SliceSeries): Promise<number[]> {
  const lists = series.compression.tagLists.map((list) => list.filter((tag) => tag.startsWith('RG')).join());
  if (lists.every((list) => list === '')) return [];
  if (lists.some((list) => list !== '' && list !== GROUP_TAG)) {
    throw new NeedsDecoding('a read has two RG tags, or one that is not text');
  }
  const picks = await series.integers('TL', series.slice.records);
  if (picks.some((pick) => pick < 0 || pick >= lists.length)) throw new CramFault('a read has an unknown list of tags');
  return [...picks.keys()].filter((record) => lists[picks[record]] !== '');
}

/** The content IDs of the blocks that hold nothing but read groups. */
export function groupBlocksOf(compression: CompressionHeader, withTag: boolean): number[] {
  const keys = withTag ? [GROUP_SERIES, GROUP_TAG] : [GROUP_SERIES];
  const ids = keys.flatMap((key) => blocksOf(compression.encodingOf(key)));
  if (ids.includes(CORE)) throw new NeedsDecoding('its read groups are in the core block');
  const usesOfThose = compression.blockUses().filter((id) => ids.includes(id));
  if (usesOfThose.length > ids.length) throw new NeedsDecoding('its read groups are mixed with another series');
  return ids;
}

/** The container with these numbers, slice by slice, as its RG series. With `dropsTag`, no record keeps the tag. */
export function withGroups(container: Container, numbers: readonly Int32Array[], dropsTag: boolean): EncodedContainer {
  const { header, compression, slices } = container;
  const dropped = groupBlocksOf(compression, dropsTag);
  const rest = dropsTag ? compression.withoutTag(GROUP_TAG) : compression;
  const first = numbers.find(({ length }) => length > 0)?.[0] ?? NO_GROUP_NUMBER;
  const isConstant = numbers.every((values) => values.length === 0 || (values[0] === first && isUniform(values)));
  const id = unusedId(container);
  const blockOf = (values: Int32Array): Block => {
    const content = asSingleBytes(values) ?? itf8s(values);
    // Lanes alternate at random or come in long runs, so a search for repeats pays only for numbers of several bytes.
    const strategy = content.length === values.length ? constants.Z_RLE : constants.Z_DEFAULT_STRATEGY;
    return makeBlock(BlockType.External, id, content, gzipSync(content, { strategy }));
  };
  return encodeContainer(
    header,
    rest.withSeries(GROUP_SERIES, isConstant ? encodeConstant(first) : encodeExternal(id)),
    slices.map((slice, index) => withBlocks(slice, dropped, isConstant ? undefined : blockOf(numbers[index]))),
  );
}

/** The ITF-8 of numbers from 0 to 127, made with no loop for the engine to compile. Undefined for any others. */
function asSingleBytes(values: Int32Array): Uint8Array | undefined {
  const bytes = new Uint8Array(values);
  return isAscii(bytes) && bufferOf(new Int32Array(bytes)).equals(bufferOf(values)) ? bytes : undefined;
}

/** Whether each value equals the next. */
export function isUniform(values: Int32Array): boolean {
  return bufferOf(values.subarray(1)).equals(bufferOf(values.subarray(0, -1)));
}

function unusedId({ compression, slices }: Container): number {
  const inSlices = slices.flatMap(({ blocks, contentIds }) => [...blocks.map(({ id }) => id), ...contentIds]);
  const used = new Set([...compression.blockUses(), ...inSlices]);
  let id = 1;
  while (used.has(id)) id++;
  return id;
}
