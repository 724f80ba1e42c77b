import type { ValueType } from './value-types.js';

/** The kinds of run. A cohort is flowcell-lane mode with a config. */
export type Mode = 'merge' | 'flowcell-lane' | 'cohort' | 'inspect';

/** The declaration of one option. Its key in the schema is its name in the library. */
export interface OptionSpec<Value = unknown> {
  readonly type: ValueType<Value>;
  readonly modes: readonly Mode[];
  readonly help: string;
  /**
   * `content` means the header or the records, and puts the option in the command of our @PG line. `bytes` means any
   * other change to the files that are written. With either, a new value makes `--resume` write an output again.
   */
  readonly changes: 'content' | 'bytes' | 'nothing';
  /** The long flag without its dashes, where that is not the key. */
  readonly flag?: string;
  readonly letter?: string;
  readonly aliases?: readonly string[];
  /** The help of `--no-<flag>`, where a switch has that form. */
  readonly negation?: string;
  /** It is given as positional arguments, with no flag. */
  readonly isPositional?: boolean;
  /** From bamUtil. Only these may be abbreviated, so that no new option breaks an old script. */
  readonly isClassic?: boolean;
  /** The library does not have it. */
  readonly isForCommand?: boolean;
  /** Only its last use counts, so repeating it would lose reads silently. That gets a warning. */
  readonly warnsOfRepeat?: boolean;
  /** A cohort always does this. */
  readonly isImpliedByCohort?: boolean;
}
