import type { Flagstat, FlagstatCounts } from '../../pipeline/batch/flag-counts.js';

type Count = keyof FlagstatCounts;

/** For each line: its count, its label, and the count that its percentage is based on. */
const LINES: readonly (readonly [Count, string, Count?])[] = [
  ['total', 'in total (QC-passed reads + QC-failed reads)'],
  ['primary', 'primary'],
  ['secondary', 'secondary'],
  ['supplementary', 'supplementary'],
  ['duplicates', 'duplicates'],
  ['primaryDuplicates', 'primary duplicates'],
  ['mapped', 'mapped', 'total'],
  ['primaryMapped', 'primary mapped', 'primary'],
  ['paired', 'paired in sequencing'],
  ['read1', 'read1'],
  ['read2', 'read2'],
  ['properlyPaired', 'properly paired', 'paired'],
  ['withMateMapped', 'with itself and mate mapped'],
  ['singletons', 'singletons', 'paired'],
  ['mateOnOtherContig', 'with mate mapped to a different chr'],
  ['mateOnOtherContigMapq5', 'with mate mapped to a different chr (mapQ>=5)'],
];

/** What `samtools flagstat` prints. */
export function flagstatText({ passed, failed }: Flagstat): string {
  return LINES.map(([count, words, whole]) => {
    const shares = whole && [passed, failed].map((half) => percentage(half[count], half[whole])).join(' : ');
    return `${passed[count]} + ${failed[count]} ${words}${shares ? ` (${shares})` : ''}\n`;
  }).join('');
}

/** samtools divides in single precision, and C rounds a tie to the even digit: 1 of 32 is 3.12%. */
function percentage(part: number, whole: number): string {
  if (whole === 0) return 'N/A';
  const hundredths = Math.fround(Math.fround(part) / Math.fround(whole)) * 10_000;
  const rounded = hundredths % 1 === 0.5 ? 2 * Math.round(hundredths / 2) : Math.round(hundredths);
  return `${(rounded / 100).toFixed(2)}%`;
}
