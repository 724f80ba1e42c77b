import type { Workloads } from '../workloads.js';
import type { Commands, Contests } from './commands.js';
import type { DuplicateContests } from './duplicates.js';
import { libraryPrograms } from './library.js';
import { cramMerge, largeMerge, levels, merges, otherFormats } from './merges.js';
import { manyFiles } from './many-files.js';
import { type RealReads, SORT_MEMORY } from './real-reads.js';
import { bamRepairs, cramRepairs } from './repairs.js';

/** The rows of one table. The command line chooses a group, or a single row, by its name. */
export interface Group {
  readonly name: string;
  readonly heading: string;
  readonly rows: Contests;
  /** The rows are one task on several files, so the table ends with their geometric means. */
  readonly hasMeans?: boolean;
  /** `--chart` draws this group. */
  readonly isCharted?: boolean;
}

export function groupsOf(
  workloads: Workloads,
  commands: Commands,
  real: RealReads,
  duplicates: DuplicateContests,
  samtoolsLevels: readonly string[],
): Group[] {
  const { ample, scarce } = SORT_MEMORY;
  return [
    { name: 'duplicates', heading: 'Marking duplicates', rows: duplicates.rows() },
    { name: 'largeDuplicates', heading: 'Marking ten times the reads', rows: duplicates.largeRows() },
    {
      name: 'merge',
      heading: 'Merging real reads',
      rows: real.merges(samtoolsLevels),
      hasMeans: true,
      isCharted: true,
    },
    { name: 'sort', heading: 'Sorting in memory', rows: real.sorts('sort', ample), hasMeans: true },
    {
      name: 'spill',
      heading: `Sorting with \`--memory ${scarce}M\``,
      rows: real.sorts('spill', scarce),
      hasMeans: true,
    },
    { name: 'largeSort', heading: `A larger sort with \`--memory ${scarce}M\``, rows: real.largeSort() },
    { name: 'split', heading: 'Splitting by lane', rows: real.splits(), hasMeans: true },
    { name: 'haplotypes', heading: 'Splitting by haplotype', rows: real.haplotypeSplits(), hasMeans: true },
    {
      name: 'scale',
      heading: 'Thousands of files, and very long reads',
      rows: manyFiles(workloads, commands, real.files),
    },
    { name: 'realCram', heading: 'Joining and merging real reads as CRAM', rows: real.crams() },
    { name: 'simulated', heading: 'Merging simulated reads', rows: merges(workloads, commands) },
    { name: 'formats', heading: 'SAM and uncompressed BAM', rows: otherFormats(workloads, commands) },
    { name: 'levels', heading: 'Other compression levels', rows: levels(workloads, commands) },
    { name: 'largeMerge', heading: 'A larger merge', rows: largeMerge(workloads, commands) },
    { name: 'repairs', heading: 'Changing the read groups of one BAM file', rows: bamRepairs(workloads, commands) },
    { name: 'cram', heading: 'CRAM', rows: { ...cramMerge(workloads, commands), ...cramRepairs(workloads, commands) } },
    { name: 'library', heading: 'The library', rows: libraryPrograms(workloads, commands) },
  ];
}
