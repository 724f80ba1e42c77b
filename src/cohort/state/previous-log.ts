import { readFileSync } from 'node:fs';
import { isRegularFile } from '../../base/io/paths.js';
import { orNothing } from '../../base/support/errors.js';

export function logPathOf(output: string): string {
  return `${output}.log`;
}

/** Reads the log of the last attempt to make an output. Any release may have written it, and it may be missing. */
export function readPreviousLog(output: string): { inputs: string[]; warnings: string[]; error: string | undefined } {
  const path = logPathOf(output);
  const text = (isRegularFile(path) && orNothing(() => readFileSync(path, 'utf8'))) || '';
  return {
    inputs: /^Input list file : (.+)/.exec(text)?.[1].split(', ') ?? [],
    warnings: text.match(/(?<=^WARNING: )[^\n]*/gm) ?? [],
    error: /^ERROR: (.*)/m.exec(text)?.[1],
  };
}
