// Advice for a command line that has failed, and that seems to have been written for samtools or Picard.
import { existsSync } from 'node:fs';
import { ALIGNMENT_FILE, isStandardStream } from '../base/io/paths.js';
import { orNothing } from '../base/support/errors.js';
import { refuseOption } from '../base/support/value-checks.js';
import { shellWord } from '../base/support/wording.js';
import { isOrder } from '../run/options/value-types.js';
import { parseArguments } from './arguments.js';
import type { Argument } from './flags.js';
import { adviceForPicard } from './picard-options.js';

/** Letters of samtools that mean something else here, or nothing. Each function returns advice if the value looks like samtools'. */
const OTHER_MEANINGS: Readonly<Record<string, (value: string) => string | false>> = {
  l: (value) =>
    /^\d$/.test(value) &&
    !existsSync(value) &&
    `Here -l means --list, as in bamUtil. For the compression level, write --level ${value}.`,
  R: (value) =>
    isRegionLike(value) &&
    `Here -R means --regionFile, as in bamUtil. For one region, write --regions ${shellWord(value)}.`,
  r: (value) =>
    (value.startsWith('-') || ALIGNMENT_FILE.test(value)) &&
    'Here -r means --regions, as in bamUtil. To give each file its own read group, use a table with --list.',
  m: (value) =>
    /^\d/.test(value) && 'In place of -m, write --sort --memory SIZE. That size is for all threads together.',
  T: () => 'In place of -T, write --tmpDir with a folder for temporary files, or --reference with a FASTA file.',
  s: (value) => /^\d+$/.test(value) && 'Leave out -s and its seed, because mergeBam uses no random numbers.',
};

const HEADER_ADVICE =
  'Here -h means --help, and mergeBam cannot take the header from a file. Change the header with --setRG, --editRG, ' +
  '--readGroup, --renameContigs, --dropPG or --comment instead.';

/** Returns sentences that say what to write instead. */
export function adviceOnOtherTools(words: readonly string[]): string[] {
  const picard = adviceForPicard(words);
  if (picard.length > 0) return picard;
  const hasSubcommand = ['merge', 'sort', 'mergeBam'].includes(words[0]) && !existsSync(words[0]);
  const rest = hasSubcommand ? words.slice(1) : words;
  const args = orNothing(() => parseArguments(rest));
  const letters = rest.flatMap((word, at) => {
    const [, letter = '', attached = ''] = /^-[fupcnN1vI]*([a-zA-Z])(.*)$/.exec(word) ?? [];
    // Otherwise refuseHeaderFile has said this.
    if (letter === 'h' && !args && existsSync(attached)) return HEADER_ADVICE;
    return (letter in OTHER_MEANINGS && OTHER_MEANINGS[letter](attached || (rest.at(at + 1) ?? ''))) || [];
  });
  return [
    ...(hasSubcommand
      ? [`mergeBam has no subcommands. ${words[0] === 'sort' ? 'Write --sort.' : `Leave out the word ${words[0]}.`}`]
      : []),
    ...letters,
    ...adviceOnSort(rest),
    ...adviceOnOutput(args ?? []),
  ];
}

/** `samtools merge -h header.sam` would print the help here, and a pipeline would take status 0 for success. */
export function refuseHeaderFile(words: readonly string[], args: readonly Argument[]): void {
  const isFollowedByFile = words.some((word, at) => {
    const attached = /^-[fupcnN1vI]*h(.*)$/.exec(word)?.[1];
    return attached === '' ? /^(-$|[^-])/.test(words.at(at + 1) ?? '') : attached !== undefined;
  });
  const hasOutput = args.some(({ flag }) => flag?.name === 'out') || args.filter(({ flag }) => !flag).length > 1;
  if (isFollowedByFile && hasOutput) refuseOption(HEADER_ADVICE);
}

/** Picard's SortSam takes the order as a value. Here that word would be taken for an input. */
function adviceOnSort(words: readonly string[]): string[] {
  const order = words.find((word, at) => words[at - 1] === '--sort' && isOrder(word) && !existsSync(word));
  return order ? [`--sort takes no value. Write --sort --order ${shellWord(order)}.`] : [];
}

/** samtools merge also takes the output as its first positional argument. */
function adviceOnOutput(args: readonly Argument[]): string[] {
  const has = (...names: string[]): boolean => args.some(({ flag }) => names.includes(flag?.name ?? ''));
  const positionals = args.filter(({ flag }) => !flag).map(({ value }) => value);
  const isInspection = args.some(({ flag, value }) => flag?.name === 'mode' && value === 'inspect');
  if (has('out', 'config', 'help') || isInspection || positionals.length < (has('inList') ? 1 : 2)) return [];
  const [first] = positionals;
  // An existing file is more likely the first input, and must not be replaced on our advice.
  if (existsSync(first) && !has('overwrite', 'inList')) return [];
  return [
    `Unlike samtools merge, mergeBam needs -o before the output. If that is ${first}, write -o ${shellWord(first)}.`,
  ];
}

function isRegionLike(value: string): boolean {
  const isFileLike = /[/\\]|\.(bed|txt|tsv|csv|list|gz)$/i.test(value) || isStandardStream(value) || existsSync(value);
  return value !== '' && !value.startsWith('@RG') && !isFileLike;
}
