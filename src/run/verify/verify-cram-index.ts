import { readFile } from 'node:fs/promises';
import { fileError } from '../../base/support/errors.js';
import type { CramIndex } from '../../formats/cram/cram-index.js';
import type { Problem } from './verify-failure.js';

export const CRAM_INDEX_VERIFIED = 'Verified the index: it lists the slices that were read back';

/** Compares the .crai at `path` with the slices that were `found` in the output. */
export async function checkCramIndex(output: string, path: string, found: CramIndex): Promise<Problem> {
  const file = await readFile(path).catch((error: unknown) => {
    throw fileError('read', `${output}.crai`, error);
  });
  return found.isHeldBy(file) ? undefined : 'its slices are not where its index says';
}
