import { isDeepStrictEqual } from 'node:util';
import { returnBuffer } from '../../base/support/buffer-pool.js';
import { type ByteString, bufferOf } from '../../base/support/bytes.js';
import { type IndexEntry, indexEntriesOf } from '../../formats/cram/cram-index.js';
import { BlockType } from '../../formats/cram/layout/block.js';
import type { CompressionHeader, MapEntries } from '../../formats/cram/layout/compression-header.js';
import { type Container, readContainer } from '../../formats/cram/layout/container.js';
import { containersOf } from '../../formats/cram/layout/container-reader.js';
import { extentsOf } from '../../formats/cram/series/places.js';
import { GROUP_SERIES, GROUP_TAG, NO_GROUP_NUMBER, storedGroupsOf } from '../../formats/cram/series/read-groups.js';
import { ownBlocksOf } from '../../formats/cram/series/replace-series.js';
import { encodeRecordSummary } from '../../formats/cram/layout/slice.js';
import { seriesOf } from '../../formats/cram/series/slice-series.js';
import type { Compared, CompareJob, Obstacle } from './container-jobs.js';
import { eachContainer } from './each-container.js';
import { GroupFinder } from './slice-groups.js';

/** Proves that some containers of an output are the input's, but for the read groups that the rule gives. */
export async function compareContainers(job: CompareJob): Promise<Compared | Obstacle> {
  const { file, rule, oldIds, newIds, indexes } = job.regrouping;
  const finder = new GroupFinder(rule, oldIds);
  const outputs = [...containersOf({ bytes: job.written, offset: job.writtenOffset })];
  const index: IndexEntry[] = [];
  let difference: string | undefined;
  let [compared, records] = [0, 0];
  const obstacle = await eachContainer(job, file, async (input) => {
    const { bytes, offset } = outputs[compared++];
    const output = await readContainer(bytes);
    const found = differenceInLayout(input, output) ?? (await differenceInGroups(input, output, finder, newIds));
    difference ??= found && `in its container at byte ${offset}, ${found}`;
    records += output.header.records;
    if (!indexes) return;
    const extents = await Promise.all(seriesOf(output).map(extentsOf));
    for (const entry of indexEntriesOf(offset, output.header, extents)) index.push(entry);
  });
  for (const bytes of [job.bytes, job.written]) returnBuffer(bytes);
  return obstacle ?? { difference, records, counts: finder.counts, hasLostLine: finder.hasMetLostLine, index };
}

function differenceInLayout(input: Container, output: Container): string | undefined {
  if (
    !areSame([encodeRecordSummary(input.header)], [encodeRecordSummary(output.header)]) ||
    input.slices.length !== output.slices.length
  )
    return "the header is not the input's";
  if (!isDeepStrictEqual(settingsBesideGroups(input.compression), settingsBesideGroups(output.compression)))
    return "the compression header is not the input's";
  const dropsTag = !output.compression.tags.has(GROUP_TAG);
  if (!dropsTag && !areSame([input.compression.tags.get(GROUP_TAG)], [output.compression.tags.get(GROUP_TAG)]))
    return "the RG tags are not the input's";
  const [before, after] = [input, output].map(({ compression, slices }) => {
    const groupBlocks = [GROUP_SERIES, ...(dropsTag ? [GROUP_TAG] : [])].flatMap((key) =>
      ownBlocksOf(compression, key),
    );
    return slices.flatMap((slice) => {
      const { headerTail, blocks } = slice;
      const others = blocks.filter(({ type, id }) => type !== BlockType.External || !groupBlocks.includes(id));
      return [encodeRecordSummary(slice), headerTail, ...others.map(({ bytes }) => bytes)];
    });
  });
  return areSame(before, after) ? undefined : "a block that was to be copied is not the input's";
}

function settingsBesideGroups({ preserved, series, tags, tagLists }: CompressionHeader): unknown[] {
  const without = (entries: MapEntries, other: ByteString): [ByteString, Buffer][] =>
    [...entries].filter(([key]) => key !== other).map(([key, value]) => [key, bufferOf(value)]);
  const lists = tagLists.map((list) => list.filter((tag) => tag !== GROUP_TAG));
  return [without(preserved, 'TD'), without(series, GROUP_SERIES), without(tags, GROUP_TAG), lists];
}

async function differenceInGroups(
  input: Container,
  output: Container,
  finder: GroupFinder,
  newIds: readonly ByteString[],
): Promise<string | undefined> {
  const written = seriesOf(output);
  for (const [slice, series] of seriesOf(input).entries()) {
    const { chosen } = await finder.groupsOf(series);
    const { numbers, tags } = await storedGroupsOf(written[slice]);
    for (let record = 0; record < chosen.length; record++) {
      const expected = chosen[record] === NO_GROUP_NUMBER ? undefined : finder.ids[chosen[record]];
      const found = numbers[record] === NO_GROUP_NUMBER ? tags.get(record) : (newIds[numbers[record]] ?? null);
      if (found !== expected) return `record ${record + 1} of slice ${slice + 1} does not have the group that is due`;
    }
  }
  return undefined;
}

function areSame(these: readonly (Uint8Array | undefined)[], those: readonly (Uint8Array | undefined)[]): boolean {
  return these.length === those.length && these.every((one, at) => one && those[at] && bufferOf(one).equals(those[at]));
}
