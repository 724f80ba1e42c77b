import { companionPathsOf } from '../../pipeline/write/output.js';
import type { FileUse } from '../../base/io/paths.js';
import type { CommonOptions } from './option-types.js';
import { logFileOf } from '../results/run-log.js';

export function named(role: string, ...paths: (string | undefined)[]): FileUse[] {
  return paths.flatMap((path) => (path === undefined ? [] : { path, role }));
}

/** The output, and the names beside it that a run writes or, being outdated, removes. */
export function outputUses(output: string): FileUse[] {
  return [...named('the output', output), ...named("the output's index or MD5 file", ...companionPathsOf(output))];
}

export function sideOutputUses(options: CommonOptions): FileUse[] {
  return [...named('the log', logFileOf({ log: options.log })), ...named('the report', options.report)];
}

export function sideInputUses(options: CommonOptions): FileUse[] {
  return [...named('the region file', options.regionFile), ...named('the reference', options.reference)];
}
