import { shellWord } from '../../base/support/wording.js';
import { type Mode, type Option, OPTIONS } from './option-schema.js';
import type { OptionValues } from './option-types.js';

function wordsOf({ flag, isPositional, type }: Option, value: unknown): string[] {
  if (value === undefined) return [];
  return type.words(value).flatMap((word) => (isPositional ? [word] : [`--${flag}`, ...(type.label ? [word] : [])]));
}

/** The command for our own @PG line. It must not depend on the threads, the output's name or the shard. */
export function commandOf(options: OptionValues): string {
  const stated = OPTIONS.filter(({ changes }) => changes === 'content');
  return ['mergeBam', ...stated.flatMap((option) => wordsOf(option, options[option.key]))].map(shellWord).join(' ');
}

/**
 * The given options that change what a mode writes, for `--resume` to compare. The caller records those in `otherwise`
 * itself. `markFile` returns what is stored instead of a file's name.
 */
export function recipeOf(
  options: OptionValues,
  mode: Mode,
  markFile: (path: string) => unknown,
  otherwise: readonly string[],
): Record<string, unknown> {
  const isStated = ({ key, type, negation }: Option): boolean =>
    options[key] !== undefined && (negation !== undefined || type.words(options[key]).length > 0);
  const markFiles = (value: string | string[]): unknown =>
    Array.isArray(value) ? value.map(markFile) : markFile(value);
  const settings = OPTIONS.filter(
    ({ key, changes, modes }) => changes !== 'nothing' && modes.includes(mode) && !otherwise.includes(key),
  );
  return Object.fromEntries(
    settings
      .filter(isStated)
      .map(({ key, type }) => [key, type.isPath ? markFiles(options[key] as string | string[]) : options[key]]),
  );
}
