// The metrics of duplicate marking, in the format of Picard MarkDuplicates.
import { basename } from 'node:path';
import { isWrittenThrough } from '../../base/io/paths.js';
import { type Transaction, writeWhole } from '../../base/io/sinks/staged-file.js';
import { packageVersion } from '../../base/support/package-files.js';
import { DUPLICATE_METRICS, openSidecarFile } from '../../pipeline/write/sidecar-files.js';
import {
  type CountedLibrary,
  countedLibraries,
  differentMolecules,
  type DuplicatesOutcome,
  type LibraryDuplicates,
  UNKNOWN_LIBRARY,
} from '../results/duplicate-report.js';
import type { OutputTarget } from '../results/outcome.js';

type Cell = string | number | undefined;

const COLUMNS: Readonly<Record<string, (library: LibraryDuplicates) => Cell>> = {
  UNPAIRED_READS_EXAMINED: ({ unpairedReads }) => unpairedReads,
  READ_PAIRS_EXAMINED: ({ readPairs }) => readPairs,
  SECONDARY_OR_SUPPLEMENTARY_RDS: ({ secondaryOrSupplementary }) => secondaryOrSupplementary,
  UNMAPPED_READS: ({ unmappedReads }) => unmappedReads,
  UNPAIRED_READ_DUPLICATES: ({ unpairedDuplicates }) => unpairedDuplicates,
  READ_PAIR_DUPLICATES: ({ pairDuplicates }) => pairDuplicates,
  READ_PAIR_OPTICAL_DUPLICATES: ({ opticalPairDuplicates }) => opticalPairDuplicates,
  PERCENT_DUPLICATION: ({ duplicateRate }) => duplicateRate / 100,
  ESTIMATED_LIBRARY_SIZE: ({ estimatedLibrarySize }) => estimatedLibrarySize,
};

const SET_SIZES = { all_sets: 'allSets', optical_sets: 'opticalSets', non_optical_sets: 'nonOpticalSets' } as const;
const MOST_COVERAGE_MULTIPLE = 100;

/** Writes one `file` for the whole run, or else a file beside each output with the libraries of its header. */
export async function writeDuplicateMetrics(
  outcome: DuplicatesOutcome,
  { path, file, outputs }: { path: string; file: string | undefined; outputs: readonly OutputTarget[] },
  transaction: Transaction,
): Promise<void> {
  const libraries = countedLibraries(outcome);
  if (file !== undefined) return writeWhole(await transaction.open(file), metricsText(path, libraries));
  const numbersIn = ({ readGroupIds }: OutputTarget): Set<number | undefined> =>
    new Set(readGroupIds.map((id) => outcome.libraries.libraryOf(id)));
  const declared = outputs.map(numbersIn);
  const inAnyHeader = new Set(declared.flatMap((numbers) => [...numbers]));
  for (const [index, output] of outputs.entries()) {
    if (isWrittenThrough(output.path)) continue;
    const own = libraries.filter(({ number }) => declared[index].has(number) || !inAnyHeader.has(number));
    await writeWhole(await openSidecarFile(transaction, output.path, DUPLICATE_METRICS), metricsText(output.path, own));
  }
}

function metricsText(output: string, libraries: readonly CountedLibrary[]): string {
  const names = libraries.map(({ report }) => report.library ?? UNKNOWN_LIBRARY);
  const isShared = (index: number): boolean => [names[index - 1], names[index + 1]].includes(names[index]);
  const rows = libraries.map(({ report }, index) => [
    isShared(index) ? `${names[index]} (${report.sample ?? 'no sample'})` : names[index],
    ...Object.values(COLUMNS).map((valueOf) => valueOf(report)),
  ]);
  // MultiQC looks for the word MarkDuplicates, and takes the sample's name from INPUT, up to the first space.
  const name = isWrittenThrough(output) ? (libraries.at(0)?.report.sample ?? 'stdout') : basename(output);
  const lines: Cell[][] = [
    ['## htsjdk.samtools.metrics.StringHeader'],
    [`# MarkDuplicates INPUT=[${name.replace(/[\s\p{Cc}]/gu, '_')}] as marked by mergeBam ${packageVersion()}`],
    [],
    ['## METRICS CLASS', 'picard.sam.DuplicationMetrics'],
    ['LIBRARY', ...Object.keys(COLUMNS)],
    ...rows,
    [],
    ...histogramLines(libraries),
    [],
  ];
  return lines.map((cells) => `${cells.map(textOf).join('\t')}\n`).join('');
}

function textOf(cell: Cell): string {
  return typeof cell === 'number' ? String(Number(cell.toFixed(6))) : (cell ?? '');
}

/** Picard leaves out a histogram that is empty. */
function histogramLines(libraries: readonly CountedLibrary[]): Cell[][] {
  const histograms = [
    [
      'CoverageMult',
      libraries.length === 1 ? returnOfSequencing(libraries[0].report) : new Map<number, number>(),
    ] as const,
    ...Object.entries(SET_SIZES).map(
      ([title, key]) => [title, sumOf(libraries.map(({ counts }) => counts[key]))] as const,
    ),
  ].filter(([, bins]) => bins.size > 0);
  if (histograms.length === 0) return [];
  const allBins = [...new Set(histograms.flatMap(([, bins]) => [...bins.keys()]))].sort((a, b) => a - b);
  return [
    ['## HISTOGRAM', 'java.lang.Double'],
    [histograms[0][0] === 'CoverageMult' ? 'BIN' : 'set_size', ...histograms.map(([title]) => title)],
    ...allBins.map((bin) => [bin.toFixed(1), ...histograms.map(([, bins]) => bins.get(bin) ?? 0)]),
  ];
}

/** By what factor the different pairs would grow if the library were sequenced so many times as deeply. */
function returnOfSequencing({
  estimatedLibrarySize: size,
  readPairs,
  pairDuplicates,
}: LibraryDuplicates): Map<number, number> {
  const factors = new Map<number, number>();
  for (let multiple = 1; size !== undefined && multiple <= MOST_COVERAGE_MULTIPLE; multiple++)
    factors.set(multiple, differentMolecules(size, multiple * readPairs) / (readPairs - pairDuplicates));
  return factors;
}

function sumOf(histograms: readonly ReadonlyMap<number, number>[]): Map<number, number> {
  const sum = new Map<number, number>();
  for (const bins of histograms) for (const [bin, count] of bins) sum.set(bin, (sum.get(bin) ?? 0) + count);
  return sum;
}
