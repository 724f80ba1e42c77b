import { statSync } from 'node:fs';
import { removeQuietly, temporariesOf } from '../../base/io/temporary.js';
import { orNothing } from '../../base/support/errors.js';
import { sidecarPathsOf } from '../../pipeline/write/sidecar-files.js';
import { scratchPathOf } from '../../run/options/output-spec.js';
import { statePathOf } from './state-file.js';

const DAY_MS = 24 * 60 * 60 * 1000;

/**
 * Removes the temporary files that killed runs of these outputs left, and returns a warning for each that must stay.
 * A run on another machine cannot be checked, so it is assumed to have ended once its file is unchanged for a day.
 */
export function clearLeftovers(outputs: readonly string[], tmpDir: string | undefined): string[] {
  const paths = outputs.flatMap((output) => [
    output,
    ...sidecarPathsOf(output),
    statePathOf(output),
    scratchPathOf(output, tmpDir),
  ]);
  return temporariesOf(paths).flatMap(({ path, owner }) => {
    if (owner === 'running') return [];
    if (owner === 'unknown' && Date.now() - (orNothing(() => statSync(path).mtimeMs) ?? 0) < DAY_MS)
      return `${path} is a temporary file that may belong to a run on another machine. Remove it once that run has ended.`;
    removeQuietly(path);
    return [];
  });
}
