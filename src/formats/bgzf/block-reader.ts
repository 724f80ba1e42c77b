import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import type { ByteSource } from '../../base/io/sources/byte-source.js';
import { ByteBuilder, viewOf } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { FileSource } from '../../base/io/sources/file-source.js';
import {
  BlockSize,
  blockSizeAt,
  damagedBlock,
  EOF_MARKER,
  inflateBlocks,
  inflatedSizeOf,
  isEofMarker,
  LARGEST_BLOCK,
} from './block.js';
import type { Chunk, ChunkReader } from './chunk.js';
import { blockOf, type FileRange, type VirtualOffset, virtualOffset, withinBlock } from './virtual-offset.js';

const LARGEST_PIECE = 16 * LARGEST_BLOCK;

/** Reads a BGZF input in chunks of whole blocks. It reads the whole input, or only some ranges of a file. */
export class BlockReader implements ChunkReader {
  private piece: Chunk | undefined;
  private pieceContents: ByteBuilder | undefined;
  private headerBytes = 0;
  /** The offset of the next record in the next block, where that is known. */
  private recordStart: number | undefined = 0;
  private ranges: Iterator<FileRange> | undefined;
  private range: FileRange | undefined;
  private sawEofMarker = false;
  /** The compression ratio of the last chunk, which predicts how many bytes must be read for the next. */
  private density = 0.25;

  private constructor(
    private readonly source: ByteSource,
    private readonly needsEofMarker: boolean,
  ) {}

  /** A file without an EOF marker is refused at once. A pipe can only be checked when it ends. */
  static async open(source: ByteSource, ignoreEofMarker: boolean): Promise<BlockReader> {
    if (!(source instanceof FileSource)) return new BlockReader(source, !ignoreEofMarker);
    const tail = new Uint8Array(EOF_MARKER.length);
    await source.readAt(tail, Math.max(0, source.size - tail.length));
    if (!ignoreEofMarker && !isEofMarker(tail)) throw missingEofMarker(source.name);
    return new BlockReader(source, false);
  }

  /** The virtual offset of the first record, once the header has been read. */
  get offset(): VirtualOffset {
    return virtualOffset(this.source.position, this.recordStart ?? 0);
  }

  async nextPiece(): Promise<Uint8Array | undefined> {
    returnBuffer(this.piece?.bytes);
    // The pieces of a long header grow, so that it takes few reads. A pipe is not asked for more than is needed.
    const wanted = this.source instanceof FileSource ? Math.min(this.headerBytes / 8, LARGEST_PIECE) : 0;
    this.piece = await this.readBlocks(wanted);
    if (!this.piece) return undefined;
    this.headerBytes += this.piece.size;
    const contents = (this.pieceContents ??= new ByteBuilder());
    contents.length = 0;
    contents.reserve(this.piece.size);
    inflateBlocks(this.piece.bytes, contents, this.source.name, this.piece.fileOffset);
    return contents.contents();
  }

  keepTail(count: number): void {
    this.recordStart = 0;
    if (this.piece) {
      const { bytes, size } = this.piece;
      const view = viewOf(bytes);
      let [block, left] = [0, size - count];
      while (left > 0) {
        const end = block + blockSizeAt(view, block);
        if (inflatedSizeOf(view, end) > left) break;
        [block, left] = [end, left - inflatedSizeOf(view, end)];
      }
      if (block < bytes.length) this.source.unread(bytes.subarray(block));
      this.recordStart = left;
    }
    returnBuffer(this.piece?.bytes);
    this.piece = this.pieceContents = undefined;
  }

  /** From here on, reads only these ranges. The source must be a file. */
  restrictTo(ranges: readonly FileRange[]): void {
    this.ranges = ranges[Symbol.iterator]();
    this.range = undefined;
  }

  async nextChunk(size: number): Promise<Chunk | undefined> {
    for (;;) {
      if (this.ranges && !this.range && !this.startNextRange(this.ranges)) return undefined;
      const chunk = await this.readBlocks(size);
      if (chunk || !this.ranges) return chunk;
      this.range = undefined;
    }
  }

