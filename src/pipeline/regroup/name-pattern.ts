import { createContext, Script } from 'node:vm';
import { type ByteString, fromByteString, toByteString } from '../../base/support/bytes.js';
import { MergeBamError, messageOf } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';

/** A normal pattern takes microseconds for a name. One that backtracks exponentially could take years. */
const TIME_LIMIT_MS = 3000;

export function compileNamePattern(source: string): RegExp {
  let pattern: RegExp;
  try {
    // (?P<name>...) is how Python spells a named group.
    pattern = new RegExp(toByteString(source).replaceAll('(?P<', '(?<'));
  } catch (error) {
    throw badPattern(source, `is not a regular expression (${messageOf(error)})`);
  }
  const groups = new RegExp(`${pattern.source}|`).exec('')?.groups ?? {};
  if ('flowcell' in groups && 'lane' in groups) return pattern;
  throw badPattern(source, 'needs two named groups, flowcell and lane');
}

function badPattern(source: string, cause: string): MergeBamError {
  const example = String.raw`'^(?<flowcell>[^_]+)_(?<lane>\d+)_'`;
  return new MergeBamError('INVALID_OPTION', `--namePattern ${quote(source)} ${cause}. For example: ${example}`);
}

/** The last name that was matched on this thread, for the message about a timeout. */
let lastName: ByteString = '';

export function matchName(pattern: RegExp, name: ByteString): RegExpExecArray | null {
  lastName = name;
  return pattern.exec(name);
}

let watch: { script: Script; context: { work?: () => unknown } } | undefined;

/**
 * Runs `work`, which matches a batch of names against the user's pattern, and refuses a pattern that hangs.
 * Only a script's time limit can interrupt a regular expression.
 */
export function withPatternWatched<T>(source: string | undefined, work: () => T): T {
  if (source === undefined) return work();
  watch ??= { script: new Script('work()'), context: createContext({}) };
  watch.context.work = work;
  try {
    return watch.script.runInContext(watch.context, { timeout: TIME_LIMIT_MS, displayErrors: false }) as T;
  } catch (error) {
    if ((error as { code?: unknown }).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
    const name = quote(fromByteString(lastName));
    throw badPattern(source, `takes too long on names such as ${name}. Avoid nested repetition, such as (a+)+`);
  } finally {
    watch.context.work = undefined;
  }
}
