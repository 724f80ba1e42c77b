import { Flag } from '../../formats/bam/record-layout.js';
import type { FlagCounts } from './flag-counts.js';

/** The figures that `--stats` prints. Each rate is a percentage of `totalReads`, or 0 if there are no reads. */
export interface StatisticsValues {
  /** The number of records. */
  readonly totalReads: number;
  /** The number of mapped records. */
  readonly mappedReads: number;
  /** The number of records that are paired in sequencing. */
  readonly pairedReads: number;
  /** The number of records in a proper pair. */
  readonly properPairReads: number;
  /** The number of records that are marked as duplicates. */
  readonly duplicateReads: number;
  /** The number of records that failed quality control. */
  readonly qcFailureReads: number;
  /** `mappedReads` as a percentage. */
  readonly mappingRate: number;
  /** `pairedReads` as a percentage. */
  readonly pairedRate: number;
  /** `properPairReads` as a percentage. */
  readonly properPairRate: number;
  /** `duplicateReads` as a percentage. */
  readonly duplicateRate: number;
  /** `qcFailureReads` as a percentage. */
  readonly qcFailureRate: number;
  /** The number of bases in all records. */
  readonly totalBases: number;
  /** The number of bases in mapped records. */
  readonly basesInMappedReads: number;
}

const MILLION = 1e6;

export function statisticsOf(counts: FlagCounts): StatisticsValues {
  const isMapped = (kind: number): boolean => !(kind & Flag.Unmapped);
  const having = (bits: number): number => counts.sum('reads', (kind) => (kind & bits) === bits);
  const totalReads = counts.sum('reads');
  const mappedReads = counts.sum('reads', isMapped);
  const pairedReads = having(Flag.Paired);
  const properPairReads = having(Flag.Paired | Flag.ProperPair);
  const duplicateReads = having(Flag.Duplicate);
  const qcFailureReads = having(Flag.QcFail);
  const rate = (reads: number): number => (totalReads === 0 ? 0 : (100 * reads) / totalReads);
  return {
    totalReads,
    mappedReads,
    pairedReads,
    properPairReads,
    duplicateReads,
    qcFailureReads,
    mappingRate: rate(mappedReads),
    pairedRate: rate(pairedReads),
    properPairRate: rate(properPairReads),
    duplicateRate: rate(duplicateReads),
    qcFailureRate: rate(qcFailureReads),
    totalBases: counts.sum('bases'),
    basesInMappedReads: counts.sum('bases', isMapped),
  };
}

/** libStatGen's table: past a million reads, counts are in millions and their names end in (e6). */
export function formatStatistics(values: StatisticsValues): string {
  const [suffix, unit] = values.totalReads > MILLION ? ['(e6)', MILLION] : ['', 1];
  const count = (name: string, value: number): string => `${name}${suffix}\t${(value / unit).toFixed(2)}\n`;
  const rate = (name: string, value: number): string => `${name}(%)\t${value.toFixed(2)}\n`;
  return [
    count('TotalReads', values.totalReads),
    count('MappedReads', values.mappedReads),
    count('PairedReads', values.pairedReads),
    count('ProperPair', values.properPairReads),
    count('DuplicateReads', values.duplicateReads),
    count('QCFailureReads', values.qcFailureReads),
    '\n',
    rate('MappingRate', values.mappingRate),
    rate('PairedReads', values.pairedRate),
    rate('ProperPair', values.properPairRate),
    rate('DupRate', values.duplicateRate),
    rate('QCFailRate', values.qcFailureRate),
    '\n',
    count('TotalBases', values.totalBases),
    count('BasesInMappedReads', values.basesInMappedReads),
  ].join('');
}
