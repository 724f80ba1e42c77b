import { ALIGNMENT_FILE, identityOf, isDescriptor, isRegularFile } from '../base/io/paths.js';
import { refuseOption } from '../base/support/value-checks.js';
import { quote } from '../base/support/wording.js';
import { checkMode } from '../run/options/option-checks.js';
import { type Option, OPTIONS } from '../run/options/option-schema.js';
import type { CohortOptions, InspectOptions, MergeOptions } from '../run/options/option-types.js';
import { withIndexFileSeparated } from '../run/options/output-spec.js';
import { type Argument, FLAGS } from './flags.js';
import { pathOfPattern } from '../run/options/output-pattern.js';

/** The library call that a command line stands for. The library checks the values. */
export type CommandLine = { readonly warnings: readonly string[] } & (
  | { readonly run: 'merge'; readonly options: MergeOptions }
  | { readonly run: 'cohort'; readonly options: CohortOptions }
  | { readonly run: 'inspect'; readonly options: InspectOptions }
);

export function commandLineOf(args: readonly Argument[]): CommandLine {
  const warnings = missingValueWarnings(args);
  const values: Partial<Record<Option['key'], unknown>> = {};
  // If any input is positional, all count as positional, so that `--in *.bam` keeps the order of its files.
  const hasPositionals = args.some(({ flag }) => !flag);
  const keyOf = ({ flag }: Argument): Option['key'] =>
    !flag || (hasPositionals && flag.option.key === 'inputs') ? 'files' : flag.option.key;
  for (const option of OPTIONS.filter(({ isForCommand }) => !isForCommand)) {
    const uses = args.filter((argument) => keyOf(argument) === option.key);
    if (uses.length > 0) values[option.key] = valueOf(option, uses, warnings);
  }

  const { mode = 'merge', ...options } = values;
  if (mode === 'inspect') {
    checkMode(options, mode);
    return { run: 'inspect', options: options as InspectOptions, warnings };
  }
  if (options.config !== undefined) {
    checkMode(options, 'cohort');
    // The library's default for a cohort is flowcell-lane mode.
    return {
      run: 'cohort',
      options: (mode === 'flowcell-lane' ? options : { ...options, mode }) as CohortOptions,
      warnings,
    };
  }
  const merge = withIndexFileSeparated(values as MergeOptions);
  // The library only warns about an option of another mode, but the command must refuse it.
  if (mode === 'merge' || mode === 'flowcell-lane') checkMode(values, mode);
  return { run: 'merge', options: { ...merge, log: merge.log ?? defaultLogOf(merge) }, warnings };
}

function valueOf({ flag, type, warnsOfRepeat }: Option, uses: readonly Argument[], warnings: string[]): unknown {
  const negations = uses.filter((use) => use.flag?.negates).length;
  if (negations === uses.length) return false;
  if (negations > 0) refuseOption(`Give --${flag} or --no-${flag}, not both.`);
  const words = uses.map(({ value }) => value);
  if (warnsOfRepeat && words.length > 1) {
    const ignored = `${words.slice(0, -1).map(quote).join(', ')} ${words.length > 2 ? 'are' : 'is'} ignored`;
    warnings.push(
      `--${flag} is given ${words.length} times, and only the last is used: ${ignored}. Combine them into one value.`,
    );
  }
  return type.parse(words, `--${flag}`);
}

function defaultLogOf({ output = '', split }: Partial<MergeOptions>): string {
  if (split) return `${pathOfPattern(output)}.log`;
  return isDescriptor(output) || /^\/dev\/[^/]+$/.test(output) ? '-' : `${output}.log`;
}

/** The options whose value is meant to be a file of reads. */
const TAKE_READS: readonly string[] = ['inputs', 'output'];

/** If $S is empty, `--sample $S a.bam b.bam` takes a.bam as the sample name, and would succeed without its reads. */
function missingValueWarnings(args: readonly Argument[]): string[] {
  const hasPositionals = args.some(({ flag }) => !flag);
  const isInput = (path: string): boolean =>
    args.some(
      ({ flag, value }) => (!flag || flag.option.key === 'inputs') && identityOf(value, 0) === identityOf(path, 0),
    );
  return args.flatMap(({ flag, value }) => {
    if (!flag) return [];
    const isOption = FLAGS.some(({ spellings }) => spellings.some((each) => value === `--${each}`));
    const mayBeInput = hasPositionals && !TAKE_READS.includes(flag.option.key) && ALIGNMENT_FILE.test(value);
    if (!isOption && !(mayBeInput && isRegularFile(value) && !isInput(value))) return [];
    const cause = `${quote(value)} is read as the value of --${flag.name}, and not as an ${isOption ? 'option' : 'input'}`;
    return `${cause}. Check for a missing value or an empty variable.`;
  });
}
