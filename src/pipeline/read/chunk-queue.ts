import { inBackground } from '../../base/support/abort.js';
import type { Chunk } from '../../formats/bgzf/chunk.js';
import { batchFromJob, packedSize, type RecordBatch } from '../batch/record-batch.js';
import { replacesGroups } from '../regroup/group-rule.js';
import type { Decoded, DecodePool } from './decode-chunk.js';
import type { Input } from '../input/input.js';
import type { Decoding } from './read-settings.js';

export interface DecodedChunk {
  readonly chunk: Chunk;
  readonly decoded: Decoded;
  readonly batch: RecordBatch;
}

/** Reads an input's chunks before they are needed and has the pool decode them, keeping their order. */
export class ChunkQueue {
  private readonly queue: Promise<DecodedChunk | undefined>[] = [];
  private reading: Promise<unknown> = Promise.resolve();
  /** The recent size of a batch, divided by the size of its chunk. */
  private growth = 1.3;

  constructor(
    private readonly input: Input,
    private readonly decoding: Decoding,
    private readonly pool: DecodePool,
    private readonly chunkSize: number,
  ) {}

  /** The next chunk, with `ahead` more under way. Undefined at the end. */
  next(ahead: number): Promise<DecodedChunk | undefined> {
    this.prepare(ahead + 1);
    return this.queue.splice(0, 1)[0];
  }

  /** Makes sure that `count` chunks are ready or under way. */
  prepare(count: number): void {
    if (this.queue.length >= count) return;
    const { keepsBlocks } = this.decoding;
    const decoding =
      keepsBlocks === 'when ahead' && count === 1 ? { ...this.decoding, keepsBlocks: false } : this.decoding;
    while (this.queue.length < count) {
      const read = this.reading.then(() => this.input.chunks.nextChunk(this.chunkSize));
      this.reading = read;
      this.queue.push(inBackground(read.then((chunk) => chunk && this.decode(chunk, decoding))));
    }
  }

  /** Waits for the reads under way, after which the input may be moved. The chunks that were read ahead are dropped. */
  async settle(): Promise<void> {
    for (const unused of this.queue.splice(0)) void inBackground(unused.then((next) => next?.batch.buffer.release()));
    await this.reading.catch(() => undefined);
  }

  private async decode(chunk: Chunk, decoding: Decoding): Promise<DecodedChunk> {
    const { pool } = this;
    const changesGroups = decoding.tagEdits && replacesGroups(decoding.tagEdits.groups);
    const blockBytes = decoding.keepsBlocks && !changesGroups && chunk.compressed ? chunk.bytes.length : 0;
    const buffer = pool.memory.take(Math.ceil(chunk.size * this.growth) + blockBytes);
    const decoded = await pool.run('decode', { ...chunk, decoding, spare: buffer.bytes }, chunk.size);
    const batch = batchFromJob(decoded, buffer, pool.memory);
    if (chunk.size > this.chunkSize / 2) {
      const recentGrowth = packedSize(batch.bytes.length, batch.count) / chunk.size;
      this.growth = Math.max(decoding.onlyCounts ? 0 : 1, recentGrowth) + 0.05;
    }
    return { chunk: { ...chunk, bytes: decoded.source }, decoded, batch };
  }
}
