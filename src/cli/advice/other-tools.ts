// Advice for a command line that has failed, and that seems to have been written for samtools.
import { existsSync } from 'node:fs';
import { ALIGNMENT_FILE, isStandardStream } from '../../base/io/paths.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { shellWord } from '../../base/support/wording.js';
import type { Argument } from '../flags.js';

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
  t: adviceOnThreads,
  p: adviceOnThreads,
  s: (value) => /^\d+$/.test(value) && 'Leave out -s and its seed, because mergeBam uses no random numbers.',
};

const HEADER_ADVICE =
  'Here -h means --help. To take contigs and other header lines from a file, write --headerFrom FILE.';

/** Letters that have another meaning in `samtools markdup` than in its merge. */
const MARKDUP_MEANINGS: typeof OTHER_MEANINGS = {
  r: (value) =>
    (value.startsWith('-') || ALIGNMENT_FILE.test(value)) &&
    'Here -r means --regions, as in bamUtil. To leave out the duplicates, write --removeDuplicates.',
  f: (value) =>
    /^[^-].*\.(txt|stats|json|log)$/.test(value) &&
    `Here -f means --overwrite. For a file of figures, write --duplicateMetrics ${shellWord(value)}.`,
  s: () => 'Leave out -s. The log and the metrics file always give the figures.',
};

export const SAMTOOLS_PATTERN = /%[!#]/;
/** The fields of a `samtools split` pattern, and ours for them. */
const PATTERN_FIELDS: Readonly<Record<string, string>> = { '%!': '{ID}', '%#': '{ID}', '%*': 'split', '%.': 'bam' };

/** Returns sentences that say what to write instead. `args` is undefined if the words cannot be parsed. */
export function adviceOnSamtoolsFlags(words: readonly string[], args: readonly Argument[] | undefined): string[] {
  const marks = words.some((word) => /^--mark-?duplicates$/i.test(word));
  const meanings = marks ? { ...OTHER_MEANINGS, ...MARKDUP_MEANINGS } : OTHER_MEANINGS;
  const letters = words.flatMap((word, at) => {
    const [, letter = '', attached = ''] = /^-[fupcnN1vI]*([a-zA-Z])(.*)$/.exec(word) ?? [];
    // Otherwise refuseHeaderFile has said this.
    if (letter === 'h' && !args && existsSync(attached)) return HEADER_ADVICE;
    return (letter in meanings && meanings[letter](attached || (words.at(at + 1) ?? ''))) || [];
  });
  const patterns = words
    .filter((word) => SAMTOOLS_PATTERN.test(word) && !existsSync(word))
    .map((word) => shellWord(word.replace(/%[!#*.]/g, (field) => PATTERN_FIELDS[field])))
    .map(
      (pattern) => `The pattern of a split is given with -o, and {ID} stands for the read group: --split -o ${pattern}`,
    );
  return [...letters, ...patterns];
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

/** bwa, minimap2 and sambamba take the threads with -t, and bowtie2 with -p. */
function adviceOnThreads(value: string): string | false {
  return /^\d+$/.test(value) && !existsSync(value) && `For the number of threads, write --threads ${value}.`;
}

function isRegionLike(value: string): boolean {
  const isFileLike = /[/\\]|\.(bed|txt|tsv|csv|list|gz)$/i.test(value) || isStandardStream(value) || existsSync(value);
  return value !== '' && !value.startsWith('@RG') && !isFileLike;
}
