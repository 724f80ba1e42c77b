import { abortable } from '../../support/abort.js';
import { freeBuffer } from '../../support/buffer-pool.js';
import { bufferOf } from '../../support/bytes.js';
import { refuseShape } from '../../support/value-checks.js';
import type { ByteSource } from './byte-source.js';
import { fileError, MergeBamError } from '../../support/errors.js';

export interface StreamOptions {
  /** Bytes to take in ahead of need, so that one writer can feed several pipes unevenly. */
  readAhead?: number;
  /** No one else holds the stream's pieces, so each is freed once it has been read. */
  ownsPieces?: boolean;
  signal?: AbortSignal;
  /** Stops whatever produces the stream. */
  release?: () => void | Promise<void>;
}

/** A pipe, a Node stream or any other run of bytes that can be read once. */
export class StreamSource implements ByteSource {
  position = 0;
  private readonly queue: Uint8Array[] = [];
  private queued = 0;
  private ended = false;
  private closed = false;
  private failure: MergeBamError | undefined;
  private wakeReader: (() => void) | undefined;
  private wakePump: (() => void) | undefined;

  constructor(
    readonly name: string,
    stream: AsyncIterable<Uint8Array | string>,
    private readonly options: StreamOptions = {},
  ) {
    void this.pump(stream);
  }

  async read(target: Uint8Array): Promise<number> {
    let filled = 0;
    while (filled < target.length) {
      const piece = this.queue.shift();
      if (piece) {
        const length = Math.min(piece.length, target.length - filled);
        target.set(piece.subarray(0, length), filled);
        if (length < piece.length) this.queue.unshift(piece.subarray(length));
        else if (this.options.ownsPieces) freeBuffer(piece);
        filled += length;
        this.queued -= length;
        this.wakePump?.();
      } else if (this.failure) throw this.failure;
      else if (this.ended) break;
      else await abortable(new Promise<void>((resolve) => (this.wakeReader = resolve)), this.options.signal);
    }
    this.position += filled;
    return filled;
  }

  unread(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.queue.unshift(new Uint8Array(bytes));
    this.queued += bytes.length;
    this.position -= bytes.length;
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    this.queue.length = 0;
    this.failure ??= new MergeBamError('INVALID_STATE', `${this.name} has been closed.`);
    this.wakePump?.();
    this.wakeReader?.();
    await this.options.release?.();
  }

  /** A caller's stream may be in object mode, and give anything. */
  private bytesOf(piece: unknown): Uint8Array {
    if (piece instanceof Uint8Array) return piece;
    if (typeof piece === 'string') return Buffer.from(piece);
    if (ArrayBuffer.isView(piece)) return bufferOf(piece);
    return refuseShape(`a piece of ${this.name}`, piece, 'a Uint8Array or a string');
  }

  private async pump(stream: AsyncIterable<Uint8Array | string>): Promise<void> {
    const { readAhead = 1 } = this.options;
    try {
      for await (const piece of stream) {
        const bytes = this.bytesOf(piece);
        this.queue.push(bytes);
        this.queued += bytes.length;
        this.wakeReader?.();
        while (this.queued >= readAhead && !this.closed)
          await new Promise<void>((resolve) => (this.wakePump = resolve));
        if (this.closed) break;
      }
    } catch (error) {
      this.failure ??= fileError('read', this.name, error);
    }
    this.ended = true;
    this.wakeReader?.();
  }
}
