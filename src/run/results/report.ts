import type { Flagstat } from '../../pipeline/batch/flag-counts.js';
import type { OutputFormat } from '../../pipeline/write/output-format.js';
import { statisticsOf, type StatisticsValues, formatStatistics } from '../../pipeline/batch/stats-table.js';
import type { Tally } from '../../pipeline/batch/record-tally.js';
import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { fieldOf, type Header, readGroupsOf } from '../../formats/header/header-lines.js';
import type { OutputSpec, RunOptions } from '../options/output-spec.js';
import { eachOf } from '../options/value-types.js';
import { keptRecordsOf, type Outcome, type OutputTarget, type SortReport, type WrittenFile } from './outcome.js';
import { packageVersion } from '../../base/support/package-files.js';
import { plural, tableLines } from '../../base/support/wording.js';
import { Flag } from '../../formats/bam/record-layout.js';
import { duplicateLines, type DuplicatesReport, duplicatesReport } from './duplicate-report.js';

/** Fields are added within a version, and never renamed or removed. docs/report.md describes each. */
export const REPORT_VERSION = 1;

/** What was read from one input. */
export interface InputReport {
  /** The path of the input. */
  readonly path: string;
  /** The number of records taken from it. */
  readonly reads: number;
  /** The number of reads whose RG tag was replaced. */
  readonly replacedReadGroupTags: number;
  /** With `selectRG`: the number of reads that were not selected. They are not counted in `reads`. */
  readonly readsLeftOut?: number;
  /** With `barcodeSuffix`: the suffix that the cell barcodes of this input were given, such as `-2`. */
  readonly barcodeSuffix?: string;
}

/** One read group of the output. */
export interface ReadGroupReport {
  /** The read group's ID. */
  readonly id: string;
  /** The number of records in the read group. */
  readonly reads: number;
  /** False for an RG tag that has no `@RG` line. */
  readonly inHeader: boolean;
  /** The SM field of its `@RG` line. */
  readonly sample?: string;
  /** The LB field of its `@RG` line. */
  readonly library?: string;
}

/** A file that a run wrote. */
export interface OutputReport {
  /** The path of the file. */
  readonly path: string;
  /** The format of the file. */
  readonly format: OutputFormat;
  /** The size of the file. */
  readonly bytes: number;
  /** BGZF blocks taken from the inputs without compressing them again. */
  readonly copiedBlocks: number;
  /** The path of the index, if one was written. */
  readonly index?: string;
  /** The MD5 digest of the file, if the option `md5` was given. */
  readonly md5?: string;
  /** Whether the file was read back and verified. */
  readonly verified: boolean;
}

/** One of the files that a run wrote, with what it holds. */
export interface OutputFileReport extends OutputReport {
  /** The number of records in the file. */
  readonly reads: number;
  /** The IDs of its `@RG` lines. */
  readonly readGroupIds: readonly string[];
}

/** The result of {@link mergeBam}, which `--report` saves as JSON. */
export interface MergeReport {
  /** The version of the report's format. Within a version, fields are only ever added. */
  readonly reportVersion: typeof REPORT_VERSION;
  /** The version of mergeBam. */
  readonly programVersion: string;
  /** The mode of the run. */
  readonly mode: 'merge' | 'flowcell-lane';
  /** What was read from each input. */
  readonly inputs: readonly InputReport[];
  /** The file that was written. With the option `split`, this has the pattern and the sums over all files. */
  readonly output: OutputReport;
  /** A row for each file that was written. */
  readonly outputs: readonly OutputFileReport[];
  /** The number of records written. */
  readonly reads: number;
  /** The read groups of the output. */
  readonly readGroups: readonly ReadGroupReport[];
  /** The number of records that have no RG tag. */
  readonly readsWithoutReadGroup: number;
  /** With `selectRG`: the number of reads that were not selected, in all inputs. */
  readonly readsLeftOut?: number;
  /** The counts that `samtools flagstat` would print for the output. */
  readonly flagstat: Flagstat;
  /** Present with the option `stats`. */
  readonly statistics?: StatisticsValues;
  /** Present with the option `sort`. */
  readonly sort?: SortReport;
  /** Present with the option `markDuplicates`. */
  readonly duplicates?: DuplicatesReport;
  /** For a dry run only: the header that would be written, as far as it is known. */
  readonly header?: string;
  /** The warnings, as in the log. */
  readonly warnings: readonly string[];
  /** The number of threads that the run was allowed to use. */
  readonly threads: number;
  /** The start time, in ISO 8601 format. */
  readonly startedAt: string;
  /** The elapsed time. */
  readonly seconds: number;
}

