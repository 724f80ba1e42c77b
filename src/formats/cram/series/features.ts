// The read features of a slice, which describe how each mapped read differs from the reference.
import { Flag } from '../../bam/record-layout.js';
import { CramFault } from '../faults.js';
import type { ByteArrays, SliceSeries } from './slice-series.js';

export const enum Feature {
  BaseAndQuality = 0x42,
  Deletion = 0x44,
  Insertion = 0x49,
  Skip = 0x4e,
  Quality = 0x51,
  SoftClip = 0x53,
  InsertedBase = 0x69,
}

export function countAligned(flags: Int32Array): number {
  return flags.reduce((count, flag) => count + Number(!(flag & Flag.Unmapped)), 0);
}

/** The codes of each record's features. An unmapped read has none. `flags` is the BF series. */
export async function featuresOf(series: SliceSeries, flags: Int32Array): Promise<ByteArrays> {
  const counts = await series.integers('FN', countAligned(flags));
  if (counts.some((count) => count < 0)) throw new CramFault('a read has a negative number of features');
  const starts = new Int32Array(flags.length);
  let [aligned, total] = [0, 0];
  const ends = flags.map((flag, record) => {
    starts[record] = total;
    return (total += flag & Flag.Unmapped ? 0 : counts[aligned++]);
  });
  return { bytes: await series.bytes('FC', total), starts, ends };
}

/** How many bases of its contig each read covers. */
export async function alignedLengthsOf(series: SliceSeries): Promise<Int32Array> {
  const flags = await series.integers('BF', series.slice.records);
  const lengths = await series.integers('RL', series.slice.records);
  const { bytes, starts, ends } = await featuresOf(series, flags);
  const changes = await lengthChanges(series, bytes);
  return lengths.map((length, record) => {
    if (flags[record] & Flag.Unmapped) return 0;
    return changes.subarray(starts[record], ends[record]).reduce((sum, each) => sum + each, length);
  });
}

/** For each feature, the number of reference bases that it covers minus the number of read bases. */
async function lengthChanges(series: SliceSeries, features: Uint8Array): Promise<Int32Array> {
  const countOf = (code: Feature): number => features.reduce((count, each) => count + Number(each === code), 0);
  const negativeLengths = ({ starts, ends }: ByteArrays): Int32Array => starts.map((start, at) => start - ends[at]);
  const changes = new Map<Feature, Iterator<number, undefined>>([
    [Feature.Deletion, (await series.integers('DL', countOf(Feature.Deletion))).values()],
    [Feature.Skip, (await series.integers('RS', countOf(Feature.Skip))).values()],
    [Feature.Insertion, negativeLengths(await series.arrays('IN', countOf(Feature.Insertion))).values()],
    [Feature.SoftClip, negativeLengths(await series.arrays('SC', countOf(Feature.SoftClip))).values()],
  ]);
  return Int32Array.from(features, (code) =>
    code === Feature.InsertedBase ? -1 : (changes.get(code)?.next().value ?? 0),
  );
}
