import type { Mode, SCHEMA } from './option-schema.js';
import type { ValueType } from './value-types.js';

export type LogLevel = 'info' | 'warning' | 'error';

export interface Progress {
  /** `survey` is a first pass over the inputs, which writes nothing. */
  readonly stage: 'survey' | 'merge' | 'verify';
  readonly output: string;
  /** So far in this stage. */
  readonly records: number;
  readonly bytesRead: number;
  /** Undefined where an input is a pipe. */
  readonly totalBytes: number | undefined;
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

/** What a single run and a cohort both take. */
export type CommonOptions = Hooks & Pick<OneOutput, Exclude<keyof OneOutput & keyof OptionsOf<'cohort'>, 'mode'>>;

/** `inputs` is `--in`, `files` the positional arguments, and `output` is `--out`. There is no log file unless it is named. */
export interface MergeOptions extends Hooks, OneOutput {
  readonly output: string;
  readonly mode?: 'merge' | 'flowcell-lane';
}

export interface CohortOptions extends Hooks, Omit<OptionsOf<'cohort'>, 'mode'> {
  readonly config: string;
  readonly outDir: string;
}

export type InspectOptions = Hooks & Omit<OptionsOf<'inspect'>, 'mode'>;

/** Options by their keys, for code that goes through the schema. */
export type OptionValues = Readonly<Partial<Record<keyof Schema, unknown>>>;
