import { isDeepStrictEqual } from 'node:util';
import { returnBuffer } from '../../base/support/buffer-pool.js';
import { type ByteString, bufferOf } from '../../base/support/bytes.js';
import { type IndexEntry, indexEntriesOf } from '../../formats/cram/cram-index.js';
import { BlockType } from '../../formats/cram/layout/block.js';
import type { CompressionHeader, MapEntries } from '../../formats/cram/layout/compression-header.js';
import { type Container, readContainer } from '../../formats/cram/layout/container.js';
import { containersOf } from '../../formats/cram/layout/container-reader.js';
import type { RecordSummary } from '../../formats/cram/layout/slice.js';
import { CONTIG_SERIES, type ContigMap, contigSeriesOf, mapContig } from '../../formats/cram/series/contig-numbers.js';
import { alignmentSpansOf } from '../../formats/cram/series/places.js';
import { GROUP_SERIES, GROUP_TAG, NO_GROUP_NUMBER, storedGroupsOf } from '../../formats/cram/series/read-groups.js';
import { ownBlocksOf } from '../../formats/cram/series/replace-series.js';
import { seriesOf } from '../../formats/cram/series/slice-series.js';
import type { Compared, CompareJob, Obstacle } from './container-jobs.js';
import { eachContainer } from './each-container.js';
import { GroupFinder } from './slice-groups.js';
import { combineOrders, orderOf, type OrderSeen } from './slice-order.js';

/** Checks that some containers of an output are the input's, with exactly the changes that the settings ask for. */
export async function compareContainers(job: CompareJob): Promise<Compared | Obstacle> {
  const { file, rule, oldIds, newIds, contigMap, orderCheck, indexes } = job.settings;
  const finder = new GroupFinder(rule, oldIds);
  const outputs = [...containersOf({ bytes: job.written, offset: job.writtenOffset })];
  const index: IndexEntry[] = [];
  let { recordCounter } = job;
  let difference: string | undefined;
  let order: OrderSeen = {};
  let compared = 0;
  let lacksNames = false;
  const obstacle = await eachContainer(job, file, async (input) => {
    const { bytes, offset } = outputs[compared++];
    const output = await readContainer(bytes);
    const found =
      differenceInHeaders(input, output, contigMap, recordCounter) ??
      differenceInBlocks(input, output, contigMap) ??
      (await differenceInContigs(input, output, contigMap)) ??
      (await differenceInGroups(input, output, finder, newIds));
    difference ??= found && `in its container at byte ${offset}, ${found}`;
    if (recordCounter !== undefined) recordCounter += input.header.records;
    lacksNames ||= !output.compression.storesNames;
    const slices = seriesOf(output);
    if (orderCheck) for (const series of slices) order = combineOrders(order, await orderOf(series, orderCheck));
    if (!indexes) return;
    for (const entry of indexEntriesOf(offset, output.header, await Promise.all(slices.map(alignmentSpansOf))))
      index.push(entry);
  });
  for (const bytes of [job.bytes, job.written]) returnBuffer(bytes);
  return (
    obstacle ?? { difference, counts: finder.counts, order, hasLostLine: finder.hasMetLostLine, lacksNames, index }
  );
}

function differenceInHeaders(
  input: Container,
  output: Container,
  contigMap: ContigMap,
  recordCounter: number | undefined,
): string | undefined {
  const agree = (old: RecordSummary, found: RecordSummary, counter: number | undefined): boolean =>
    isDeepStrictEqual(
      [mapContig(old.contig, contigMap), old.start, old.span, old.records, BigInt(counter ?? old.recordCounter)],
      [found.contig, found.start, found.span, found.records, found.recordCounter],
    );
  const isSameSize = input.header.bases === output.header.bases && input.slices.length === output.slices.length;
  if (!isSameSize || !agree(input.header, output.header, recordCounter)) return "the header does not match the input's";
  let counter = recordCounter;
  for (const [at, slice] of input.slices.entries()) {
    if (!agree(slice, output.slices[at], counter)) return `the header of slice ${at + 1} does not match the input's`;
    if (counter !== undefined) counter += slice.records;
  }
  return undefined;
}

/** Compares everything except the series that a join may replace, whose values are compared separately. */
function differenceInBlocks(input: Container, output: Container, contigMap: ContigMap): string | undefined {
  const [before, after] = [input.compression, output.compression];
  const replaceable = [GROUP_SERIES, ...(contigMap ? CONTIG_SERIES : [])];
  // A replaced series always gets a new encoding, because it moves to a content ID that was unused.
  const encodingIn = ({ series }: CompressionHeader, key: ByteString): Buffer => Buffer.from(series.get(key) ?? []);
  const replaced = replaceable.filter((key) => !encodingIn(before, key).equals(encodingIn(after, key)));
  if (!after.tags.has(GROUP_TAG)) replaced.push(GROUP_TAG);
  if (!isDeepStrictEqual(settingsWithout(before, replaced), settingsWithout(after, replaced))) {
    return "the compression header does not match the input's";
  }
  const [expected, found] = [input, output].map(({ compression, slices }) => {
    const replacedBlocks = replaced.flatMap((key) => ownBlocksOf(compression, key));
    return slices.flatMap(({ headerTail, blocks }) => {
      const copied = blocks.filter(({ type, id }) => type !== BlockType.External || !replacedBlocks.includes(id));
      return [headerTail, ...copied.map(({ bytes }) => bytes)];
    });
  });
  const areSame = expected.length === found.length && expected.every((bytes, at) => bufferOf(bytes).equals(found[at]));
  return areSame ? undefined : "a block that was to be copied differs from the input's";
}

function settingsWithout(compression: CompressionHeader, keys: readonly ByteString[]): unknown[] {
  const { preserved, series, tags, tagLists } = compression;
  const without = (entries: MapEntries, others: readonly ByteString[]): [ByteString, Buffer][] =>
    [...entries].filter(([key]) => !others.includes(key)).map(([key, value]) => [key, bufferOf(value)]);
  const lists = tagLists.map((list) => list.filter((tag) => !keys.includes(tag)));
  return [without(preserved, ['TD']), without(series, keys), without(tags, keys), lists];
}

async function differenceInContigs(input: Container, output: Container, map: ContigMap): Promise<string | undefined> {
  if (!map) return undefined;
  const written = seriesOf(output);
  for (const [slice, series] of seriesOf(input).entries()) {
    for (const key of CONTIG_SERIES) {
      const [old, found] = [await contigSeriesOf(series, key), await contigSeriesOf(written[slice], key)];
      if (old.some((contig, at) => mapContig(contig, map) !== found[at])) {
        return `a read in slice ${slice + 1}, or its mate, is on the wrong contig`;
      }
    }
  }
  return undefined;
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
      if (found !== expected) return `record ${record + 1} of slice ${slice + 1} has the wrong read group`;
    }
  }
  return undefined;
}
