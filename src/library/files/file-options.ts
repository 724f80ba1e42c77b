import { CallbackGuard } from '../../base/support/callbacks.js';
import { checkChoice, checkKeys, checkRange, refuseShape } from '../../base/support/value-checks.js';
import { MOST_THREADS } from '../../pipeline/threads/thread-pool.js';
import { OUTPUT_FORMATS, type OutputFormat } from '../../pipeline/write/output-format.js';
import { SORT_VALIDATIONS, type SortValidation } from './sort-validator.js';

/** The options that {@link SamFileReader.open} and {@link SamFileWriter.open} have in common. */
export interface SamFileOptions {
  /** The sort order to check the records against. The default is `none`. */
  readonly sortValidation?: SortValidation;
  /** The path of the reference FASTA file, for CRAM. */
  readonly reference?: string;
  /** The number of threads for compression and parsing. The default depends on the number of cores. */
  readonly threads?: number;
  /** Stops the work, which then fails with the code `ABORTED`. */
  readonly signal?: AbortSignal;
  /** Receives each warning. If it throws or rejects, the work stops as for `signal`, with that error as the cause. */
  readonly onWarning?: (message: string) => void;
}

/** The options of {@link SamFileReader.open}. */
export interface SamFileReaderOptions extends SamFileOptions {
  /** The path of the index. By default, the index next to the file is used. */
  readonly index?: string;
  /** Accepts an old BAM file that is complete except for its EOF marker. */
  readonly ignoreEOF?: boolean;
}

/** The options of {@link SamFileWriter.open}. */
export interface SamFileWriterOptions extends SamFileOptions {
  /** The output format. By default it follows the file's extension, and a stream without a path gets SAM. */
  readonly format?: OutputFormat;
  /** The compression level, from 0 to 9. */
  readonly level?: number;
  /**
   * Also writes an index, which requires the records to be in coordinate order. `true` writes a CRAI for CRAM and a BAI
   * for BAM, or a CSI if a contig is too long for BAI.
   */
  readonly index?: boolean | 'bai' | 'csi';
  /** Also writes an `.md5` file that `md5sum -c` can check. */
  readonly md5?: boolean;
  /** The version of CRAM to write. The default is 3.0. */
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
 * Checks a caller's options, treating null as absent. In the returned options `onWarning` never throws: an error in the
 * caller's callback aborts `signal` instead. The caller must release the guard when it has finished.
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
