import { ByteBuilder } from '../../support/bytes.js';
import { SIZES } from '../../support/sizes.js';
import type { ByteSink } from './byte-sink.js';

/** Joins small writes to a sink. Each call must finish before the next one starts. */
export class WriteGatherer {
  private readonly gathered = new ByteBuilder();

  constructor(private readonly sink: ByteSink) {}

  /** The caller may reuse `bytes` once this resolves. */
  async write(bytes: Uint8Array): Promise<void> {
    const { gathered } = this;
    if (gathered.length === 0 && bytes.length > SIZES.largestGatheredWriteBytes) return this.sink.write(bytes);
    gathered.append(bytes);
    if (gathered.length >= 2 * SIZES.largestGatheredWriteBytes) await this.flush();
  }

  async flush(): Promise<void> {
    if (this.gathered.length > 0) await this.sink.write(this.gathered.contents());
    this.gathered.length = 0;
  }
}
