// Which options combine: with each other, with each kind of output, and with the CRAM join. The schema gives the modes.
import { refuseOption } from '../../base/support/value-checks.js';
import { type Option, OPTIONS } from './option-schema.js';
import type { OptionValues } from './option-types.js';

type Key = Option['key'];
/** The message says what to do about a breach. */
type Rule = readonly [Key, Key, message: string];

/** Pairs that exclude each other. */
const EXCLUSIONS: readonly Rule[] = [
  ['regions', 'regionFile', 'Give --regions or --regionFile, not both.'],
  ['dropPG', 'keepPG', 'Give --dropPG or --keepPG, not both.'],
  [
    'sort',
    'shard',
    '--shard cuts a part from sorted, indexed inputs, so it cannot be used with --sort. Sort them first, and then cut the result into shards.',
  ],
  [
    'markDuplicates',
    'shard',
    '--markDuplicates must see both reads of every pair, so it cannot be used with --shard. Merge the shards without it, and give it in the step that gathers them.',
  ],
  ['headerFrom', 'shard', '--headerFrom cannot be used with --shard. Give it in the step that gathers the shards.'],
  ['split', 'shard', '--split cannot be used with --shard. Gather the shards first, and give --split in that step.'],
  ['split', 'indexFile', 'With --split, each output needs an index of its own. Use --index instead of naming one.'],
  ['inputs', 'list', 'Give --in or --list, not both.'],
  [
    'files',
    'list',
    '--list names the inputs, so no other input files may be given. Check for a stray word or a missing quote.',
  ],
  ['inList', 'list', 'Give --inList or --list, not both.'],
  ['readGroup', 'list', 'Give --readGroup (one read group for all reads) or --list (one for each file), not both.'],
  ['readGroup', 'editRG', '--readGroup replaces the read groups that --editRG would change. Give only one of them.'],
  ['readGroup', 'keepRG', '--readGroup replaces the read groups that --keepRG would keep. Give only one of them.'],
  ['readGroup', 'dropRG', '--readGroup already removes all the old @RG lines. Leave out --dropRG.'],
  ['list', 'dropRG', 'With --list, use --replaceRG instead of --dropRG. It removes all the old @RG lines.'],
  [
    'list',
    'editRG',
    '--list gives every read a new read group, so --editRG has nothing to change. Put the fields in the list.',
  ],
  ['editRG', 'changeRG', 'Give --editRG (a table) or --changeRG (one read group each time), not both.'],
  ...(['readGroup', 'list'] as const).flatMap((first) =>
    (['defaultRG', 'declareRG', 'changeRG'] as const).map((second): Rule => [
      first,
      second,
      `--${first} gives every read a new read group. Leave out --${second}.`,
    ]),
  ),
];

/** Pairs in which the first needs the second. */
const REQUIREMENTS: readonly Rule[] = [
  ...(['duplicateMetrics', 'opticalDistance', 'umiTag', 'wholeTemplates', 'removeDuplicates'] as const).map(
    (key): Rule => [key, 'markDuplicates', `--${key} needs --markDuplicates, which finds the duplicates.`],
  ),
  ['replaceRG', 'list', '--replaceRG needs --list, which gives the new read groups.'],
  ['splitTable', 'split', "--splitTable needs --split, with a pattern such as --out 'clusters/{tag:CB}.bam'."],
];

const INDEX_NEEDS_COORDINATES = 'An index needs coordinate order, so --index and --csi cannot be used with';

/** The options that need coordinate order. The name of the other order completes the message. */
const NEED_COORDINATE_ORDER: readonly (readonly [Key, message: string])[] = [
  ['index', INDEX_NEEDS_COORDINATES],
  ['csi', INDEX_NEEDS_COORDINATES],
  [
    'markDuplicates',
    '--markDuplicates writes coordinate order, and with --sort it reads any order. It cannot be used with',
  ],
  ['shard', '--shard divides by coordinate, and cannot be used with'],
];

/** The options that need a regular file as the output. */
export const NEED_OUTPUT_FILE: readonly Key[] = ['indexFile', 'index', 'csi', 'md5', 'verify', 'qc'];

