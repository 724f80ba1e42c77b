import { LARGEST_BLOCK } from '../formats/bgzf/block.js';
import { BatchReader, LARGEST_CHUNK } from '../pipeline/read/batch-reader.js';
import type { Treatment } from '../pipeline/read/decoding.js';
import { Input } from '../pipeline/read/input.js';
import { isText } from '../pipeline/write/output-format.js';
import type { Selection } from '../formats/indexes/selection.js';
import { throwIfAborted } from '../base/support/abort.js';
import type { ByteSource } from '../base/io/sources/byte-source.js';
import { type ByteString, toByteString } from '../base/support/bytes.js';
import { refuseOption } from '../base/support/value-checks.js';
import { openSource } from '../base/io/sources/open-source.js';
import { identityOf, isStandardStream, isWrittenThrough } from '../base/io/paths.js';
import type { Stamp } from '../pipeline/regroup/stamp.js';
import type { References } from '../formats/header/references.js';
import { TagKey } from '../formats/bam/tag-layout.js';
import { HeaderMerger, type UnitedContigs } from './headers/header-merger.js';
import type { Job } from './job.js';

const MEBIBYTE = 2 ** 20;
/** One chunk of each input makes about this much, so memory hardly grows with their number. */
const ALL_CHUNKS = 8 * MEBIBYTE;
/** Up to here, chunks of two blocks are worth their memory: each job has a cost of its own. */
const MOST_INPUTS_WITH_TWO_BLOCKS = 500;

/** A job's inputs, open at their first records, with their headers merged. */
export class InputSet {
  readonly inputs: Input[] = [];
  readonly header: HeaderMerger;
  private readonly sources: ByteSource[] = [];
  private readonly renamedPrograms: Map<ByteString, ByteString>[] = [];

  constructor(
    private readonly job: Job,
    private readonly warn: (message: string) => void,
  ) {
    const { headers, ignorePI = false, keepPG = false, replaceRG = false } = job.options;
    const dropsReadGroups = replaceRG || job.rebuildsReadGroups;
    const compatible = headers === 'compatible';
    this.header = new HeaderMerger({ compatible, ignorePI, keepPG, dropsReadGroups, order: job.order, warn });
  }

  async open(): Promise<UnitedContigs> {
    const { signal, reference, ignoreEOF } = this.job.options;
    const paths = this.job.sources.map(({ path }) => path);
    const pipes = paths.filter(isWrittenThrough);
    refuseRepeatedPipes(pipes);
    // All pipes are open before the first is read, so their writers may come in any order.
    const readAhead = Math.max(MEBIBYTE / 4, Math.min(8 * MEBIBYTE, (128 * MEBIBYTE) / pipes.length));
    for (const path of paths) this.sources.push(await openSource(path, { signal, readAhead }));
    const lists: References[] = [];
    for (const source of this.sources) {
      throwIfAborted(signal);
      const { input, header } = await Input.open(source, { signal, reference, ignoreEOF, warn: this.warn });
      this.inputs.push(input);
      const references = lists.findLast((list) => list.equals(header.references)) ?? header.references;
      if (references === header.references) lists.push(references);
      input.references = references;
      this.renamedPrograms.push(this.header.addInput({ ...header, references }, input.name));
    }
    return this.header.uniteContigs();
  }

  /** The tags that the job is asked to change. */
  get changedTags(): TagKey[] {
    const stamps = this.job.sources.some(({ row, naming }) => row ?? naming);
    const renames = this.renamedPrograms.some(({ size }) => size > 0);
    return [...(stamps ? [TagKey.ReadGroup] : []), ...(renames ? [TagKey.Program] : [])];
  }

  /** A reader for each input, which gives its records as the output must have them. */
  readers(contigs: UnitedContigs, selection: Selection | undefined, withChecksum: boolean): BatchReader[] {
    const { order, format, options, pool } = this.job;
    const smallest = (this.inputs.length <= MOST_INPUTS_WITH_TWO_BLOCKS ? 2 : 1) * LARGEST_BLOCK;
    const chunkSize = Math.max(smallest, Math.min(LARGEST_CHUNK, Math.floor(ALL_CHUNKS / this.inputs.length)));
    const checksumWithout = withChecksum ? this.changedTags : undefined;
    return this.inputs.map((input, index) => {
      const treatment: Treatment = {
        order: order ?? 'coordinate',
        toleratesDisorder: order === undefined && !options.index && !options.csi,
        foreignMates: isText(format) && input.format === 'sam',
        referenceMap: contigs.maps.get(input.references),
        selection,
        checksumWithout,
        edit: this.stampOf(index),
        keepsBlocks: format === 'bam' && options.level === undefined,
      };
      return new BatchReader(input, treatment, pool, chunkSize, contigs.references);
    });
  }

  async close(): Promise<void> {
    await Promise.all([...this.inputs, ...this.sources].map((open) => open.close()));
  }

  private stampOf(index: number): Stamp | undefined {
    const { row, naming } = this.job.sources[index];
    const readGroup = row ? toByteString(row.fields.ID) : naming;
    const programs = this.renamedPrograms[index].size > 0 ? this.renamedPrograms[index] : undefined;
    return (readGroup ?? programs) ? { readGroup, programs } : undefined;
  }
}

/** Two readers of one pipe would each get a part of it. */
function refuseRepeatedPipes(pipes: readonly string[]): void {
  const identities = pipes.map((path) => (isStandardStream(path) ? '-' : (identityOf(path, 0) ?? path)));
  const repeated = pipes.find((_, index) => identities.indexOf(identities[index]) < index);
  if (repeated) refuseOption(`${repeated} is given twice, but a pipe or standard input can be read only once.`);
}
