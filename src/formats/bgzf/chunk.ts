import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import type { ByteSource } from '../../base/io/sources/byte-source.js';

/** A part of an input that one thread decodes. It may start and end in the middle of a record. */
export interface Chunk {
  /** Whole BGZF blocks, or plain bytes. */
  readonly bytes: Uint8Array;
  readonly compressed: boolean;
  readonly fileOffset: number;
  /** The uncompressed size. Only the bytes from `start` to `end` are used. */
  readonly size: number;
  readonly start: number;
  readonly end: number;
  /** A record is known to begin at `start`. */
  readonly aligned: boolean;
}

/** Cuts an input into chunks. The boundaries depend only on the input's bytes, so that the output is reproducible. */
export interface ChunkReader {
  /** Returns some uncompressed bytes for reading the header, valid until the next call, or undefined at the end. */
  nextPiece(): Promise<Uint8Array | undefined>;
  /** Makes the last `count` bytes of the last piece the start of the first chunk. */
  keepTail(count: number): void;
  /** Returns a chunk of about `size` uncompressed bytes, or undefined at the end. */
  nextChunk(size: number): Promise<Chunk | undefined>;
}

export function plainChunk(bytes: Uint8Array, fileOffset: number, aligned: boolean): Chunk {
  return { bytes, compressed: false, fileOffset, size: bytes.length, start: 0, end: bytes.length, aligned };
}

const PIECE_BYTES = 16384;

/** Reads an input that is not in BGZF blocks. */
export class PlainReader implements ChunkReader {
  private piece: Uint8Array | undefined;
  private aligned = true;

  constructor(private readonly source: ByteSource) {}

  async nextPiece(): Promise<Uint8Array | undefined> {
    const target = new Uint8Array(PIECE_BYTES);
    const length = await this.source.read(target);
    return (this.piece = length > 0 ? target.subarray(0, length) : undefined);
  }

  keepTail(count: number): void {
    if (this.piece) this.source.unread(this.piece.subarray(this.piece.length - count));
    this.piece = undefined;
  }

  async nextChunk(size: number): Promise<Chunk | undefined> {
    const offset = this.source.position;
    const target = takeBuffer(size).subarray(0, size);
    const length = await this.source.read(target);
    if (length === 0) return void returnBuffer(target);
    const chunk = plainChunk(target.subarray(0, length), offset, this.aligned);
    this.aligned = false;
    return chunk;
  }
}
