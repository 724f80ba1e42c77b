import { LARGEST_SOURCE } from './stored.js';
import type { Address, WasmExports } from './wasm-module.js';

/** What assembly/inflater/index.ts exports. */
interface Exports extends WasmExports {
  readonly PLAIN: Address;
  readonly PACKED: Address;
  readonly MESSAGE: Address;
  foldMessage(size: number): number;
  inflate(packedSize: number, size: number): number;
}

const CRC_BYTES = 4;

/** The code in assembly/inflater. */
export class WasmInflater {
  private readonly memory: Uint8Array;
  private readonly plain: number;
  private readonly packed: number;
  private readonly message: number;

  constructor(private readonly exports: Exports) {
    this.memory = new Uint8Array(exports.memory.buffer);
    this.plain = exports.PLAIN.value;
    this.packed = exports.PACKED.value;
    this.message = exports.MESSAGE.value;
  }

  /** Fewer bytes that leave a CRC32 register of zero as `bytes` leave the usual one of all ones. */
  foldForCrc(bytes: Uint8Array): Uint8Array {
    const { memory, message } = this;
    memory.set(bytes, message);
    for (let at = message; at < message + CRC_BYTES; at++) memory[at] ^= 0xff;
    return memory.subarray(message + this.exports.foldMessage(bytes.length), message + bytes.length);
  }

  inflate(source: Uint8Array, target: Uint8Array): boolean {
    if (source.length > LARGEST_SOURCE + 1 || target.length > LARGEST_SOURCE + 1) return false;
    this.memory.set(source, this.packed);
    if (!this.exports.inflate(source.length, target.length)) return false;
    target.set(this.memory.subarray(this.plain, this.plain + target.length));
    return true;
  }
}
