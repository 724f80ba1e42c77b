import { readFile } from 'node:fs/promises';
import { fileError } from '../../base/support/errors.js';
import type { CramIndex } from '../../formats/cram/cram-index.js';

export const CRAM_INDEX_VERIFIED = 'Verified the index against the slices read back';

/** Holds the .crai at `path` against the slices that were `found` in the output. Gives a problem as a clause. */
export async function checkCramIndex(output: string, path: string, found: CramIndex): Promise<string | undefined> {
  const file = await readFile(path).catch((error: unknown) => {
    throw fileError('read', `${output}.crai`, error);
  });
  return found.isHeldBy(file) ? undefined : 'its slices are not where its index says';
}
