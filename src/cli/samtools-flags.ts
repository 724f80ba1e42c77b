// The flags of `samtools merge` and `samtools sort` that bamUtil has left free. Each stands for options of ours.
import { ALIGNMENT_FILE } from '../base/io/paths.js';
import { refuseOption } from '../base/support/value-checks.js';
import { quote } from '../base/support/wording.js';
import { formatOfName } from '../pipeline/write/output-format.js';
import type { Option } from '../run/options/option-schema.js';
import { withIndexFileSeparated } from '../run/options/output-spec.js';
import { type Argument, FLAGS } from './flags.js';

/** One of our options with its value. A switch has an empty value. */
type Setting = readonly [key: Option['key'], value: string];

/** The last value that the rest of the command line gives an option. */
type ValueOf = (key: Option['key']) => string | undefined;

export interface SamtoolsFlag {
  readonly letter?: string;
  /** Without the dashes. */
  readonly name?: string;
  /** The placeholder for its value in the help. A switch has none. */
  readonly value?: string;
  /** What it stands for, in the help. */
  readonly help: string;
  /** The option of ours that asks for the opposite. */
  readonly excludes?: Option['key'];
  /** It depends on what the other flags set, so it is translated after them. */
  readonly comesLast?: boolean;
  settings(value: string, valueOf: ValueOf): readonly Setting[];
}

/** One use of a samtools flag. */
export interface SamtoolsArgument {
  readonly alias: SamtoolsFlag;
  readonly value: string;
}

const FORMAT_OPTIONS: ReadonlyMap<string, Option['key']> = new Map([
  ['level', 'level'],
  ['version', 'cramVersion'],
  ['reference', 'reference'],
  ['nthreads', 'threads'],
] as const);

const NO_EFFECT = { help: 'no effect', settings: () => [] };

export const SAMTOOLS_FLAGS: readonly SamtoolsFlag[] = [
  { letter: 'f', help: '--overwrite', settings: () => [['overwrite', '']] },
  { letter: 'b', value: 'FILE', help: '--inList', settings: (path) => [['inList', path]] },
  { letter: 'u', ...compression('0') },
  { letter: '1', ...compression('1') },
  { letter: 'n', ...ordering('queryname') },
  { letter: 'N', ...ordering('lexicographic') },
  { letter: 't', value: 'TAG', help: '--order tag:TAG', settings: (tag) => [['order', `tag:${tag}`]] },
  { name: 'template-coordinate', ...ordering('template-coordinate') },
  { letter: 'O', name: 'output-fmt', value: 'FORMAT', help: '--outFormat', settings: formatSettings },
  {
    name: 'output-fmt-option',
    value: 'OPT=VAL',
    help: '--level or --cramVersion',
    settings: (text) => [formatOption(text)],
  },
  { letter: 'c', ...NO_EFFECT },
  { letter: 'p', excludes: 'keepPG', ...NO_EFFECT },
  { name: 'no-PG', excludes: 'addPG', ...NO_EFFECT },
];

/** Replaces each samtools flag with the options that it stands for. */
export function translateSamtoolsFlags(given: readonly (Argument | SamtoolsArgument)[]): Argument[] {
  const own = given.filter((argument) => 'flag' in argument);
  const uses = given.filter((argument) => 'alias' in argument);
  const valueOf: ValueOf = (key) => own.findLast(({ flag }) => flag?.option.key === key)?.value;
  for (const { alias, value } of uses.toSorted(
    (a, b) => Number(a.alias.comesLast ?? 0) - Number(b.alias.comesLast ?? 0),
  )) {
    const { excludes } = alias;
    if (excludes && valueOf(excludes) !== undefined)
      refuseOption(`Give ${spellingOf(alias)} or --${excludes}, not both.`);
    for (const [key, word] of alias.settings(value, valueOf)) {
      const earlier = valueOf(key) ?? word;
      const isSame = key === 'outFormat' ? earlier.toLowerCase() === word.toLowerCase() : earlier === word;
      if (!isSame) {
        const cause = `${spellingOf(alias)} sets --${key} to ${quote(word)}, but another option sets it to ${quote(earlier)}`;
        refuseOption(`${cause}. Give only one of them.`);
      }
      own.push({ flag: FLAGS.find(({ option }) => option.key === key), value: word });
    }
  }
  return own;
}

export function spellingOf({ letter, name }: SamtoolsFlag): string {
  return letter === undefined ? `--${name}` : `-${letter}`;
}

function ordering(order: string): Pick<SamtoolsFlag, 'help' | 'settings'> {
  return { help: `--order ${order}`, settings: () => [['order', order]] };
}

/** As in samtools, the output is BAM unless its name or `-O` says otherwise, and SAM ignores the level. */
function compression(level: string): Pick<SamtoolsFlag, 'help' | 'comesLast' | 'settings'> {
  return {
    help: `--level ${level}`,
    comesLast: true,
    settings(_, valueOf) {
      const { output } = withIndexFileSeparated({ output: valueOf('output') ?? '.bam' });
      const format =
        valueOf('outFormat')?.toLowerCase() ?? (ALIGNMENT_FILE.test(output) ? formatOfName(output) : undefined);
      if (format === 'sam' || format === 'ubam') return [];
      return format
        ? [['level', level]]
        : [
            ['level', level],
            ['outFormat', 'bam'],
          ];
    },
  };
}

/** Reads a value such as `cram,version=3.1`. */
function formatSettings(text: string): Setting[] {
  const [format, ...options] = text.split(',');
  const settings = options.map(formatOption);
  const isCompressedSam = format.toLowerCase() === 'sam' && settings.some(([key]) => key === 'level');
  return [['outFormat', isCompressedSam ? 'sam.gz' : format], ...settings];
}

function formatOption(text: string): Setting {
  const [name, ...value] = text.split('=');
  const key = FORMAT_OPTIONS.get(name.toLowerCase());
  if (key && value.length > 0) return [key, value.join('=')];
  const known = [...FORMAT_OPTIONS.keys()].map((each) => `${each}=`).join(', ');
  return refuseOption(`The format option ${quote(text)} is not supported. The supported ones are ${known}.`);
}
