/*
 * The sample of `batch/read-sample.ts`, taken from a CRAM slice without decoding it. The bases of an aligned read need
 * the reference, so they are left out. These samples can therefore be compared only with each other.
 */
import { Flag, ReferenceId } from '../../formats/bam/record-layout.js';
import { CramFault, NeedsDecoding } from '../../formats/cram/faults.js';
import { Feature, featuresOf } from '../../formats/cram/series/features.js';
import { CramFlag } from '../../formats/cram/series/flags.js';
import { contigsOf, positionsOf } from '../../formats/cram/series/places.js';
import type { SliceSeries } from '../../formats/cram/series/slice-series.js';
import { crc32 } from '../../formats/deflate/inflate.js';
import type { SampledRead } from '../batch/read-sample.js';

/** A read that was chosen by its name. `record` is its index in the slice. */
export interface ChosenRead extends Omit<SampledRead, 'content'> {
  readonly record: number;
}

/** Mixes a record's values into a hash. */
type Hasher = (record: number, seed: number) => number;

const READS_PER_SLICE = 256;
const HASH_BITS = 30;

/** This reads only the names and flags. A slice whose names cannot be read gives no reads. */
export async function chooseReads(series: SliceSeries): Promise<ChosenRead[]> {
  const { records } = series.slice;
  if (!series.compression.storesNames) return [];
  const stored = await ifReadable(Promise.all([series.arrays('RN', records), series.integers('BF', records)]));
  if (!stored) return [];
  const [{ bytes, starts, ends }, flags] = stored;
  const limit = (2 ** HASH_BITS * READS_PER_SLICE) / records;
  const chosen: ChosenRead[] = [];
  flags.forEach((flag, record) => {
    const name = bytes.subarray(starts[record], ends[record]);
    const rank = hashOf(name, 0);
    if (rank >= limit || flag & (Flag.Secondary | Flag.Supplementary)) return;
    chosen.push({ record, rank, name: hashOf(name, 1 + (flag & (Flag.First | Flag.Last))) });
  });
  return chosen;
}

/** This also decompresses the qualities and the bases of unmapped reads, which takes many times as long. */
export async function sampleSlice(series: SliceSeries): Promise<SampledRead[]> {
  const chosen = await chooseReads(series);
  return (chosen.length > 0 && (await ifReadable(withContents(series, chosen)))) || [];
}

async function withContents(series: SliceSeries, chosen: readonly ChosenRead[]): Promise<SampledRead[]> {
  const { records } = series.slice;
  const [flags, cramFlags] = [await series.integers('BF', records), await series.integers('CF', records)];
  const [contigs, positions] = [await contigsOf(series), await positionsOf(series)];
  const lengths = await series.integers('RL', records);
  const features = await featuresOf(series, flags);

  /** In the series `key`, each record has one byte for each feature with one of `codes`, and then perhaps an array. */
  const hasherOf = async (key: string, codes: Feature[], hasArray: (record: number) => boolean): Promise<Hasher> => {
    const sizes = lengths.map((length, record) => (hasArray(record) ? Math.max(0, length) : 0));
    let total = 0;
    const ends = sizes.map((size, record) => {
      const own = features.bytes.subarray(features.starts[record], features.ends[record]);
      return (total += own.reduce((sum, code) => sum + Number(codes.includes(code)), size));
    });
    const bytes = await series.bytes(key, total);
    return (record, seed) => hashOf(bytes.subarray(ends[record] - sizes[record], ends[record]), seed);
  };
  const hasQualities = (record: number): boolean => (cramFlags[record] & CramFlag.HasQualities) !== 0;
  const hasBases = (record: number): boolean =>
    (flags[record] & Flag.Unmapped) !== 0 && !(cramFlags[record] & CramFlag.NoBases);
  const hashQualities = await hasherOf('QS', [Feature.BaseAndQuality, Feature.Quality], hasQualities);
  const hashBases = await hasherOf('BA', [Feature.BaseAndQuality, Feature.InsertedBase], hasBases);

  return chosen.map(({ record, rank, name }) => {
    const position = contigs[record] === ReferenceId.None ? 0 : positions[record];
    const placed = name + Math.imul(position, 0x10001) + lengths[record];
    return { rank, name, content: hashBases(record, hashQualities(record, placed)) };
  });
}

function hashOf(bytes: Uint8Array, seed: number): number {
  return Math.imul(crc32(bytes) ^ seed, 0x9e3779b1) >>> (32 - HASH_BITS);
}

/** For what only serves a warning or a finding: a series that cannot be read does not stop the run. */
export function ifReadable<T>(reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: unknown) => {
    if (error instanceof NeedsDecoding || error instanceof CramFault) return undefined;
    throw error;
  });
}
