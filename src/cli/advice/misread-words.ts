// Words of a command line that mergeBam reads differently from what their author probably meant.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { adviceOnUrl, ALIGNMENT_FILE, isRegularFile, isStandardStream } from '../../base/io/paths.js';
import { orNothing } from '../../base/support/errors.js';
import { quote, shellWord } from '../../base/support/wording.js';
import { fieldsOfPattern } from '../../run/options/output-pattern.js';
import { isOrder } from '../../run/options/value-types.js';
import { type Argument, FLAGS } from '../flags.js';
import { SAMTOOLS_PATTERN } from './other-tools.js';

const REGION = /^(chr\w+|[XY]|MT|[^/\s]+:\d[\d,]*(-[\d,]*)?)$/;

/** These can change a run without making it fail, so they are also given as warnings. */
export function misreadWords(words: readonly string[], args: readonly Argument[]): string[] {
  return [...longOptionsWithOneDash(words, args), ...unaccountedFile(words, args)];
}

/** getopt reads `-overwrite` as `-o verwrite`. */
function longOptionsWithOneDash(words: readonly string[], args: readonly Argument[]): string[] {
  return words
    .filter((word) => /^-\w/.test(word) && FLAGS.some(({ spellings }) => spellings.includes(word.slice(1))))
    .filter((word) => !args.some(({ value }) => value === word))
    .map(
      (word) => `${word} is read as the short option ${word.slice(0, 2)}. The long option needs two dashes: -${word}.`,
    );
}

/** In `samtools split -u FILE`, FILE is an output, for the reads without a read group. */
function unaccountedFile(words: readonly string[], args: readonly Argument[]): string[] {
  const paths = args.filter(({ flag }) => !flag || flag.name === 'in' || flag.name === 'inList');
  const file = words.find((_, at) => words[at - 1] === '-u');
  const isInput = paths.length > 1 && paths.some(({ flag, value }) => !flag && value === file);
  if (file === undefined || !isInput || !args.some(({ flag }) => flag?.name === 'split')) return [];
  return [
    `Here -u means --level 0, so ${file} is read as an input. To give the reads without a read group their own file, ` +
      String.raw`as samtools split -u does, write --defaultRG 'ID:none\tSM:none' in place of -u ${shellWord(file)}.`,
  ];
}

/** Values that belong to another option. */
export function adviceOnValues(args: readonly Argument[]): string[] {
  return args.flatMap(({ flag, value }) => {
    if (flag?.name === 'regions' && isRegularFile(value))
      return `To read regions from a file, write --regionFile ${shellWord(value)}.`;
    if (flag?.name === 'list' && ALIGNMENT_FILE.test(value))
      return '--list takes a table. To merge files of reads, give them without --list.';
    if (flag?.name === 'out' && fieldsOfPattern(value).length > 0 && !args.some(({ flag }) => flag?.name === 'split'))
      return `To use ${value} as a pattern for several outputs, add --split.`;
    if (flag?.name === 'mode' && ['sort', 'split'].includes(value))
      return `Write --${value} in place of --mode ${value}.`;
    return [];
  });
}

/** Explains the first input that is not a file. */
export function adviceOnInputs(args: readonly Argument[]): string[] {
  const at = args.findIndex(
    ({ flag, value }) => (!flag || flag.name === 'in') && !isStandardStream(value) && !isFile(value),
  );
  const advice = at < 0 ? undefined : adviceOnInput(args[at].value, args[at - 1]);
  return advice ? [advice] : [];
}

function isFile(path: string): boolean {
  return orNothing(() => !statSync(path).isDirectory()) ?? false;
}

function adviceOnInput(word: string, previous: Argument | undefined): string | undefined {
  const flag = previous?.flag;
  if (adviceOnUrl(word) || SAMTOOLS_PATTERN.test(word)) return undefined;
  if (existsSync(word)) return `To give all BAM files in that folder, write ${shellWord(join(word, '/'))}*.bam.`;
  if (/^[\u2010-\u2015]/.test(word))
    return `${quote(word)} starts with a dash from a word processor. Type the option again, with ordinary hyphens.`;
  if (/^[A-Z]{2}:/.test(word) && flag?.value && /RG$|^readGroup$/.test(flag.name))
    return `${quote(word)} is read as an input. Write --${flag.name} before each field.`;
  if (flag?.name === 'removeTags' && /^\w\w$/.test(word))
    return `${quote(word)} is read as an input. Separate the tags with commas, as in --removeTags OQ,BI,BD.`;
  if (REGION.test(word)) return `To select a region, write --regions ${shellWord(word.replaceAll(',', ''))}.`;
  if (/[*?]/.test(word)) return 'If that is a pattern, write it without quotes, and check that some files match it.';
  if (word.split(/[,; ]+/).every(isRegularFile)) return 'Give each input as a separate word, without commas or quotes.';
  if (flag?.name === 'sort' && isOrder(word)) return `--sort takes no value. Write --sort --order ${shellWord(word)}.`;
  if (flag && !flag.value && /^\w+$/.test(word))
    return `--${flag.name} takes no value, so ${quote(word)} is read as an input. Leave it out.`;
  return undefined;
}
