import { isRegularFile } from '../../base/io/paths.js';
import { MergeBamError } from '../../base/support/errors.js';
import { indexPathsOf } from '../../formats/indexes/index-format.js';
import { BamInputIndex } from './bam-input-index.js';
import type { InputIndex } from './input-index.js';
import type { Input } from './input.js';

/** Opens the index at `path`. The input keeps its position. */
export async function openIndex(input: Input, path: string): Promise<InputIndex> {
  if (!input.cram) return BamInputIndex.open(input, path);
  return (await import('./cram-input-index.js')).CramInputIndex.open(input, path);
}

/** The best index beside the input. Each one that cannot be used gives a warning. */
export async function findIndex(input: Input): Promise<InputIndex | undefined> {
  const file = input.indexableFile;
  if (!file) return undefined;
  const found: InputIndex[] = [];
  for (const path of indexPathsOf(file.path, input.isCram).filter(isRegularFile)) {
    try {
      const index = await openIndex(input, path);
      if (!index.hasFailed && !index.isOlder) return index;
      found.push(index);
    } catch (error) {
      if (!(error instanceof MergeBamError)) throw error;
      input.warn(`${error.message} It is not used.`);
    }
  }
  return found.find(({ hasFailed }) => !hasFailed) ?? found.at(0);
}
