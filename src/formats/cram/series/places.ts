import { Flag, ReferenceId } from '../../bam/record-layout.js';
import { CramFault } from '../faults.js';
import { SEVERAL_CONTIGS } from '../layout/slice.js';
import type { ByteArrays, SliceSeries } from './slice-series.js';

/** The part of one contig that a slice's reads cover. `start` is 1-based. */
export interface AlignmentSpan {
  readonly contig: number;
  readonly start: number;
  readonly span: number;
}

/** With span 0 in an index, samtools 1.23 finds only the last slice of unplaced reads. */
const UNPLACED: AlignmentSpan = { contig: ReferenceId.None, start: 0, span: 1 };

/** The read features that make a read's length differ from its aligned length on the reference. */
const enum Feature {
  Deletion = 0x44,
  Insertion = 0x49,
  Skip = 0x4e,
  SoftClip = 0x53,
  InsertedBase = 0x69,
}

export async function contigsOf(series: SliceSeries): Promise<Int32Array> {
  const { contig, records } = series.slice;
  return contig === SEVERAL_CONTIGS ? series.integers('RI', records) : new Int32Array(records).fill(contig);
}

/** Each contig on which the slice has reads, once. */
export async function placedContigsOf(series: SliceSeries): Promise<number[]> {
  const { contig } = series.slice;
  const contigs = contig === SEVERAL_CONTIGS ? [...new Set(await contigsOf(series))] : [contig];
  return contigs.filter((each) => each >= 0);
}

export async function positionsOf(series: SliceSeries): Promise<Int32Array> {
  const positions = await series.integers('AP', series.slice.records);
  if (!series.compression.storesDistances) return positions;
  for (let index = 0, last = series.slice.start; index < positions.length; index++) last = positions[index] += last;
  return positions;
}

/** One span for each contig of the slice, in the order of their first reads. */
export async function alignmentSpansOf(series: SliceSeries): Promise<AlignmentSpan[]> {
  if (series.slice.contig !== SEVERAL_CONTIGS) {
    const { contig, start, span } = series.slice;
    return [contig === ReferenceId.None ? UNPLACED : { contig, start, span }];
  }
  const [contigs, positions, spans] = [
    await contigsOf(series),
    await positionsOf(series),
    await alignedLengthsOf(series),
  ];
  const bounds = new Map<number, { start: number; end: number }>();
  contigs.forEach((contig, index) => {
    const { start, span } = contig === ReferenceId.None ? UNPLACED : { start: positions[index], span: spans[index] };
    const end = start + Math.max(1, span);
    const known = bounds.get(contig) ?? { start, end };
    bounds.set(contig, { start: Math.min(start, known.start), end: Math.max(end, known.end) });
  });
  return [...bounds].map(([contig, { start, end }]) => ({ contig, start, span: end - start }));
}

export function countAligned(flags: Int32Array): number {
  return flags.reduce((count, flag) => count + Number(!(flag & Flag.Unmapped)), 0);
}

/** How many bases of its contig each read covers. */
export async function alignedLengthsOf(series: SliceSeries): Promise<Int32Array> {
  const flags = await series.integers('BF', series.slice.records);
  const lengths = await series.integers('RL', series.slice.records);
  const featureCounts = await series.integers('FN', countAligned(flags));
  if (featureCounts.some((count) => count < 0)) throw new CramFault('a read has a negative number of features');
  const total = featureCounts.reduce((sum, count) => sum + count, 0);
  const changes = await lengthChanges(series, await series.bytes('FC', total));
  let [aligned, feature] = [0, 0];
  return lengths.map((length, index) => {
    if (flags[index] & Flag.Unmapped) return 0;
    return changes.subarray(feature, (feature += featureCounts[aligned++])).reduce((sum, each) => sum + each, length);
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
