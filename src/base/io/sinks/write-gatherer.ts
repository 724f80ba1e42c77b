import { ByteBuilder } from '../../support/bytes.js';
import type { ByteSink } from './byte-sink.js';

/** A write wakes the main thread once more, which takes it as long as copying this many bytes. */
const LARGEST_GATHERED = 2 ** 18;
const WRITE_BYTES = 2 * LARGEST_GATHERED;

/** Joins small writes to a sink. Each call must finish before the next one starts. */
export class WriteGatherer {
  private readonly gathered = new ByteBuilder();

  constructor(private readonly sink: ByteSink) {}

  /** The caller may reuse `bytes` once this resolves. */
  async write(bytes: Uint8Array): Promise<void> {
    const { gathered } = this;
    if (gathered.length === 0 && bytes.length > LARGEST_GATHERED) return this.sink.write(bytes);
    gathered.append(bytes);
    if (gathered.length >= WRITE_BYTES) await this.flush();
  }

  async flush(): Promise<void> {
    if (this.gathered.length > 0) await this.sink.write(this.gathered.contents());
    this.gathered.length = 0;
  }
}
