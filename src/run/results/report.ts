import type { Flagstat } from '../../pipeline/batch/flag-counts.js';
import { type OutputFormat } from '../../pipeline/write/output-format.js';
import { statisticsOf, type StatisticsValues } from '../../pipeline/batch/stats-table.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { fieldOf, type Header, readGroupsOf } from '../../formats/header/header-lines.js';
import type { MergeOptions } from '../options/option-types.js';
import { outputFormatOf } from '../options/output-target.js';
import type { Outcome } from './outcome.js';
import { packageVersion } from '../../base/support/package-files.js';

/** Fields are added within a version, and never renamed or removed. docs/report.md describes each. */
export const REPORT_VERSION = 1;

export interface InputReport {
  readonly path: string;
  readonly reads: number;
  /** The number of reads whose RG tag was replaced. */
  readonly replacedReadGroupTags: number;
}

export interface ReadGroupReport {
  readonly id: string;
  readonly reads: number;
  /** False for an RG tag that has no @RG line. */
  readonly inHeader: boolean;
  readonly sample?: string;
  readonly library?: string;
}

export interface OutputReport {
  readonly path: string;
  readonly format: OutputFormat;
  readonly bytes: number;
  /** BGZF blocks taken from the inputs without compressing them again. */
  readonly copiedBlocks: number;
  readonly index?: string;
  readonly md5?: string;
  readonly verified: boolean;
}

export interface MergeReport {
  readonly reportVersion: typeof REPORT_VERSION;
  readonly programVersion: string;
  readonly mode: 'merge' | 'flowcell-lane';
  readonly inputs: readonly InputReport[];
  readonly output: OutputReport;
  readonly reads: number;
  readonly readGroups: readonly ReadGroupReport[];
  readonly readsWithoutReadGroup: number;
  readonly flagstat: Flagstat;
  /** Present with the option `stats`. */
  readonly statistics?: StatisticsValues;
  /** For a dry run only: the header that would be written, as far as it is known. */
  readonly header?: string;
  readonly warnings: readonly string[];
  readonly threads: number;
  readonly startedAt: string;
  readonly seconds: number;
}

/** The parts of the report that do not come from the reads. */
export interface RunFacts {
  readonly options: Pick<MergeOptions, 'output' | 'outFormat' | 'mode' | 'stats' | 'verify'>;
  readonly warnings: readonly string[];
  readonly threads: number;
  readonly started: Date;
}

/** `file` is undefined for a dry run. */
export function buildReport(
  { header, inputs, tallies }: Outcome,
  file: Pick<OutputReport, 'bytes' | 'copiedBlocks' | 'index' | 'md5'> | undefined,
  { options, warnings, threads, started }: RunFacts,
): MergeReport {
  const total = Tally.sum(tallies);
  const readGroups = readGroupReports(header, total);
  return {
    reportVersion: REPORT_VERSION,
    programVersion: packageVersion(),
    mode: options.mode ?? 'merge',
    inputs: inputs.map(({ path }, index) => ({
      path,
      reads: tallies[index].records,
      replacedReadGroupTags: tallies[index].replaced,
    })),
    output: {
      path: options.output,
      format: outputFormatOf(options),
      ...(file ?? { bytes: 0, copiedBlocks: 0 }),
      verified: file !== undefined && options.verify === true,
    },
    reads: total.records,
    readGroups,
    readsWithoutReadGroup: readGroups.reduce((rest, { reads }) => rest - reads, total.records),
    flagstat: total.flags.flagstat(),
    ...(options.stats && { statistics: statisticsOf(total.flags) }),
    ...(!file && { header: fromByteString(header.lines.map((line) => `${line}\n`).join('')) }),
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