  private startNextRange(ranges: Iterator<FileRange>): boolean {
    const next = ranges.next();
    if (next.done || !(this.source instanceof FileSource)) return false;
    this.range = next.value;
    this.source.position = blockOf(next.value.start);
    this.recordStart = withinBlock(next.value.start);
    return true;
  }

  /** Reads at least one block, and more for as long as their uncompressed contents fit in `wanted` bytes. */
  private async readBlocks(wanted: number): Promise<Chunk | undefined> {
    const fileOffset = this.source.position;
    const rangeEnd = this.range?.end;
    const lastBlock = rangeEnd === undefined ? Infinity : blockOf(rangeEnd - 1n) - fileOffset;
    if (lastBlock < 0) return undefined;
    const capacity = Math.min(Math.floor(wanted * this.density), lastBlock) + LARGEST_BLOCK;
    const buffer = takeBuffer(capacity).subarray(0, capacity);
    const read = buffer.subarray(0, await this.source.read(buffer));
    if (read.length === 0) {
      returnBuffer(buffer);
      if (this.needsEofMarker && !this.sawEofMarker) throw missingEofMarker(this.source.name);
      return undefined;
    }

    const view = viewOf(read);
    let length = 0;
    let size = 0;
    let end = 0;
    while (length <= lastBlock) {
      const blockEnd = this.endOfBlock(view, length, fileOffset);
      if (blockEnd === undefined) break;
      const contents = inflatedSizeOf(view, blockEnd);
      if (length > 0 && size + contents > wanted) break;
      const endsRange = rangeEnd !== undefined && blockOf(rangeEnd) === fileOffset + length;
      end = size + (endsRange ? Math.min(contents, withinBlock(rangeEnd)) : contents);
      size += contents;
      this.sawEofMarker = contents === 0;
      length = blockEnd;
    }
    if (length === 0) {
      const cause = `the data ends in the middle of the BGZF block at byte ${fileOffset}, so the file is truncated`;
      throw new MergeBamError('TRUNCATED', `${this.source.name}: ${cause}. Get a new copy of it.`);
    }
    this.source.unread(read.subarray(length));
    if (wanted > LARGEST_BLOCK && size > 0) this.density = Math.min(1, length / size);

    const start = Math.min(this.recordStart ?? 0, end);
    const aligned = this.recordStart !== undefined;
    this.recordStart = undefined;
    return { bytes: shrinkToFit(read.subarray(0, length)), compressed: true, fileOffset, size, start, end, aligned };
  }

  /** Returns undefined if `view` holds only part of the block. */
  private endOfBlock(view: DataView, block: number, fileOffset: number): number | undefined {
    const size = blockSizeAt(view, block);
    if (size === BlockSize.NotBgzf) throw damagedBlock(this.source.name, fileOffset + block, 'has no BGZF header');
    if (size === BlockSize.Unknown || block + size > view.byteLength) return undefined;
    const contents = inflatedSizeOf(view, block + size);
    if (contents <= LARGEST_BLOCK) return block + size;
    throw damagedBlock(
      this.source.name,
      fileOffset + block,
      `states a size of ${contents} bytes, which is more than BGZF allows`,
    );
  }
}

/** Each of thousands of inputs may hold a chunk, so a buffer that is mostly empty is replaced with a smaller one. */
function shrinkToFit(bytes: Uint8Array): Uint8Array {
  if (bytes.length * 2 > bytes.buffer.byteLength) return bytes;
  const copy = takeBuffer(bytes.length).subarray(0, bytes.length);
  copy.set(bytes);
  returnBuffer(bytes);
  return copy;
}

function missingEofMarker(name: string): MergeBamError {
  return new MergeBamError(
    'TRUNCATED',
    `${name}: the BGZF EOF marker is missing, so the file is probably truncated. Get a new copy, or check the ` +
      'program that wrote it. If this is an old file that you know to be complete, use --ignoreEOF.',
  );
}
