import { CallbackGuard } from '../../base/support/callbacks.js';
import { checkChoice, checkKeys, checkRange, refuseShape } from '../../base/support/value-checks.js';
import { MOST_THREADS } from '../../pipeline/threads/thread-pool.js';
import { OUTPUT_FORMATS, type OutputFormat } from '../../pipeline/write/output-format.js';
import { SORT_VALIDATIONS, type SortValidation } from './sort-validator.js';

/** What a reader and a writer both take. */
export interface SamFileOptions {
  /** The default is `none`. */
  readonly sortValidation?: SortValidation;
  /** The FASTA file for CRAM. */
  readonly reference?: string;
  readonly threads?: number;
  readonly signal?: AbortSignal;
  /** If it throws or rejects, the work stops as it does for `signal`, with that error as the cause. */
  readonly onWarning?: (message: string) => void;
}

export interface SamFileReaderOptions extends SamFileOptions {
  /** A BAI or CSI file. Without it, the one beside the BAM file is used. */
  readonly index?: string;
  /** Accepts an old BAM file that lacks only its end marker. */
  readonly ignoreEOF?: boolean;
}

export interface SamFileWriterOptions extends SamFileOptions {
  /** By default the file's name tells, and a stream without one gets SAM. */
  readonly format?: OutputFormat;
  /** 0 to 9. */
  readonly level?: number;
  /** Writes an index too, and so validates coordinate order. `true` is BAI, CSI where a contig needs it, or CRAI. */
  readonly index?: boolean | 'bai' | 'csi';
  /** Writes a file for `md5sum -c` too. */
  readonly md5?: boolean;
  /** The default is 3.0. */
  readonly cramVersion?: '3.0' | '3.1';
}

type Check = (key: string, value: unknown) => void;
type Checks<Options> = Readonly<Record<keyof Options, Check>>;

function shape(wording: string, fits: (value: unknown) => boolean): Check {
  return (key, value) => fits(value) || refuseShape(key, value, wording);
}

function choice(choices: readonly string[]): Check {
  return (key, value) =>
    typeof value === 'string'
      ? checkChoice(key, value, choices)
      : refuseShape(key, value, `one of: ${choices.join(', ')}`);
}

function range(lowest: number, highest: number): Check {
  return (key, value) =>
    typeof value === 'number' ? checkRange(key, value, lowest, highest) : refuseShape(key, value, 'a number');
}

const PATH = shape('a path', (value) => typeof value === 'string' && value !== '');
const SWITCH = shape('true or false', (value) => typeof value === 'boolean');

const COMMON_CHECKS: Checks<SamFileOptions> = {
  sortValidation: choice(SORT_VALIDATIONS),
  reference: PATH,
  threads: range(1, MOST_THREADS),
  signal: shape('an AbortSignal', (value) => typeof (value as Partial<AbortSignal>).addEventListener === 'function'),
  onWarning: shape('a function', (value) => typeof value === 'function'),
};

export const READER_CHECKS: Checks<SamFileReaderOptions> = { ...COMMON_CHECKS, index: PATH, ignoreEOF: SWITCH };

export const WRITER_CHECKS: Checks<SamFileWriterOptions> = {
  ...COMMON_CHECKS,
  format: choice(OUTPUT_FORMATS),
  level: range(0, 9),
  index: shape(
    "true, false, 'bai' or 'csi'",
    (value) => typeof value === 'boolean' || value === 'bai' || value === 'csi',
  ),
  md5: SWITCH,
  cramVersion: choice(['3.0', '3.1']),
};

/**
 * Checks a caller's options, in which null counts as absent. In those that it gives, `onWarning` cannot throw, and
 * `signal` aborts where it would have. The guard must be released at the end.
 */
export function checkFileOptions<Options extends SamFileOptions>(
  given: Options,
  checks: Checks<Options>,
): { options: Options; guard: CallbackGuard } {
  const keys = Object.keys(checks) as (keyof Options & string)[];
  const warnings = checkKeys(given, keys);
  const options = {} as Options;
  for (const key of keys.filter((each) => given[each] !== undefined && given[each] !== null)) {
    checks[key](key, given[key]);
    options[key] = given[key];
  }
  const guard = new CallbackGuard(options.signal);
  const onWarning = guard.guard('onWarning', options.onWarning);
  for (const warning of warnings) onWarning?.(warning);
  return { options: { ...options, signal: guard.signal, onWarning }, guard };
}
