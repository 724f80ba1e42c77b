import { refuseOption } from '../base/support/value-checks.js';
import { nearestName, quote } from '../base/support/wording.js';
import { ALL_OPTIONS, CLASSIC_OPTIONS, type OptionSpec } from '../run/options/option-schema.js';

/** The values given for each option, in order. A switch has an empty one. */
export type Arguments = Map<string, string[]>;

/**
 * Reads a command line as GNU getopt does. yargs cannot: it takes `-ia.bam` for switches, and `--out -.bam`
 * for two options.
 */
export function parseArguments(words: readonly string[]): Arguments {
  const parsed: Arguments = new Map();
  let next = 0;
  const take = (option: OptionSpec, attached: string | undefined): void => {
    if (!option.value && attached !== undefined) refuseOption(`--${option.name} takes no value.`);
    const value = option.value ? (attached ?? words.at(next++)) : '';
    if (value === undefined) refuseOption(`--${option.name} needs a value: ${option.value}.`);
    parsed.set(option.name, parsed.get(option.name) ?? []);
    parsed.get(option.name)?.push(value);
  };
  while (next < words.length) {
    const word = words[next++];
    const long = /^--([^=]+)(?:=(.*))?$/s.exec(word);
    if (long) take(findLong(long[1]), long[2]);
    else if (/^-[^-]/.test(word)) {
      for (let at = 1; at < word.length; at++) {
        const option = findShort(word[at], word);
        take(option, option.value ? word.slice(at + 1) || undefined : undefined);
        if (option.value) break;
      }
    } else if (word !== '--' || next < words.length) {
      refuseOption(`Unexpected argument ${quote(word === '--' ? words[next] : word)}. Put --in before each input.`);
    }
  }
  return parsed;
}

function namesOf({ name, aliases = [] }: OptionSpec): string[] {
  return [name, ...aliases];
}

function findLong(given: string): OptionSpec {
  const exact = ALL_OPTIONS.find((option) => namesOf(option).includes(given));
  const matches = exact
    ? [exact]
    : CLASSIC_OPTIONS.filter((option) => namesOf(option).some((name) => name.startsWith(given)));
  if (matches.length === 1) return matches[0];
  if (matches.length > 1)
    refuseOption(`--${given} may be ${matches.map(({ name }) => `--${name}`).join(' or ')}. Write more of it.`);
  const names = ALL_OPTIONS.flatMap(namesOf);
  const near = nearestName(given, names) ?? names.find((name) => name.startsWith(given) || given.startsWith(name));
  return refuseOption(`Unknown option ${quote(`--${given}`)}.${near ? ` Did you mean --${near}?` : ''}`);
}

function findShort(letter: string, word: string): OptionSpec {
  const place = word.length > 2 ? ` in ${quote(word)}` : '';
  return (
    ALL_OPTIONS.find((option) => option.letter === letter) ??
    refuseOption(`Unknown option ${quote(`-${letter}`)}${place}.`)
  );
}
