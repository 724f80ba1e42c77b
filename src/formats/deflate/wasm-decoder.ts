import { copyBytes } from '../../base/support/bytes.js';
import { LARGEST_SOURCE } from './stored.js';
import { MOST_STREAMS, StreamField } from './stream-list.js';
import { type Address, startOnce, type WasmExports } from './wasm-module.js';

/** What assembly/inflater/index.ts exports. */
interface Exports
  extends WasmExports, Readonly<Record<'PLAIN' | 'PLAIN_BYTES' | 'PACKED' | 'PACKED_BYTES' | 'STREAMS', Address>> {
  crc32(message: number, size: number): number;
  inflateStreams(count: number): void;
}

/** A DEFLATE stream, and the place for its contents. Neither may be larger than a BGZF block. */
export interface Inflation {
  readonly stream: Uint8Array;
  readonly target: Uint8Array;
  /** The CRC32 of the contents. It stays undefined if the stream is invalid or does not fill `target` exactly. */
  crc: number | undefined;
}

/**
 * Calls the code in assembly/inflater. The pipeline's own WebAssembly code is in the same module, so data that is
 * already in the module's memory is not copied.
 */
export class WasmDecoder {
  readonly memory: Uint8Array;
  private readonly plain: Uint8Array;
  private readonly packed: Uint8Array;
  private readonly streams: Int32Array;

  constructor(readonly exports: Exports) {
    const { buffer } = exports.memory;
    this.memory = new Uint8Array(buffer);
    this.plain = new Uint8Array(buffer, exports.PLAIN.value, exports.PLAIN_BYTES.value);
    this.packed = new Uint8Array(buffer, exports.PACKED.value, exports.PACKED_BYTES.value);
    this.streams = new Int32Array(buffer, exports.STREAMS.value, MOST_STREAMS * StreamField.Width);
  }

  /** Returns undefined for more bytes than a BGZF block can hold. */
  crc32(bytes: Uint8Array): number | undefined {
    if (bytes.length > LARGEST_SOURCE + 1) return undefined;
    const isInside = this.holds(bytes);
    if (!isInside) copyBytes(bytes, this.plain, 0);
    return this.exports.crc32((isInside ? bytes : this.plain).byteOffset, bytes.length) >>> 0;
  }

  inflate(inflations: readonly Inflation[]): void {
    for (let done = 0; done < inflations.length;) {
      const count = this.load(inflations, done);
      this.exports.inflateStreams(count);
      for (let at = 0; at < count * StreamField.Width; at += StreamField.Width) this.fetch(inflations[done++], at);
    }
  }

  /** Copies as many streams as fit into the module, from number `first` on. Returns their number. */
  private load(inflations: readonly Inflation[], first: number): number {
    const { plain, packed, streams } = this;
    let count = 0;
    for (let packedEnd = 0, plainEnd = 0; count < MOST_STREAMS && first + count < inflations.length; count++) {
      const { stream, target } = inflations[first + count];
      const staged = this.holds(target) ? 0 : target.length;
      if (packedEnd + stream.length > packed.length || plainEnd + staged > plain.length) break;
      const at = count * StreamField.Width;
      copyBytes(stream, packed, packedEnd);
      streams[at + StreamField.Start] = packedEnd;
      streams[at + StreamField.End] = packedEnd += stream.length;
      streams[at + StreamField.Target] = this.holds(target) ? target.byteOffset : plain.byteOffset + plainEnd;
      streams[at + StreamField.Size] = target.length;
      plainEnd += staged;
    }
    return count;
  }

  private fetch(inflation: Inflation, at: number): void {
    const { streams, memory } = this;
    const { target } = inflation;
    const address = streams[at + StreamField.Target];
    if (!streams[at + StreamField.IsValid]) return;
    if (!this.holds(target)) copyBytes(memory.subarray(address, address + target.length), target, 0);
    inflation.crc = streams[at + StreamField.Crc] >>> 0;
  }

  private holds(bytes: Uint8Array): boolean {
    return bytes.buffer === this.memory.buffer;
  }
}

export const decoderModule = startOnce('decoder', WasmDecoder);
