import type { ByteSink } from './byte-sink.js';

export interface Digest {
  /** The caller may reuse `bytes` once this resolves. */
  update(bytes: Uint8Array): Promise<void>;
}

/** Counts, and may hash, the bytes on their way to another sink. */
export class MeteredSink implements ByteSink {
  readonly name: string;
  size = 0;

  constructor(
    private readonly sink: ByteSink,
    private readonly hash?: Digest,
  ) {
    this.name = sink.name;
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.size += bytes.length;
    await this.hash?.update(bytes);
    await this.sink.write(bytes);
  }

  finish(): Promise<void> {
    return this.sink.finish();
  }

  abandon(): Promise<void> {
    return this.sink.abandon();
  }
}
