import { compressBlocks, EOF_MARKER } from '../../formats/bgzf/block.js';
import type { IndexBuilder } from '../../formats/indexes/index-builder.js';
import { inBackground } from '../../base/support/abort.js';
import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import type { ByteSink } from '../../base/io/sinks/byte-sink.js';
import { encodeBamHeader, encodeSamHeader } from '../../formats/header/header-encoding.js';
import type { Header } from '../../formats/header/header-lines.js';
import { type BlockRun, copyableRuns, SMALLEST_COPIED_BLOCK } from './block-copy.js';
import { BlockPacker, type PackedChunk } from './block-packer.js';
import type { EncodePool, Encoding } from './encode-chunk.js';
import { IndexEntries } from './index-entries.js';
import { RecordJoiner } from './record-joiner.js';
import { type RecordBatch, type RecordSink, Row } from '../batch/record-batch.js';

/** Compressing a byte takes about as long as decoding this many. */
const COMPRESSION_COST = 3;
/** A chunk that is to be printed has half as many, since its text takes about twice the room. */
const BLOCKS_IN_CHUNK = 24;

interface Layout extends Pick<Encoding, 'level'> {
  /** `bare` is BAM with no blocks around it, which htslib reads. It spares both ends of a pipe a copy and a CRC. */
  readonly format: Encoding['format'] | 'bare';
}

/** Writes a header and records as BAM or SAM, in order, with the encoding spread over the pool. */
export class BatchWriter implements RecordSink {
  /** Bytes given to the sink so far. */
  offset = 0;
  copiedBlocks = 0;
  isFull = false;
  /** The header's size in the sink. The records start a block of their own after it. */
  readonly headerBytes: number;
  private readonly encoding: Encoding;
  private readonly hasBlocks: boolean;
  private readonly packer: BlockPacker;
  /** Takes the packer's place in a bare output. */
  private readonly joiner: RecordJoiner | undefined;
  /** Each settles when one more piece is in the sink. After a failure all are rejected. */
  private readonly writes: Promise<void>[] = [];
  private lastWrite = Promise.resolve();
  /** The size of encoded records over that of plain ones, lately. */
  private growth: number;

  constructor(
    private readonly sink: ByteSink,
    header: Header,
    { format, level }: Layout,
    private readonly pool: EncodePool,
    /** Taking it away stops the indexing. */
    public index?: IndexBuilder,
  ) {
    this.encoding = {
      file: sink.name,
      level,
      ...(format === 'bam' || format === 'bare' ? { format: 'bam' } : { format, contigs: header.references.shared }),
    };
    this.hasBlocks = format === 'bam' || format === 'sam.gz';
    if (format === 'bare') this.joiner = new RecordJoiner((records) => this.enqueue(Promise.resolve(records)));
    this.growth = this.hasBlocks && level !== 0 ? 0.5 : 1.3;
    const blocksInChunk = 'contigs' in this.encoding ? BLOCKS_IN_CHUNK / 2 : BLOCKS_IN_CHUNK;
    this.packer = new BlockPacker(blocksInChunk, index !== undefined, (chunk) =>
      this.enqueue(this.encode(chunk), chunk.entries),
    );
    const start = this.encodeHeader(header);
    this.headerBytes = start.length;
    this.enqueue(Promise.resolve(start));
  }

  encodeHeader(header: Header): Uint8Array {
    const { level, file } = this.encoding;
    const plain = 'contigs' in this.encoding ? encodeSamHeader(header, file) : encodeBamHeader(header);
    return this.hasBlocks ? compressBlocks(plain, level).contents() : plain;
  }

  append(batch: RecordBatch, from: number, to: number, source = 0): void {
    const low = batch.rows[from * Row.Width + Row.Start];
    const high = batch.rows[to * Row.Width + Row.Start];
    if (this.joiner) this.joiner.add(batch.bytes.subarray(low, high));
    else if (!batch.blocks || high - low < SMALLEST_COPIED_BLOCK) this.packer.pack(batch, source, from, to, low, high);
    else this.appendAround(copyableRuns(batch.blocks, low, high), batch, source, from, to);
  }

  async drain(): Promise<void> {
    while (this.isFull) {
      await this.writes.shift();
      this.isFull = this.writes.length > this.mostWrites;
    }
  }

  /** Writes out everything but the end marker. */
  async flush(): Promise<void> {
    (this.joiner ?? this.packer).flush();
    await this.lastWrite;
  }

  /** Only a run that has succeeded calls this, so the next program in a pipe notices one that has not. */
  async finish(beforeClosing?: () => Promise<void>): Promise<void> {
    await this.flush();
    if (this.hasBlocks) await this.sink.write(EOF_MARKER);
    await beforeClosing?.();
    await this.sink.finish();
  }

  private get mostWrites(): number {
    return 2 * this.pool.size;
  }

  /** Copies the runs of blocks, and packs what lies before, between and after them. */
  private appendAround(runs: BlockRun[], batch: RecordBatch, source: number, from: number, to: number): void {
    const startOf = (record: number): number => batch.rows[record * Row.Width + Row.Start];
    let done = startOf(from);
    // The first record that starts at or after `done`.
    let next = from;
    const packUpTo = (end: number): void => {
      const first = startOf(next) > done ? next - 1 : next;
      while (startOf(next) < end) next++;
      if (end > done) this.packer.pack(batch, source, first, next, done, end);
    };
    for (const { blocks, bounds } of runs) {
      packUpTo(bounds[0]);
      this.packer.flush();
      const entries = this.index && new IndexEntries();
      for (let block = 0; block + 1 < bounds.length; block++) {
        for (done = bounds[block + 1]; startOf(next) < done; next++) {
          entries?.add(batch.rows, next * Row.Width, block, startOf(next) - bounds[block]);
        }
        this.copiedBlocks++;
      }
      const copy = takeBuffer(blocks.length).subarray(0, blocks.length);
      copy.set(blocks);
      this.enqueue(Promise.resolve(copy), entries);
    }
    packUpTo(startOf(to));
  }

  private async encode({ pieces, runs, blocks }: PackedChunk): Promise<Uint8Array> {
    const size = pieces.length;
    const spare = takeBuffer(Math.ceil(size * this.growth));
    const cost = this.encoding.level === 0 ? size / 2 : this.encoding.format === 'sam' ? size : COMPRESSION_COST * size;
    const encoded = await this.pool.run('encode', { encoding: this.encoding, pieces, runs, blocks, spare }, cost);
    this.growth = encoded.bytes.length / size + 0.05;
    returnBuffer(encoded.pieces);
    return encoded.bytes;
  }

  private enqueue(piece: Promise<Uint8Array>, entries?: IndexEntries): void {
    void inBackground(piece);
    const write = this.lastWrite.then(async () => {
      const bytes = await piece;
      if (this.index) entries?.moveTo(this.index, bytes, this.offset);
      this.offset += bytes.length;
      await this.sink.write(bytes);
      returnBuffer(bytes);
    });
    this.lastWrite = inBackground(write);
    this.isFull = this.writes.push(write) > this.mostWrites;
  }
}
