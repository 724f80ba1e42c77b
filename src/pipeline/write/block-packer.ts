import { BLOCK_CONTENT } from '../../formats/bgzf/block.js';
import { type RecordBatch, Row } from '../batch/record-batch.js';
import { PieceCollector, type Pieces } from './chunk-pieces.js';
import type { EncodeJob } from './encode-chunk.js';
import { IndexEntries } from './index-entries.js';

export interface PackedChunk extends Pieces, Pick<EncodeJob, 'blocks'> {
  readonly entries: IndexEntries | undefined;
}

/** Room for the list of runs of a block of short reads. */
const USUAL_RUNS_BYTES = 2048;

/** Gathers records into chunks and decides where blocks end: at a record's end, unless it fills a block alone. */
export class BlockPacker {
  private readonly collector: PieceCollector;
  private blocks = [0, 0];
  private blockStart = 0;
  private entries: IndexEntries | undefined;

  constructor(
    private readonly blocksInChunk: number,
    private readonly indexes: boolean,
    private readonly emit: (chunk: PackedChunk) => void,
  ) {
    this.collector = new PieceCollector(blocksInChunk * (BLOCK_CONTENT + USUAL_RUNS_BYTES));
    if (indexes) this.entries = new IndexEntries();
  }

  /** Takes the bytes from `low` to `high` of the records `from` up to `to`. Only beside copied blocks is one cut. */
  pack({ bytes, rows, count }: RecordBatch, source: number, from: number, to: number, low: number, high: number): void {
    const { collector } = this;
    let taken = low;
    for (let at = from * Row.Width; at < to * Row.Width; at += Row.Width) {
      const start = Math.max(rows[at + Row.Start], low);
      const size = Math.min(rows[at + Row.Width + Row.Start], high) - start;
      let within = collector.length + start - taken - this.blockStart;
      if (within > 0 && within + size > BLOCK_CONTENT) {
        collector.add(source, bytes, taken, start);
        taken = start;
        within = 0;
        this.endBlock();
      }
      // A record that started in a copied block has been indexed there, and its fields are not in this chunk.
      const startsHere = start === rows[at + Row.Start];
      if (startsHere) this.entries?.add(rows, at, (this.blocks.length >> 1) - 1, within);
      else this.blocks[1] = size;
      for (let rest = size; rest > BLOCK_CONTENT; rest -= BLOCK_CONTENT) {
        this.blocks.push((this.blockStart += BLOCK_CONTENT), this.blocks[this.blocks.length - 1]);
      }
    }
    collector.add(source, bytes, taken, high);
    if (to === count) collector.release(source);
  }

  flush(): void {
    if (this.collector.length === 0) return;
    this.emit({ ...this.collector.take(), blocks: this.blocks, entries: this.entries });
    this.blocks = [0, 0];
    this.blockStart = 0;
    if (this.indexes) this.entries = new IndexEntries();
  }

  private endBlock(): void {
    if (this.blocks.length >= 2 * this.blocksInChunk) return this.flush();
    this.blockStart = this.collector.length;
    this.blocks.push(this.blockStart, this.blockStart);
  }
}
