import { shellWord } from '../../base/support/wording.js';
import { type Option, OPTIONS } from './option-schema.js';
import type { Mode } from './option-spec.js';
import type { OptionValues } from './option-types.js';

function wordsOf({ flag, isBare, type }: Option, value: unknown): string[] {
  if (value === undefined) return [];
  return type.words(value).flatMap((word) => (isBare ? [word] : [`--${flag}`, ...(type.label ? [word] : [])]));
}

/** The command for our own @PG line. Threads, the output's name and the shard must not change a byte of it. */
export function commandOf(options: OptionValues): string {
  const stated = OPTIONS.filter(({ changes }) => changes === 'content');
  return ['mergeBam', ...stated.flatMap((option) => wordsOf(option, options[option.key]))].map(shellWord).join(' ');
}

/**
 * The given options of a mode that change what it writes, but for those that the caller accounts for `otherwise`.
 * `markFile` stands in for the name of a file.
 */
export function recipeOf(
  options: OptionValues,
  mode: Mode,
  markFile: (path: string) => unknown,
  otherwise: readonly string[],
): Record<string, unknown> {
  const isStated = ({ key, type, negation }: Option): boolean =>
    options[key] !== undefined && (negation !== undefined || type.words(options[key]).length > 0);
  const settings = OPTIONS.filter(
    ({ key, changes, modes }) => changes !== 'nothing' && modes.includes(mode) && !otherwise.includes(key),
  );
  return Object.fromEntries(
    settings
      .filter(isStated)
      .map(({ key, type }) => [key, type.isPath ? markFile(options[key] as string) : options[key]]),
  );
}