/** The parts of the report that do not come from the reads. */
export interface RunFacts {
  readonly options: RunOptions;
  readonly output: OutputSpec;
  readonly warnings: readonly string[];
  readonly threads: number;
  readonly started: Date;
}

/** In a dry run, the files have not been written. */
export function buildReport(
  { header, inputs, tallies, sort, marking }: Outcome,
  files: readonly (OutputTarget & Partial<WrittenFile>)[],
  { options, output, warnings, threads, started }: RunFacts,
): MergeReport {
  const total = keptRecordsOf({ tallies, marking });
  if (marking && !marking.areRemoved) total.flags.addFlag(Flag.Duplicate, marking.duplicates.marked.flags);
  const selects = eachOf(options.selectRG).length > 0;
  const readGroups = readGroupReports(header, total);
  const [format, verified] = [output.format, !options.dryRun && options.verify === true];
  const outputs = files.map(
    ({ path, readGroupIds: ids, records: reads = 0, bytes = 0, copiedBlocks = 0, index, md5 }): OutputFileReport => {
      const readGroupIds = ids.map(fromByteString);
      return { path, format, bytes, copiedBlocks, index, md5, verified, reads, readGroupIds };
    },
  );
  const sumOf = (field: 'bytes' | 'copiedBlocks'): number => outputs.reduce((sum, each) => sum + each[field], 0);
  return {
    reportVersion: REPORT_VERSION,
    programVersion: packageVersion(),
    mode: options.mode ?? 'merge',
    inputs: inputs.map(({ path }, index) => ({
      path,
      reads: tallies[index].records,
      replacedReadGroupTags: tallies[index].replaced,
      ...(selects && { readsLeftOut: tallies[index].leftOut }),
      ...(options.barcodeSuffix && { barcodeSuffix: `-${index + 1}` }),
    })),
    output: {
      ...{ path: output.path, format, bytes: sumOf('bytes'), copiedBlocks: sumOf('copiedBlocks') },
      ...(!output.isSplit && { index: outputs[0].index, md5: outputs[0].md5 }),
      verified,
    },
    outputs,
    reads: total.records,
    readGroups,
    readsWithoutReadGroup: readGroups.reduce((rest, { reads }) => rest - reads, total.records),
    ...(selects && { readsLeftOut: total.leftOut }),
    flagstat: total.flags.flagstat(),
    ...(options.stats && { statistics: statisticsOf(total.flags) }),
    ...(sort && { sort }),
    ...(marking && { duplicates: duplicatesReport(marking) }),
    ...(options.dryRun && { header: fromByteString(header.lines.map((line) => `${line}\n`).join('')) }),
    warnings,
    threads,
    startedAt: started.toISOString(),
    seconds: secondsSince(started),
  };
}

export function secondsSince(started: Date): number {
  return (Date.now() - started.getTime()) / 1000;
}

export function reportText(report: object): string {
  return `${JSON.stringify(report, undefined, 2)}\n`;
}

/** The read groups in header order, followed by the RG tags that have no @RG line. */
function readGroupReports(header: Header, { readGroups }: Tally): ReadGroupReport[] {
  const lines = readGroupsOf(header);
  const text = (value: ByteString | undefined): string | undefined => value && fromByteString(value);
  return [...new Set([...lines.keys(), ...readGroups.keys()])].map((id) => ({
    id: fromByteString(id),
    reads: readGroups.get(id) ?? 0,
    inHeader: lines.has(id),
    sample: text(fieldOf(lines.get(id) ?? '', 'SM')),
    library: text(fieldOf(lines.get(id) ?? '', 'LB')),
  }));
}

/** The last lines of the log. Scripts written for bamUtil look for the very last one. */
export function closingLines({
  output,
  outputs,
  statistics,
  readGroups,
  readsWithoutReadGroup,
  readsLeftOut,
  duplicates,
  reads,
}: MergeReport): string[] {
  const groups = readGroups.map((group) => [group.id, group.sample ?? '-', group.library ?? '-', group.reads]);
  if (readsWithoutReadGroup > 0) groups.push(['(none)', '-', '-', readsWithoutReadGroup]);
  return [
    ...(statistics ? formatStatistics(statistics).split('\n') : []),
    ...tableLines([['Read group', 'Sample', 'Library', 'Reads'], ...groups]),
    ...(outputs.at(0)?.path === output.path
      ? []
      : tableLines([['Output', 'Reads'], ...outputs.map(({ path, reads }) => [path, reads])])),
    ...(readsLeftOut === undefined ? [] : [`Left out ${plural(readsLeftOut, 'read')} that --selectRG did not select`]),
    ...(duplicates ? duplicateLines(duplicates) : []),
    `Finished writing ${reads} records into the output BAM file`,
  ];
}
