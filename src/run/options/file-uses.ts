import type { FileUse } from '../../base/io/paths.js';
import { sidecarPathsOf } from '../../pipeline/write/sidecar-files.js';
import type { CommonOptions, MergeOptions } from './option-types.js';

export function named(role: string, ...paths: (string | undefined)[]): FileUse[] {
  return paths.flatMap((path) => (path === undefined ? [] : { path, role }));
}

/** A log whose name starts with `-` is no file: the command sends it to stderr. */
export function logFileOf({ log, dryRun }: Pick<CommonOptions, 'log' | 'dryRun'>): string | undefined {
  return dryRun || log?.startsWith('-') ? undefined : log;
}

/** The output, and the sidecar files that a run writes, or removes because they are outdated. */
export function outputUses(output: string): FileUse[] {
  return [...named('the output', output), ...named("the output's index or MD5 file", ...sidecarPathsOf(output))];
}

export function logAndReportUses({ log, report }: Pick<CommonOptions, 'log' | 'report'>): FileUse[] {
  return [...named('the log', logFileOf({ log })), ...named('the report', report)];
}

export function otherInputUses(options: Partial<MergeOptions>): FileUse[] {
  return [
    ...named('the list', options.list, options.inList),
    ...named('the table', options.editRG),
    ...named('the region file', options.regionFile),
    ...named('the reference', options.reference),
  ];
}
