import { abortable } from '../../support/abort.js';
import { fileError, MergeBamError } from '../../support/errors.js';
import type { ByteSource } from './byte-source.js';

export interface QueueOptions {
  /** How many bytes to buffer in advance, so that one writer can feed several pipes unevenly. */
  readAhead?: number;
  signal?: AbortSignal;
  /** Stops whatever produces the bytes. */
  release?: () => void | Promise<void>;
}

/** Bytes that arrive in pieces, and can be read once. A reader that waits is woken only when its target is full. */
export abstract class QueueSource implements ByteSource {
  position = 0;
  protected closed = false;
  private readonly queue: Uint8Array[] = [];
  private queued = 0;
  /** The part of the waiting reader's target that is not filled yet. */
  private room: Uint8Array | undefined;
  private ended = false;
  private failure: MergeBamError | undefined;
  private wakeReader: (() => void) | undefined;

  constructor(
    readonly name: string,
    private readonly options: QueueOptions,
  ) {}

  async read(target: Uint8Array): Promise<number> {
    this.room = target;
    try {
      this.fillRoom();
      if (!this.isFull) this.resume();
      if (this.room.length > 0 && !this.ended) {
        await abortable(new Promise<void>((resolve) => (this.wakeReader = resolve)), this.options.signal);
      }
      if (this.room.length > 0 && this.failure) throw this.failure;
      const filled = target.length - this.room.length;
      this.position += filled;
      return filled;
    } finally {
      this.room = undefined;
    }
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
    this.queue.length = this.queued = 0;
    this.end(new MergeBamError('INVALID_STATE', `${this.name} has been closed.`));
    this.resume();
    await this.options.release?.();
  }

  /** The producer should wait for `resume`. */
  protected get isFull(): boolean {
    return this.queued >= (this.options.readAhead ?? 1);
  }

  protected abstract resume(): void;

  /** Called for each piece once all of it has been read. */
  protected discard?(piece: Uint8Array): void;

  protected add(piece: Uint8Array): void {
    if (this.closed) return;
    this.queue.push(piece);
    this.queued += piece.length;
    this.fillRoom();
    if (this.room?.length === 0) this.wakeReader?.();
  }

  /** Ends when `production` does, and throws its failure once the bytes before that have been read. */
  protected endWith(production: Promise<unknown>): void {
    production.then(
      () => this.end(),
      (error: unknown) => this.end(fileError('read', this.name, error)),
    );
  }

  private end(failure?: MergeBamError): void {
    this.failure ??= failure;
    this.ended = true;
    this.wakeReader?.();
  }

  private fillRoom(): void {
    for (let piece; this.room?.length && (piece = this.queue.shift());) {
      const length = Math.min(piece.length, this.room.length);
      this.room.set(piece.subarray(0, length));
      this.room = this.room.subarray(length);
      this.queued -= length;
      if (length < piece.length) this.queue.unshift(piece.subarray(length));
      else this.discard?.(piece);
    }
  }
}
