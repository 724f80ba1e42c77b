import { Flag } from '../../formats/bam/record-layout.js';
import type { FlagCounts } from './flag-counts.js';

/** Counts of reads and bases, and rates in percent, which are 0 where there are no reads. */
export interface StatisticsValues {
  readonly totalReads: number;
  readonly mappedReads: number;
  readonly pairedReads: number;
  readonly properPairReads: number;
  readonly duplicateReads: number;
  readonly qcFailureReads: number;
  readonly mappingRate: number;
  readonly pairedRate: number;
  readonly properPairRate: number;
  readonly duplicateRate: number;
  readonly qcFailureRate: number;
  readonly totalBases: number;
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
