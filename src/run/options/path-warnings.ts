// Names of files that are allowed, but that show a likely mistake.
import { BED_FILE } from './data-files.js';
import { logFileOf } from './file-uses.js';
import { REGIONS_HINT } from './log-and-report-paths.js';
import type { MergeOptions } from './option-types.js';
import { fieldsOfPattern } from './output-pattern.js';

export function pathWarnings(options: MergeOptions): string[] {
  const { output, split } = options;
  const field = split ? undefined : fieldsOfPattern(output).at(0);
  const log = logFileOf(options) ?? '';
  const warnings: string[] = [];
  if (field) {
    const cause = `Without --split, {${field}} is an ordinary part of the name ${output}, and all reads go into that one file`;
    warnings.push(`${cause}. To write a file for each ${field}, add --split.`);
  }
  if (BED_FILE.extension.test(log)) warnings.push(`The log ${log} is named like a BED file. ${REGIONS_HINT}`);
  return warnings;
}
