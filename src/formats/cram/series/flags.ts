import { Flag, ReferenceId } from '../../bam/record-layout.js';
import { CramFault } from '../faults.js';
import { countAligned } from './features.js';
import { contigsOf } from './places.js';
import type { SliceSeries } from './slice-series.js';

/** For each record of a slice, the fields that flagstat and the statistics count, as a decoder would give them. */
export interface FlagFields {
  readonly flags: Int32Array;
  readonly contigs: Int32Array;
  readonly mateContigs: Int32Array;
  readonly mappingQualities: Int32Array;
  readonly lengths: Int32Array;
}

export const enum CramFlag {
  /** The QS series has a quality for each base of the record. */
  HasQualities = 0x1,
  /** The record's mate fields are stored with it. */
  Detached = 0x2,
  /** The mate comes later in the slice, and each record's mate fields are taken from the other. */
  MateFollows = 0x4,
  NoBases = 0x8,
}

const enum MateFlag {
  Reverse = 0x1,
  Unmapped = 0x2,
}

const NO_MATE = -1;

export async function flagFieldsOf(series: SliceSeries): Promise<FlagFields> {
  const { records } = series.slice;
  const flags = await series.integers('BF', records);
  const cramFlags = await series.integers('CF', records);
  const contigs = await contigsOf(series);
  const mateContigs = new Int32Array(records).fill(ReferenceId.None);

  const detached = detachedRecordsOf(cramFlags);
  const mateFlags = await series.integers('MF', detached.length);
  const storedContigs = await series.integers('NS', detached.length);
  detached.forEach((record, at) => {
    if (mateFlags[at] & MateFlag.Reverse) flags[record] |= Flag.Paired | Flag.MateReverse;
    if (mateFlags[at] & MateFlag.Unmapped) flags[record] |= Flag.MateUnmapped;
    if (flags[record] & Flag.Paired) mateContigs[record] = storedContigs[at];
  });
  (await matesOf(series, cramFlags)).forEach((mate, record) => {
    if (mate === NO_MATE) return;
    flags[record] |= Flag.Paired;
    if (flags[mate] & Flag.Reverse) flags[record] |= Flag.MateReverse;
    if (flags[mate] & Flag.Unmapped) flags[record] |= Flag.MateUnmapped;
    mateContigs[record] = contigs[mate];
  });

  const qualities = await series.integers('MQ', countAligned(flags));
  let aligned = 0;
  const mappingQualities = flags.map((flag) => (flag & Flag.Unmapped ? 0 : qualities[aligned++]));
  const stated = await series.integers('RL', records);
  const lengths = stated.map((length, record) => (cramFlags[record] & CramFlag.NoBases ? 0 : length));
  return { flags, contigs, mateContigs, mappingQualities, lengths };
}

/** The index of each record's mate in the slice. A template's last record has the first one as its mate. */
async function matesOf(series: SliceSeries, cramFlags: Int32Array): Promise<Int32Array> {
  const mask = CramFlag.Detached | CramFlag.MateFollows;
  const leading = indexesWhere(cramFlags, (flag) => (flag & mask) === CramFlag.MateFollows);
  const distances = await series.integers('NF', leading.length);
  const mates = new Int32Array(cramFlags.length).fill(NO_MATE);
  leading.forEach((record, at) => {
    const mate = record + distances[at] + 1;
    if (mate <= record || mate >= mates.length) throw new CramFault("a read's mate is outside its slice");
    mates[mate] = mates[record] === NO_MATE ? record : mates[record];
    mates[record] = mate;
  });
  return mates;
}

/** The indexes of the records whose mate fields are stored, given a slice's CF series. */
export function detachedRecordsOf(cramFlags: Int32Array): number[] {
  return indexesWhere(cramFlags, (flag) => (flag & CramFlag.Detached) !== 0);
}

function indexesWhere(values: Int32Array, test: (value: number) => boolean): number[] {
  const indexes: number[] = [];
  for (let index = 0; index < values.length; index++) if (test(values[index])) indexes.push(index);
  return indexes;
}
