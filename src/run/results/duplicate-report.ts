import { fromByteString } from '../../base/support/bytes.js';
import { plural, tableLines } from '../../base/support/wording.js';
import { type Duplicates, LibraryCounts } from '../../pipeline/duplicates/duplicates.js';
import { Count } from '../../pipeline/duplicates/findings.js';
import type { Libraries } from '../../pipeline/duplicates/libraries.js';

/** The duplicates of one library. The figures are those of Picard's metrics. */
export interface LibraryDuplicates {
  /** The LB field of its `@RG` lines. */
  readonly library?: string;
  /** The SM field of its `@RG` lines. */
  readonly sample?: string;
  /** The number of mapped primary reads that are unpaired or have an unmapped mate. */
  readonly unpairedReads: number;
  /** Half the number of mapped primary reads that have a mapped mate. */
  readonly readPairs: number;
  /** The number of mapped secondary and supplementary records. */
  readonly secondaryOrSupplementary: number;
  /** The number of unmapped records. */
  readonly unmappedReads: number;
  /** The number of duplicates among `unpairedReads`. */
  readonly unpairedDuplicates: number;
  /** The number of duplicates among `readPairs`. */
  readonly pairDuplicates: number;
  /** The number of optical duplicates among `pairDuplicates`. */
  readonly opticalPairDuplicates: number;
  /** The percentage of the mapped primary reads that are duplicates. */
  readonly duplicateRate: number;
  /** The estimated number of different molecules. It needs some duplicate pairs that are not optical. */
  readonly estimatedLibrarySize?: number;
}

/** What `--markDuplicates` has found. */
export interface DuplicatesReport {
  /** The number of records that have the 0x400 flag in the output. */
  readonly marked: number;
  /** With `removeDuplicates`: the number of records that were left out. Otherwise it is 0. */
  readonly removed: number;
  /** A row for each library. */
  readonly libraries: readonly LibraryDuplicates[];
}

export interface DuplicatesOutcome {
  readonly duplicates: Duplicates;
  readonly libraries: Libraries;
  readonly areRemoved: boolean;
}

/** A library with all that its metrics need. */
export interface CountedLibrary {
  readonly number: number;
  readonly report: LibraryDuplicates;
  readonly counts: LibraryCounts;
}

export const UNKNOWN_LIBRARY = 'Unknown Library';

/** In the order of their names, and then of their samples. */
export function countedLibraries({ duplicates, libraries }: DuplicatesOutcome): CountedLibrary[] {
  const keyOf = ({ report }: CountedLibrary): string => `${report.library ?? UNKNOWN_LIBRARY}\t${report.sample ?? ''}`;
  return libraries.list
    .map(({ name, sample }, number): CountedLibrary => {
      const counts = duplicates.libraries.at(number) ?? new LibraryCounts();
      const names = { library: name && fromByteString(name), sample: sample && fromByteString(sample) };
      return { number, counts, report: { ...names, ...figuresOf(counts) } };
    })
    .sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
}

export function duplicatesReport(outcome: DuplicatesOutcome): DuplicatesReport {
  const { records } = outcome.duplicates.marked;
  const [marked, removed] = outcome.areRemoved ? [0, records] : [records, 0];
  return { marked, removed, libraries: countedLibraries(outcome).map(({ report }) => report) };
}

export function duplicateLines({ marked, removed, libraries }: DuplicatesReport): string[] {
  const rows = libraries.map((each) => [
    each.library ?? '-',
    each.sample ?? '-',
    each.unpairedDuplicates + 2 * each.pairDuplicates,
    2 * each.opticalPairDuplicates,
    `${each.duplicateRate.toFixed(2)}%`,
  ]);
  return [
    ...tableLines([['Library', 'Sample', 'Duplicate reads', 'Optical', 'Rate'], ...rows]),
    removed > 0 ? `Left out ${plural(removed, 'duplicate record')}` : `Marked ${plural(marked, 'duplicate record')}`,
  ];
}

/** `isPart` tells whether the run has read only some regions. */
export function duplicateWarnings(
  { duplicates }: DuplicatesOutcome,
  { umiTag, isPart }: { readonly umiTag?: string; readonly isPart: boolean },
): string[] {
  const sumOf = (count: Count): number => duplicates.libraries.reduce((sum, { counts }) => sum + counts[count], 0);
  const examined = sumOf(Count.UnpairedReads) + sumOf(Count.PairedReads);
  const withoutUmi = umiTag === undefined ? 0 : examined - sumOf(Count.WithUmi);
  const warnings: string[] = [];
  if (isPart) {
    const cause =
      'Duplicates were marked only among the reads of the regions, and a pair that has one read outside them is never marked';
    warnings.push(`${cause}. For the flags and metrics of the whole file, mark it first, and then select the regions.`);
  }
  if (withoutUmi > 0) {
    const cause = `The ${umiTag} tag is missing in ${withoutUmi} of ${plural(examined, 'mapped read')}, and those were compared without a UMI`;
    warnings.push(`${cause}. Check that --umiTag names the right tag.`);
  }
  return warnings;
}

function figuresOf({ counts, opticalPairs }: LibraryCounts): LibraryDuplicates {
  const [readPairs, pairDuplicates] = [Count.PairedReads, Count.PairedDuplicates].map((at) =>
    Math.floor(counts[at] / 2),
  );
  const examined = counts[Count.UnpairedReads] + 2 * readPairs;
  return {
    unpairedReads: counts[Count.UnpairedReads],
    readPairs,
    secondaryOrSupplementary: counts[Count.SecondaryOrSupplementary],
    unmappedReads: counts[Count.Unmapped],
    unpairedDuplicates: counts[Count.UnpairedDuplicates],
    pairDuplicates,
    opticalPairDuplicates: opticalPairs,
    duplicateRate: examined === 0 ? 0 : (100 * (counts[Count.UnpairedDuplicates] + 2 * pairDuplicates)) / examined,
    estimatedLibrarySize: librarySize(readPairs - opticalPairs, readPairs - pairDuplicates),
  };
}

/** The expected number of different molecules among `pairs` that are drawn from a library of this size. */
export function differentMolecules(size: number, pairs: number): number {
  return size * (1 - Math.exp(-pairs / size));
}

/**
 * Solves the Lander-Waterman equation for the size, as a multiple of the different pairs. The bounds and the number of
 * halvings are Picard's, because they can decide the last digit.
 */
function librarySize(pairs: number, different: number): number | undefined {
  if (different <= 0 || pairs <= different) return undefined;
  const isTooSmall = (multiple: number): boolean =>
    different / (multiple * different) - 1 + Math.exp(-pairs / (multiple * different)) > 0;
  let [low, high] = [1, 100];
  while (isTooSmall(high)) high *= 10;
  for (let halvings = 0; halvings < 40; halvings++) {
    const middle = (low + high) / 2;
    if (isTooSmall(middle)) low = middle;
    else high = middle;
  }
  return Math.floor((different * (low + high)) / 2);
}
