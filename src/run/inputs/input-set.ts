import { setMaxListeners } from 'node:events';
import { identityOf, isRegularFile, isStandardStream, isWrittenThrough } from '../../base/io/paths.js';
import type { ByteSource } from '../../base/io/sources/byte-source.js';
import { FileSource } from '../../base/io/sources/file-source.js';
import { openSource, statInput } from '../../base/io/sources/open-source.js';
import { inBackground, throwIfAborted } from '../../base/support/abort.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { LARGEST_BLOCK } from '../../formats/bgzf/block.js';
import { namePrefixesOf } from '../../formats/cram/name-prefixes.js';
import type { Header } from '../../formats/header/header-lines.js';
import type { References } from '../../formats/header/references.js';
import { Input, type InputOptions } from '../../pipeline/input/input.js';
import { MEBIBYTE } from '../../base/support/limits.js';
import { SIZES } from '../../base/support/sizes.js';
import type { ReadSettings } from '../../pipeline/read/read-settings.js';

/** Up to here, chunks of two blocks are worth their memory: each job has a cost of its own. */
const MOST_INPUTS_WITH_TWO_BLOCKS = 500;

/** Inputs that are open together. */
export class InputSet {
  readonly inputs: Input[] = [];
  private readonly sources: ByteSource[] = [];

  /** Leaves each input at its first record. The headers are handed over one by one, so that none need be kept. */
  async open(
    paths: readonly string[],
    options: InputOptions,
    onHeader: (header: Header, input: Input) => void,
  ): Promise<void> {
    const { signal } = options;
    // Each pipe and each samtools that is waited for listens to it, and Node would print a warning at the eleventh.
    if (signal) setMaxListeners(0, signal);
    const pipes = paths.filter(isWrittenThrough);
    refuseRepeatedPipes(pipes);
    // All pipes are open before the first is read, so their writers may come in any order.
    const readAhead = Math.max(MEBIBYTE / 4, Math.min(8 * MEBIBYTE, (128 * MEBIBYTE) / pipes.length));
    for (const path of paths) this.sources.push(await openSource(path, { signal, readAhead }));
    const lists: References[] = [];
    const headerCache = {};
    const namePrefixes = namePrefixesOf(this.sources.map(({ name }) => name));
    for (const [index, source] of this.sources.entries()) {
      throwIfAborted(signal);
      const { input, header } = await Input.open(source, { ...options, headerCache, namePrefix: namePrefixes[index] });
      this.inputs.push(input);
      const references = lists.findLast((list) => list.equals(header.references)) ?? header.references;
      if (references === header.references) lists.push(references);
      input.references = references;
      onHeader({ ...header, references }, input);
    }
  }

  /** Starts samtools for all CRAM inputs at once, because each must load a contig before it gives any reads. */
  async startDecoding(): Promise<void> {
    const starts = this.inputs.flatMap(({ cram }) => (cram?.hasContainers ? [inBackground(cram.start())] : []));
    for (const start of starts) await start;
  }

  get chunkSize(): number {
    const smallest = (this.inputs.length <= MOST_INPUTS_WITH_TWO_BLOCKS ? 2 : 1) * LARGEST_BLOCK;
    return Math.max(smallest, Math.floor(SIZES.allChunksBytes / this.inputs.length));
  }

  /** With thousands of inputs, the blocks would take a third more memory. Only one that is read alone can use them. */
  get keepsBlocks(): ReadSettings['keepsBlocks'] {
    return this.inputs.length <= SIZES.inputsKeepingBlocks || 'when ahead';
  }

  async close(): Promise<void> {
    await Promise.all([...this.inputs, ...this.sources].map((open) => open.close()));
  }
}

/** Two readers of one pipe would each get a part of it. */
function refuseRepeatedPipes(pipes: readonly string[]): void {
  const identities = pipes.map((path) => (isStandardStream(path) ? '-' : (identityOf(path, 0) ?? path)));
  const repeated = pipes.find((_, index) => identities.indexOf(identities[index]) < index);
  if (repeated) refuseOption(`${repeated} is given twice, but a pipe or standard input can be read only once.`);
}

/** Records the state of the files among `paths`. Returns a function that throws if one has changed or been replaced. */
export function watchInputs(paths: readonly string[]): () => void {
  const files = paths.filter(isRegularFile).map((path) => new FileSource(path, statInput(path)));
  return () => files.forEach((file) => file.confirmUnchanged());
}
