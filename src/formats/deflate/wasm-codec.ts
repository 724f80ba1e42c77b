import { readWasm } from '../../base/support/package-files.js';
import { LARGEST_SOURCE } from './stored.js';

/** What assembly/index.ts exports. */
interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  readonly PLAIN: { readonly value: number };
  readonly PACKED: { readonly value: number };
  readonly FIRST_RECORD: { readonly value: number };
  readonly MESSAGE: { readonly value: number };
  foldMessage(size: number): number;
  deflate(size: number, record: number, isQuick: number): number;
  inflate(packedSize: number, size: number): number;
}

/** Node's type declarations leave WebAssembly to those of the browser. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Exports };
};

const FIXED_FIELD_BYTES = 36;
const CRC_BYTES = 4;

/** The code in assembly/, with one thread's memory for it. */
export class WasmCodec {
  private readonly memory: Uint8Array;
  private readonly plain: number;
  private readonly packed: number;
  private readonly message: number;

  private constructor(private readonly exports: Exports) {
    this.memory = new Uint8Array(exports.memory.buffer);
    this.plain = exports.PLAIN.value;
    this.packed = exports.PACKED.value;
    this.message = exports.MESSAGE.value;
  }

  /** Undefined where WebAssembly cannot run, as under `ulimit -v` or on a processor without SIMD. */
  static load(): WasmCodec | undefined {
    try {
      const module = new WebAssembly.Module(readWasm('codec'));
      return new WasmCodec(new WebAssembly.Instance(module).exports);
    } catch {
      return undefined;
    }
  }

  deflate(records: Uint8Array, start: number, end: number, record: number, isQuick: boolean): Uint8Array {
    const { memory, exports } = this;
    const fixedFields = exports.FIRST_RECORD.value;
    memory.set(records.subarray(start, end), this.plain);
    memory.fill(0, fixedFields, fixedFields + FIXED_FIELD_BYTES);
    memory.set(records.subarray(record, record + FIXED_FIELD_BYTES), fixedFields);
    return memory.subarray(this.packed, this.packed + exports.deflate(end - start, record - start, Number(isQuick)));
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
