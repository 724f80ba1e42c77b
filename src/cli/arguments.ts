import { isStandardStream } from '../base/io/paths.js';
import { refuseOption } from '../base/support/value-checks.js';
import { quote } from '../base/support/wording.js';
import { adviceOnUnknown } from './advice/unknown-options.js';
import { type Argument, type Flag, FLAGS } from './flags.js';
import {
  SAMTOOLS_FLAGS,
  type SamtoolsArgument,
  type SamtoolsFlag,
  spellingOf,
  translateSamtoolsFlags,
} from './samtools-flags.js';

/**
 * Parses a command line as GNU getopt does. yargs is not used, because it reads `-ia.bam` as several switches and
 * `--out -.bam` as two options. Node's `util.parseArgs` knows no abbreviations, reads a positional `-.bam` as switches,
 * and takes seconds for 100,000 files.
 */
export function parseArguments(words: readonly string[]): Argument[] {
  const parsed: (Argument | SamtoolsArgument)[] = [];
  let next = 0;
  const take = (flag: Flag | SamtoolsFlag, attached: string | undefined): void => {
    const spelling = 'option' in flag ? `--${flag.name}` : spellingOf(flag);
    if (!flag.value && attached !== undefined) refuseOption(`${spelling} takes no value.`);
    const value = flag.value ? (attached ?? words.at(next++)) : '';
    if (value === undefined) refuseOption(`${spelling} needs a value: ${flag.value}.`);
    parsed.push('option' in flag ? { flag, value } : { alias: flag, value });
  };
  while (next < words.length) {
    const word = words[next++];
    if (word === '--') break;
    const long = /^--([^=]*)(?:=(.*))?$/s.exec(word);
    if (long) take(findLong(long[1]), long[2]);
    else if (!word.startsWith('-') || isStandardStream(word)) parsed.push({ flag: undefined, value: word });
    else {
      for (let at = 1; at < word.length; at++) {
        const flag = findShort(word[at], word);
        take(flag, flag.value ? word.slice(at + 1) || undefined : undefined);
        if (flag.value) break;
      }
    }
  }
  return translateSamtoolsFlags([...parsed, ...words.slice(next).map((value) => ({ flag: undefined, value }))]);
}

function findLong(given: string): Flag | SamtoolsFlag {
  const exact =
    FLAGS.find(({ spellings }) => spellings.includes(given)) ?? SAMTOOLS_FLAGS.find(({ name }) => name === given);
  const isShortFor = ({ name, option }: Flag): boolean =>
    option.isClassic === true && [name, ...(option.aliases ?? [])].some((each) => each.startsWith(given));
  if (exact) return exact;
  const matches = FLAGS.filter(isShortFor);
  if (matches.length === 1) return matches[0];
  if (matches.length > 1)
    refuseOption(`--${given} could mean ${matches.map(({ name }) => `--${name}`).join(' or ')}. Write the full name.`);
  return refuseUnknown(`--${given}`);
}

function findShort(letter: string, word: string): Flag | SamtoolsFlag {
  return (
    [...FLAGS, ...SAMTOOLS_FLAGS].find((flag) => flag.letter === letter) ??
    refuseUnknown(`-${letter}`, word.length > 2 ? ` in ${quote(word)}` : '')
  );
}

function refuseUnknown(option: string, place = ''): never {
  return refuseOption(`Unknown option ${quote(option)}${place}. ${adviceOnUnknown(option) ?? ''}`.trimEnd());
}
