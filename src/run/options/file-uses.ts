import { type FileUse, identityOf, refuseOverwrites } from '../../base/io/paths.js';
import { DUPLICATE_METRICS, sidecarPathsOf } from '../../pipeline/write/sidecar-files.js';
import type { CommonOptions } from './option-types.js';
import type { RunOptions } from './output-spec.js';
import { eachOf } from './value-types.js';

const OUTPUT = 'the output';

export function named(role: string, ...paths: (string | undefined)[]): FileUse[] {
  return paths.flatMap((path) => (path === undefined ? [] : { path, role }));
}

/** A log whose name starts with `-` is no file: the command sends it to stderr. */
export function logFileOf({ log, dryRun }: Pick<CommonOptions, 'log' | 'dryRun'>): string | undefined {
  return dryRun || log?.startsWith('-') ? undefined : log;
}

/** The output, and the sidecar files that a run writes, or removes because they are outdated. */
export function outputUses(output: string, indexFile?: string): FileUse[] {
  const isIndex = (path: string): boolean =>
    indexFile !== undefined && identityOf(path, 1) === identityOf(indexFile, 1);
  const isUsual = (path: string): boolean => !isIndex(path) || !/\.(bai|csi|crai)$/.test(path);
  return [
    ...named(OUTPUT, output),
    ...named('the index', indexFile),
    ...named("the output's index or MD5 file", ...sidecarPathsOf(output).filter(isUsual)),
  ];
}

export type ReportOptions = Pick<RunOptions, 'log' | 'report' | 'duplicateMetrics'>;

export function logAndReportUses({ log, report, duplicateMetrics }: ReportOptions): FileUse[] {
  return [
    ...named('the log', logFileOf({ log })),
    ...named('the report', report),
    ...named('the duplicate metrics', duplicateMetrics),
  ];
}

export function otherInputUses(options: RunOptions): FileUse[] {
  return [
    ...named('the list', options.list, options.inList),
    ...named('the table', options.editRG, options.renameContigs, options.splitTable),
    ...named('the header file', ...eachOf(options.headerFrom)),
    ...named('the region file', options.regionFile),
    ...named('the reference', options.reference),
  ];
}

export function inputUses(inputs: readonly string[], options: RunOptions): FileUse[] {
  return [...inputs.flatMap((path) => named('the input', path)), ...otherInputUses(options)];
}

/** Refuses a run that would write one file twice, or write a file that it reads. */
export function refuseOverwritesInRun(
  outputs: readonly string[],
  inputs: readonly string[],
  options: RunOptions,
  indexFile?: string,
): void {
  const { duplicateMetrics } = options;
  // The metrics may be given the name that they would have anyway.
  const isNamedMetrics = ({ path }: FileUse): boolean =>
    duplicateMetrics !== undefined &&
    path.endsWith(DUPLICATE_METRICS) &&
    identityOf(path, 1) === identityOf(duplicateMetrics, 1);
  const sidecarsAndOutputs = outputs.flatMap((path) => outputUses(path, indexFile));
  refuseOverwrites(
    [...sidecarsAndOutputs.filter((use) => use.role === OUTPUT || !isNamedMetrics(use)), ...logAndReportUses(options)],
    inputUses(inputs, options),
  );
}
