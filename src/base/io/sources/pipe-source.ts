import type { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { freeBuffer } from '../../support/buffer-pool.js';
import { type QueueOptions, QueueSource } from './queue-source.js';

export interface PipeOptions extends QueueOptions {
  /** Runs when the pipe closes, and throws if the writer failed, in which case the data is incomplete. */
  confirmEnd?: () => Promise<void>;
}

/** A pipe that no one else reads. Its pieces come as events, which cost less than promises, and are freed at once. */
export class PipeSource extends QueueSource {
  constructor(
    name: string,
    private readonly pipe: Readable,
    options: PipeOptions,
  ) {
    super(name, options);
    pipe.on('data', (piece: Uint8Array) => {
      this.add(piece);
      if (this.isFull) pipe.pause();
    });
    this.endWith(finished(pipe, { writable: false }).then(options.confirmEnd));
  }

  protected resume(): void {
    this.pipe.resume();
  }

  protected override discard(piece: Uint8Array): void {
    freeBuffer(piece);
  }
}
