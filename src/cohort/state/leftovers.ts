import { statSync } from 'node:fs';
import { clearAbandonedTemporaries, removeQuietly } from '../../base/io/temporary.js';
import { orNothing } from '../../base/support/errors.js';
import { sidecarPathsOf } from '../../pipeline/write/sidecar-files.js';
import { statePathOf } from './state-file.js';

const DAY_MS = 24 * 60 * 60 * 1000;

/**
 * Removes the temporary files that killed runs of these outputs left, and gives a warning for each that must stay.
 * On a cluster the killed run was mostly on another machine, so there a day without a change must stand for its end.
 */
export function clearLeftovers(outputs: readonly string[]): string[] {
  const paths = outputs.flatMap((output) => [output, ...sidecarPathsOf(output), statePathOf(output)]);
  return clearAbandonedTemporaries(paths).flatMap((path) => {
    if (Date.now() - (orNothing(() => statSync(path).mtimeMs) ?? 0) < DAY_MS)
      return `${path} may belong to a run on another machine. Remove it once that has ended.`;
    removeQuietly(path);
    return [];
  });
}
