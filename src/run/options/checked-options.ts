import { CallbackGuard } from '../../base/support/callbacks.js';
import { checkKeys, refuseShape } from '../../base/support/value-checks.js';
import { type Mode, OPTIONS } from './option-schema.js';
import type { Hooks, OptionValues } from './option-types.js';

const CALLBACKS = ['onLog', 'onProgress'] as const;
const HOOKS = [...CALLBACKS, 'signal'];

/** A caller's options after their types have been checked. */
export interface CheckedOptions<Options> {
  /** Only the options of the given modes. Their callbacks never throw: a failure aborts their signal. */
  readonly options: Options;
  readonly warnings: readonly string[];
  /** Waits for the callbacks, and throws if the run has been stopped. Call it just before the commit. */
  readonly settle: () => Promise<void>;
}

/** Checks each option by itself, since a JavaScript caller may pass any type. Null stands for an option that is not given. */
export function checkedOptions<Options extends Hooks>(
  given: Options,
  modes: readonly Mode[],
): { options: Options; warnings: string[] } {
  const known = OPTIONS.filter((option) => !option.isForCommand && modes.some((mode) => option.modes.includes(mode)));
  const implied = modes.includes('cohort') ? OPTIONS.filter((option) => option.isImpliedByCohort) : [];
  const warnings = checkKeys(given, [...[...known, ...implied].map(({ key }) => key), ...HOOKS]);
  const values = given as OptionValues;
  const present = known.filter(({ key }) => values[key] !== undefined && values[key] !== null);
  for (const { key, flag, isPositional, type } of present)
    type.check(values[key], isPositional ? 'The name of an input' : `--${flag}`);
  for (const name of CALLBACKS)
    if (given[name] && typeof given[name] !== 'function') refuseShape(name, given[name], 'a function');
  const { onLog, onProgress, signal } = given;
  if (signal && typeof signal.addEventListener !== 'function') refuseShape('signal', signal, 'an AbortSignal');
  const options = { ...Object.fromEntries(present.map(({ key }) => [key, values[key]])), onLog, onProgress, signal };
  return { options: options as Options, warnings };
}

/** Checks the options and guards their callbacks for the duration of `run`. Every library function starts here. */
export async function withCheckedOptions<Options extends Hooks, Result>(
  given: Options,
  modes: readonly Mode[],
  run: (checked: CheckedOptions<Options>) => Promise<Result>,
): Promise<Result> {
  const { options, warnings } = checkedOptions(given, modes);
  const callbacks = new CallbackGuard(options.signal);
  const hooks: Hooks = {
    onLog: callbacks.guard('onLog', options.onLog),
    onProgress: callbacks.guard('onProgress', options.onProgress),
    signal: callbacks.signal,
  };
  try {
    return await run({ options: { ...options, ...hooks }, warnings, settle: () => callbacks.settle() });
  } finally {
    callbacks.release();
  }
}
