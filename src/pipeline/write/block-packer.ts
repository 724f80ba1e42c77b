import { BLOCK_CONTENT } from '../../formats/bgzf/block.js';
import { takeBuffer } from '../../base/support/buffer-pool.js';
import { ByteBuilder } from '../../base/support/bytes.js';
import type { EncodeJob } from './encode-chunk.js';
import { IndexEntries } from './index-entries.js';
import { type RecordBatch, Row } from '../batch/record-batch.js';

export interface PackedChunk extends Pick<EncodeJob, 'records' | 'blocks'> {
  readonly entries: IndexEntries | undefined;
}

const BLOCKS_IN_CHUNK = 16;

/** Gathers records into chunks and decides where blocks end: at a record's end, unless it fills a block alone. */
export class BlockPacker {
  private records = emptyChunk();
  private blocks = [0, 0];
  private blockStart = 0;
  private entries: IndexEntries | undefined;

  constructor(
    private readonly indexes: boolean,
    private readonly emit: (chunk: PackedChunk) => void,
  ) {
    if (indexes) this.entries = new IndexEntries();
  }

  /** Takes the bytes from `low` to `high` of the records `from` up to `to`. Only beside copied blocks is one cut. */
  pack({ buffer, rows }: RecordBatch, from: number, to: number, low: number, high: number): void {
    let copied = low;
    for (let at = from * Row.Width; at < to * Row.Width; at += Row.Width) {
      const start = Math.max(rows[at + Row.Start], low);
      const size = Math.min(rows[at + Row.Width + Row.Start], high) - start;
      let within = this.records.length + start - copied - this.blockStart;
      if (within > 0 && within + size > BLOCK_CONTENT) {
        this.copy(buffer, copied, start);
        copied = start;
        within = 0;
        this.endBlock();
      }
      // A record that started in a copied block has been indexed there, and its fields are not in this chunk.
      const startsHere = start === rows[at + Row.Start];
      if (startsHere) this.entries?.add(rows, at, this.blocks.length / 2 - 1, within);
      else this.blocks[1] = size;
      for (let rest = size; rest > BLOCK_CONTENT; rest -= BLOCK_CONTENT) {
        this.blocks.push((this.blockStart += BLOCK_CONTENT), this.blocks[this.blocks.length - 1]);
      }
    }
    this.copy(buffer, copied, high);
  }

  flush(): void {
    if (this.records.length === 0) return;
    this.emit({ records: this.records.contents(), blocks: this.blocks, entries: this.entries });
    this.records = emptyChunk();
    this.blocks = [0, 0];
    this.blockStart = 0;
    if (this.indexes) this.entries = new IndexEntries();
  }

  private endBlock(): void {
    if (this.blocks.length >= 2 * BLOCKS_IN_CHUNK) return this.flush();
    this.blockStart = this.records.length;
    this.blocks.push(this.blockStart, this.blockStart);
  }

  private copy(buffer: ArrayBufferLike, start: number, end: number): void {
    // This costs a fifth less than subarray().
    this.records.append(new Uint8Array(buffer, start, end - start));
  }
}

function emptyChunk(): ByteBuilder {
  return new ByteBuilder(takeBuffer(BLOCKS_IN_CHUNK * BLOCK_CONTENT));
}