export const NEED_CRAM_OUTPUT: readonly Key[] = ['cramVersion', 'cramReference', 'allowCramChanges'];

/** The options that name a file which may be standard input. Only one of them can have it. */
export const MAY_READ_STANDARD_INPUT = [
  'list',
  'inList',
  'editRG',
  'renameContigs',
  'regionFile',
  'splitTable',
  'headerFrom',
] as const;

/** The options that edit or select reads, and so make sense for a single input too. */
const EDIT_READS: readonly Key[] = [
  ...(['readGroup', 'defaultRG', 'declareRG', 'setRG', 'sample', 'editRG', 'changeRG', 'dropRG'] as const),
  ...(['selectRG', 'split', 'renameContigs', 'dropPG', 'barcodeSuffix', 'markDuplicates'] as const),
  ...(['headerFrom', 'removeTags'] as const),
];

/**
 * The options that a CRAM join carries out, or that cannot concern it. Any other option sends the run through the
 * pipeline, so the join never skips one that is added later.
 */
const KNOWN_TO_JOIN: ReadonlySet<Key> = new Set([
  // Inputs.
  ...(['inputs', 'files', 'inList', 'list', 'mode', 'reference', 'ignoreEOF'] as const),
  // Read groups, which are all chosen by a GroupRule.
  ...(['readGroup', 'setRG', 'sample', 'editRG', 'dropRG', 'keepRG', 'replaceRG'] as const),
  ...(['defaultRG', 'declareRG', 'changeRG'] as const),
  ...(['library', 'keepLibraries', 'centre', 'platform', 'namePattern', 'unknownLane'] as const),
  // The header. Where one of these also changes tags, see unsupportedTagsOf.
  ...(['headers', 'ignorePI', 'keepPG', 'dropPG', 'addPG', 'renameContigs', 'barcodeSuffix', 'comment'] as const),
  // The output. The join also checks the values of the first three.
  ...(['order', 'cramVersion', 'cramReference', 'output', 'outFormat', 'index', 'indexFile', 'md5'] as const),
  ...(['verify', 'allowCramChanges', 'qc', 'stats'] as const),
  // The steps that every run has around the writing.
  ...(['overwrite', 'threads', 'tmpDir', 'log', 'verbose', 'report', 'dryRun'] as const),
  ...(['config', 'outDir', 'perSample', 'resume', 'task', 'renameSamples'] as const),
]);

export function isGiven(value: unknown): boolean {
  return value !== undefined && value !== false && !(Array.isArray(value) && value.length === 0);
}

export function firstGiven(options: OptionValues, keys: readonly Key[]): Key | undefined {
  return keys.find((key) => isGiven(options[key]));
}

/** Refuses options that cannot be used together. */
export function checkCombinations(options: OptionValues & { readonly order?: string }): void {
  const { order = 'coordinate' } = options;
  for (const [first, second, message] of EXCLUSIONS)
    if (isGiven(options[first]) && isGiven(options[second])) refuseOption(message);
  for (const [first, second, message] of REQUIREMENTS)
    if (isGiven(options[first]) && !isGiven(options[second])) refuseOption(message);
  if (isGiven(options.memory) && !options.sort && !options.markDuplicates && order !== 'template-coordinate')
    refuseOption('--memory needs --sort or --markDuplicates. A merge of sorted inputs needs little memory.');
  if (options.csi && options.index === false) refuseOption('Give --csi or --no-index, not both.');
  for (const [key, message] of NEED_COORDINATE_ORDER)
    if (isGiven(options[key]) && order !== 'coordinate') refuseOption(`${message} --order ${order}.`);
  if (options.sort && order === 'none')
    refuseOption('--sort needs an order to sort by, so it cannot be used with --order none.');
  if (options.naturalOrder !== undefined && order !== 'queryname')
    refuseOption('--naturalOrder chooses a variant of name order, so it needs --order queryname.');
}

export function editsReads(options: OptionValues): boolean {
  return firstGiven(options, EDIT_READS) !== undefined;
}

/** One of the given options that rules out a CRAM join. */
export function optionUnknownToJoin(options: OptionValues): Option | undefined {
  return OPTIONS.find(({ key }) => isGiven(options[key]) && !KNOWN_TO_JOIN.has(key));
}
