import { ALIGNMENT_FILE, identityOf, isRegularFile } from '../base/io/paths.js';
import { quote } from '../base/support/wording.js';
import type { Argument } from './arguments.js';
import { FLAGS } from './flags.js';

/** The options whose value is meant to be a file of reads. */
const TAKE_READS: readonly string[] = ['inputs', 'output'];

/** If $S is empty, `--sample $S a.bam b.bam` takes a.bam as the sample name, and would succeed without its reads. */
export function missingValueWarnings(args: readonly Argument[]): string[] {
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
