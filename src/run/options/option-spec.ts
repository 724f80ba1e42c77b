import type { ValueType } from './value-types.js';

/** The kinds of run. A cohort is flowcell-lane mode with a config. */
export type Mode = 'merge' | 'flowcell-lane' | 'cohort' | 'inspect';

/** All that is said of one option. Its key in the schema is its name in the library. */
export interface OptionSpec<Value = unknown> {
  readonly type: ValueType<Value>;
  readonly modes: readonly Mode[];
  readonly help: string;
  /**
   * `content` is the header or the records: the @PG command states the option. `bytes` is any other change to what
   * is written. Either makes `--resume` do an output again.
   */
  readonly changes: 'content' | 'bytes' | 'nothing';
  /** The long flag without its dashes, where that is not the key. */
  readonly flag?: string;
  readonly letter?: string;
  readonly aliases?: readonly string[];
  /** The help of `--no-<flag>`, where a switch has that form. */
  readonly negation?: string;
  /** It is given as bare words, with no flag. */
  readonly isBare?: boolean;
  /** From bamUtil. Only these may be shortened, so that no new option breaks an old script. */
  readonly isClassic?: boolean;
  /** The library does not have it. */
  readonly isForCommand?: boolean;
  /** Giving it twice loses reads without a sign, so it gets a warning. */
  readonly warnsOfRepeat?: boolean;
  /** A cohort does this whether it is asked or not. */
  readonly isImpliedByCohort?: boolean;
}
