import { copyBytes } from '../../base/support/bytes.js';
import { LARGEST_SOURCE } from './stored.js';
import { type Address, startOnce, type WasmExports } from './wasm-module.js';

/** What assembly/inflater/index.ts exports. */
interface Exports extends WasmExports {
  readonly PLAIN: Address;
  readonly PACKED: Address;
  crc32(message: number, size: number): number;
  inflate(packedSize: number, target: number, size: number): number;
}

/**
 * Calls the code in assembly/inflater. The pipeline's own WebAssembly code is in the same module, so data that is
 * already in the module's memory is not copied.
 */
export class WasmDecoder {
  readonly memory: Uint8Array;
  private readonly plain: number;
  private readonly packed: number;

  constructor(readonly exports: Exports) {
    this.memory = new Uint8Array(exports.memory.buffer);
    this.plain = exports.PLAIN.value;
    this.packed = exports.PACKED.value;
  }

  /** Returns undefined for more bytes than a BGZF block can hold. */
  crc32(bytes: Uint8Array): number | undefined {
    if (bytes.length > LARGEST_SOURCE + 1) return undefined;
    const message = this.addressFor(bytes);
    if (message === this.plain) copyBytes(bytes, this.memory, message);
    return this.exports.crc32(message, bytes.length) >>> 0;
  }

  /** A target in the module's memory must have a few hundred unused bytes behind it. */
  inflate(source: Uint8Array, target: Uint8Array): boolean {
    if (source.length > LARGEST_SOURCE + 1 || target.length > LARGEST_SOURCE + 1) return false;
    const address = this.addressFor(target);
    copyBytes(source, this.memory, this.packed);
    if (!this.exports.inflate(source.length, address, target.length)) return false;
    if (address === this.plain) copyBytes(this.memory.subarray(address, address + target.length), target, 0);
    return true;
  }

  private addressFor(bytes: Uint8Array): number {
    return bytes.buffer === this.memory.buffer ? bytes.byteOffset : this.plain;
  }
}

export const decoderModule = startOnce('decoder', WasmDecoder);
