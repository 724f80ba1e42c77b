import type { Mode, RECORD_OPTIONS, SCHEMA } from './option-schema.js';
import type { ValueType } from './value-types.js';

/** The severity of a line in the log. */
export type LogLevel = 'info' | 'warning' | 'error';

/** How far a run has got, as passed to `onProgress`. */
export interface Progress {
  /**
   * `survey` is a first pass over the inputs, which writes nothing. `sort` reads them into sorted runs, and
   * `duplicates` is the pass that finds the duplicates.
   */
  readonly stage: 'survey' | 'sort' | 'duplicates' | 'merge' | 'verify';
  /** The path of the output that is being made. */
  readonly output: string;
  /** The number of records processed so far in this stage. */
  readonly records: number;
  /** The number of bytes read so far in this stage. */
  readonly bytesRead: number;
  /** The number of bytes that this stage will read. It is undefined if an input is a pipe. */
  readonly totalBytes: number | undefined;
  /** In both phases of a sort: the size of the temporary files that have been written so far. */
  readonly spilledBytes?: number;
}

/** How a program follows and stops a run. A callback that throws or rejects stops the run as `signal` does. */
export interface Hooks {
  /** Gets each line of the log, without its newline. */
  readonly onLog?: (line: string, level: LogLevel) => void;
  /** Called about ten times a second, and at the end of each stage. */
  readonly onProgress?: (progress: Progress) => void;
  /** Stops the run with the code ABORTED, leaving no output. */
  readonly signal?: AbortSignal;
}

type Schema = typeof SCHEMA;
type KeyIn<Key extends keyof Schema, Modes extends Mode> = Schema[Key] extends { isForCommand: true }
  ? never
  : Modes extends Schema[Key]['modes'][number]
    ? Key
    : never;

/** The options of any of these modes. Each does what the flag of that name does. */
type OptionsOf<Modes extends Mode> = {
  readonly [Key in keyof Schema as KeyIn<Key, Modes>]?: Schema[Key]['type'] extends ValueType<infer Value>
    ? Value
    : never;
};

type OneOutput = OptionsOf<'merge' | 'flowcell-lane'>;

/**
 * The options that {@link mergeBam} and {@link runCohort} have in common.
 *
 * @interface
 */
export type CommonOptions = Hooks & Pick<OneOutput, Exclude<keyof OneOutput & keyof OptionsOf<'cohort'>, 'mode'>>;

/** The options of {@link mergeBam}. No log file is written unless `log` names one. */
export interface MergeOptions extends Hooks, OneOutput {
  /** The path of the output. Its extension selects the format. On the command line, this is `--out`. */
  readonly output: string;
  /** `merge` (the default), or `flowcell-lane` to rebuild read groups from read names. */
  readonly mode?: 'merge' | 'flowcell-lane';
}

/**
 * The options of {@link mergeRecords}: those of {@link mergeBam}, without the ones for outputs, logs and reports.
 *
 * @interface
 */
export type MergeRecordsOptions = Hooks & Pick<MergeOptions, keyof typeof RECORD_OPTIONS & keyof MergeOptions>;

/** The options of {@link runCohort} and {@link planCohort}. */
export interface CohortOptions extends Hooks, Omit<OptionsOf<'cohort'>, 'mode'> {
  /** The path of the cohort's config table, which has a row for each input. */
  readonly config: string;
  /** `flowcell-lane` (the default here) rebuilds the read groups from read names, and `merge` keeps them. */
  readonly mode?: 'merge' | 'flowcell-lane';
  /** The folder for the output files. */
  readonly outDir: string;
}

/**
 * The options of {@link inspectFiles}.
 *
 * @interface
 */
export type InspectOptions = Hooks & Omit<OptionsOf<'inspect'>, 'mode'>;

/** Options by their keys, for code that goes through the schema. */
export type OptionValues = Readonly<Partial<Record<keyof Schema, unknown>>>;
