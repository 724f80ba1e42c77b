import type { ByteSource } from '../../base/io/sources/byte-source.js';
import { inBackground } from '../../base/support/abort.js';
import { MergeBamError } from '../../base/support/errors.js';
import { BlockReader } from '../../formats/bgzf/block-reader.js';
import type { Chunk } from '../../formats/bgzf/chunk.js';
import { CramDecoder, type CramReading } from '../../formats/cram/cram-decoder.js';
import type { ContainerRange } from '../../formats/cram/query/container-map.js';
import type { Header } from '../../formats/header/header-lines.js';
import { readHeader } from './header-reader.js';

interface Decoding {
  readonly bam: Promise<ByteSource>;
  /** Resolves when the BAM's header has been read. */
  readonly ready: Promise<{ blocks: BlockReader; header: Header }>;
}

/** Reads a CRAM as chunks of BAM. samtools starts only when it is needed, so containers can be chosen before that. */
export class CramChunks {
  private containers: readonly ContainerRange[] | undefined;
  private decoding: Decoding | undefined;
  private isClosed = false;

  private constructor(
    readonly decoder: CramDecoder,
    readonly ignoreEOF: boolean,
  ) {}

  /** Closing the result does not close `source`. */
  static async open(source: ByteSource, options: CramReading): Promise<{ chunks: CramChunks; header: Header }> {
    const chunks = new CramChunks(await CramDecoder.open(source, options), options.ignoreEOF ?? false);
    try {
      return { chunks, header: chunks.decoder.start?.header ?? (await chunks.start()).header };
    } catch (error) {
      await chunks.close();
      throw error;
    }
  }

  /** False if it has been restricted to no containers, and so needs no samtools. */
  get hasContainers(): boolean {
    return this.containers?.length !== 0;
  }

  /** Starts samtools unless it is running, and waits for its first output. */
  async start(): Decoding['ready'] {
    const { name } = this.decoder.source;
    if (this.isClosed) throw new MergeBamError('INVALID_STATE', `${name} has been closed.`);
    if (this.decoding) return this.decoding.ready;
    const bam = this.decoder.decode(this.containers);
    const ready = bam.then(async (source) => {
      const blocks = await BlockReader.open(source, this.ignoreEOF);
      return { blocks, header: (await readHeader(name, blocks)).header };
    });
    this.decoding = { bam, ready: inBackground(ready) };
    return ready;
  }

  async nextChunk(size: number): Promise<Chunk | undefined> {
    if (!this.hasContainers) return undefined;
    return (await this.start()).blocks.nextChunk(size);
  }

  /** From here on, reads only these containers, starting with the first. */
  async restrictTo(containers: readonly ContainerRange[]): Promise<void> {
    this.containers = containers;
    await this.stop();
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.stop();
  }

  private async stop(): Promise<void> {
    const bam = this.decoding?.bam;
    this.decoding = undefined;
    await (await bam?.catch(() => undefined))?.close();
  }
}
