// Explains a failure that the wording of the command line may have caused.
import { existsSync } from 'node:fs';
import { ALIGNMENT_FILE } from '../../base/io/paths.js';
import { orNothing } from '../../base/support/errors.js';
import { shellWord } from '../../base/support/wording.js';
import { parseArguments } from '../arguments.js';
import type { Argument } from '../flags.js';
import { adviceOnInputs, adviceOnValues, misreadWords } from './misread-words.js';
import { adviceOnSamtoolsFlags } from './other-tools.js';
import { adviceForPicard } from './picard-options.js';

const LEAVE_OUT = 'Leave out that word.';
const TO_MARK = 'Write --markDuplicates, and name the output with -o.';
const TO_CHECK = 'To check a file, write --mode inspect. To check an output while it is written, add --verify.';

/** First words that people expect from other tools, and what to do instead. */
const SUBCOMMANDS: ReadonlyMap<string, string> = new Map([
  ['merge', LEAVE_OUT],
  ['mergeBam', LEAVE_OUT],
  ['view', 'To convert a file, leave out that word and name the output with -o. To print SAM, write -o - instead.'],
  ['sort', 'Write --sort.'],
  ['split', "Write --split, and a pattern for the outputs, such as -o '{ID}.bam'."],
  ['markdup', TO_MARK],
  ['MarkDuplicates', TO_MARK],
  ['rmdup', 'Write --markDuplicates --removeDuplicates.'],
  ['fixmate', 'Leave out this step, because --markDuplicates does not need it.'],
  ['cat', 'To concatenate files, write --order none.'],
  ['addreplacerg', String.raw`To add a read group, write --readGroup '@RG\tID:x\tSM:y'.`],
  ['reheader', 'Change the header with --headerFrom, --sample, --setRG, --renameContigs or --dropPG.'],
  ['index', 'mergeBam indexes only its own output, with --index. For an existing file, use samtools index.'],
  ['inspect', 'Write --mode inspect.'],
  ['flowcell-lane', 'Write --mode flowcell-lane.'],
  ['verify', TO_CHECK],
  ['quickcheck', TO_CHECK],
  ['help', 'Write --help.'],
  ['version', 'Write --version.'],
]);

/** The lines to show for a failure: its message, unless that would mislead, and sentences that say what to write. */
export function explainFailure(words: readonly string[], message?: string): string[] {
  const cause = message === undefined ? [] : [message];
  const picard = adviceForPicard(words);
  if (picard.length > 0) return [...cause, ...picard];
  const [first, ...rest] = words;
  const instead = existsSync(first) ? undefined : SUBCOMMANDS.get(first);
  if (instead === undefined) return [...cause, ...adviceOn(words)];
  // The message takes the subcommand for an input.
  return [`mergeBam has no subcommands, such as ${first}. ${instead}`, ...adviceOn(rest, instead === LEAVE_OUT)];
}

function adviceOn(words: readonly string[], mayLackOutput = true): string[] {
  const args = orNothing(() => parseArguments(words));
  const misread = misreadWords(words, args ?? []);
  const flags = adviceOnSamtoolsFlags(words, args);
  // What follows a misread word is misread too, so more advice would only confuse.
  if (!args || misread.length > 0) return misread.length > 0 ? misread : flags;
  const output = mayLackOutput && flags.length === 0 ? adviceOnOutput(args) : [];
  return [...flags, ...adviceOnValues(args), ...adviceOnInputs(args), ...output];
}

/** For a command line without `--out`. */
function adviceOnOutput(args: readonly Argument[]): string[] {
  const has = (...names: string[]): boolean => args.some(({ flag }) => names.includes(flag?.name ?? ''));
  const isInspection = args.some(({ flag, value }) => flag?.name === 'mode' && value === 'inspect');
  if (has('out', 'config', 'help', 'plan', 'job') || isInspection) return [];
  if (has('split')) return ["With --split, the output is a pattern, such as -o '{ID}.bam' or -o '{SM}.bam'."];
  const paths = args.filter(({ flag }) => !flag).map(({ value }) => value);
  if (has('outDir'))
    return paths.length === 1 && !ALIGNMENT_FILE.test(paths[0])
      ? [`If ${paths[0]} is a sample sheet, write --config ${shellWord(paths[0])}.`]
      : ['To write one file, name it with -o.'];
  if (paths.length === 1 && !has('inList'))
    return [
      `mergeBam always writes a new file. To only check this one, run: mergeBam --mode inspect ${shellWord(paths[0])}`,
    ];
  const [first, last] = [paths.at(0), paths.at(-1)];
  // An existing file is more likely an input, and must not be replaced on our advice.
  if (first !== undefined && (!existsSync(first) || has('overwrite', 'inList')))
    return [
      `Unlike samtools merge, mergeBam needs -o before the output. If that is ${first}, write -o ${shellWord(first)}.`,
    ];
  const isNew = last !== undefined && ALIGNMENT_FILE.test(last) && !existsSync(last);
  return isNew ? [`If the output is ${last}, write -o ${shellWord(last)}.`] : [];
}
