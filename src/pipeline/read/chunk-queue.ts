import type { Chunk } from '../../formats/bgzf/chunk.js';
import { inBackground } from '../../base/support/abort.js';
import { takeBuffer } from '../../base/support/buffer-pool.js';
import type { Decoded, DecodePool } from './decode-chunk.js';
import type { Decoding } from './read-settings.js';
import type { Input } from './input.js';

export interface DecodedChunk {
  /** Its bytes are in `decoded.source` now. */
  readonly chunk: Chunk;
  readonly decoded: Decoded;
}

/** Reads an input's chunks ahead of need and has the pool decode them, keeping their order. */
export class ChunkQueue {
  private readonly queue: Promise<DecodedChunk | undefined>[] = [];
  private reading: Promise<unknown> = Promise.resolve();
  /** The size of a batch with its table over that of its chunk, lately. */
  private growth: number;
  /** The part of that which is records. */
  private readonly leastGrowth: number;

  constructor(
    private readonly input: Input,
    private readonly decoding: Decoding,
    private readonly pool: DecodePool,
    private readonly chunkSize: number,
  ) {
    this.leastGrowth = decoding.onlyCounts ? 0 : 1;
    this.growth = this.leastGrowth + 0.15;
  }

  /** The next chunk, with `ahead` more under way. Undefined at the end. */
  next(ahead: number): Promise<DecodedChunk | undefined> {
    while (this.queue.length <= ahead) {
      const read = this.reading.then(() => this.input.chunks.nextChunk(this.chunkSize));
      this.reading = read;
      this.queue.push(inBackground(read.then((chunk) => chunk && this.decode(chunk))));
    }
    return this.queue.splice(0, 1)[0];
  }

  /** Waits for the reads under way, after which the input may be moved. */
  async settle(): Promise<void> {
    await this.reading.catch(() => undefined);
  }

  private async decode(chunk: Chunk): Promise<DecodedChunk> {
    const spare = takeBuffer(Math.ceil(chunk.size * this.growth));
    const decoded = await this.pool.run('decode', { ...chunk, decoding: this.decoding, spare }, chunk.size);
    const { byteOffset, byteLength } = decoded.rows;
    if (chunk.size > this.chunkSize / 2)
      this.growth = Math.max(this.leastGrowth, (byteOffset + byteLength) / chunk.size) + 0.02;
    return { chunk: { ...chunk, bytes: decoded.source }, decoded };
  }
}
