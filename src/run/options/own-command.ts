import { printable } from '../../base/support/wording.js';
import type { MergeOptions } from './option-types.js';

/** Those that shape the header or the records. Threads, the output's name and the shard must not change a byte. */
const STATED = [
  ...(['mode', 'list', 'sample', 'library', 'centre', 'platform', 'namePattern', 'unknownLane'] as const),
  ...(['regions', 'regionFile', 'order', 'headers', 'ignorePI', 'keepPG', 'addPG', 'replaceRG'] as const),
];

/** The command for our own @PG line, quoted as a shell would need it. */
export function commandOf(options: MergeOptions): string {
  const words = ['mergeBam', ...(options.inputs ?? []).flatMap((path) => ['--in', path])];
  for (const name of STATED) {
    const value = options[name];
    if (value) words.push(`--${name}`, ...(value === true ? [] : [String(value)]));
  }
  const quoted = words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`));
  return printable(quoted.join(' '));
}
