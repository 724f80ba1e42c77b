import { bufferOf } from '../../support/bytes.js';
import { refuseShape } from '../../support/value-checks.js';
import { type QueueOptions, QueueSource } from './queue-source.js';

/** A caller's stream, a generator or any other sequence of pieces. */
export class StreamSource extends QueueSource {
  private wakePump: (() => void) | undefined;

  constructor(name: string, stream: AsyncIterable<Uint8Array | string>, options: QueueOptions = {}) {
    super(name, options);
    this.endWith(this.pump(stream));
  }

  protected resume(): void {
    this.wakePump?.();
  }

  private async pump(stream: AsyncIterable<Uint8Array | string>): Promise<void> {
    for await (const piece of stream) {
      this.add(this.bytesOf(piece));
      while (this.isFull && !this.closed) await new Promise<void>((resolve) => (this.wakePump = resolve));
      if (this.closed) break;
    }
  }

  /** A caller's stream may be in object mode, and give anything. */
  private bytesOf(piece: unknown): Uint8Array {
    if (piece instanceof Uint8Array) return piece;
    if (typeof piece === 'string') return Buffer.from(piece);
    if (ArrayBuffer.isView(piece)) return bufferOf(piece);
    return refuseShape(`a piece of ${this.name}`, piece, 'a Uint8Array or a string');
  }
}
