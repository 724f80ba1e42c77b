import { takeBuffer } from '../../base/support/buffer-pool.js';
import { ByteBuilder } from '../../base/support/bytes.js';

const CHUNK_BYTES = 2 ** 20;

/** Gathers whole records into chunks, for an output that has no blocks and needs no encoding. */
export class RecordJoiner {
  private chunk: ByteBuilder | undefined;

  constructor(private readonly emit: (records: Uint8Array) => void) {}

  add(records: Uint8Array): void {
    if (this.chunk && this.chunk.length + records.length > CHUNK_BYTES) this.flush();
    (this.chunk ??= new ByteBuilder(takeBuffer(Math.max(CHUNK_BYTES, records.length)))).append(records);
  }

  flush(): void {
    const { chunk } = this;
    this.chunk = undefined;
    if (chunk) this.emit(chunk.contents());
  }
}
