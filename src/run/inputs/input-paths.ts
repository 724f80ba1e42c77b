import { identityOf, isRegularFile, isStandardStream } from '../../base/io/paths.js';
import type { Warn } from '../../base/support/errors.js';
import { refuseOption } from '../../base/support/value-checks.js';
import type { InspectOptions } from '../options/option-types.js';
import { readPathList } from './path-list.js';

type Naming = Pick<InspectOptions, 'inputs' | 'files' | 'inList' | 'signal'>;

/** The inputs that `--in`, positional arguments and `--inList` give, in that order. */
export async function inputPaths({ inputs = [], files = [], inList, signal }: Naming, warn: Warn): Promise<string[]> {
  const named = [...inputs, ...files];
  const paths = inList === undefined ? named : [...named, ...(await readPathList(inList, warn, signal))];
  if (inList !== undefined && isStandardStream(inList) && paths.some(isStandardStream)) {
    refuseOption('--inList - reads standard input, so no input file can be read from there too.');
  }
  const firstName = new Map<string | undefined, string>();
  for (const path of paths.filter(isRegularFile)) {
    const identity = identityOf(path, 0);
    const earlier = firstName.get(identity);
    if (earlier === undefined) firstName.set(identity, path);
    else
      warn(
        `${path} is ${earlier === path ? 'given twice' : `the same file as ${earlier}`}, so its reads appear twice in the output.`,
      );
  }
  return paths;
}
