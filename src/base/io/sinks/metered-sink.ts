import type { Hash } from 'node:crypto';
import type { ByteSink } from './byte-sink.js';

/** Counts, and may hash, the bytes on their way to another sink. */
export class MeteredSink implements ByteSink {
  readonly name: string;
  size = 0;

  constructor(
    private readonly sink: ByteSink,
    private readonly hash?: Hash,
  ) {
    this.name = sink.name;
  }

  write(bytes: Uint8Array): Promise<void> {
    this.size += bytes.length;
    this.hash?.update(bytes);
    return this.sink.write(bytes);
  }

  finish(): Promise<void> {
    return this.sink.finish();
  }

  abandon(): Promise<void> {
    return this.sink.abandon();
  }
}
