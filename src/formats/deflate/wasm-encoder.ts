import type { Address, WasmExports } from './wasm-module.js';

/** What assembly/encoder/index.ts exports. */
interface Exports extends WasmExports {
  readonly PLAIN: Address;
  readonly PACKED: Address;
  readonly FIRST_RECORD: Address;
  deflate(size: number, record: number, isQuick: number): number;
}

const FIXED_FIELD_BYTES = 36;

/** The code in assembly/encoder. */
export class WasmEncoder {
  private readonly memory: Uint8Array;
  private readonly plain: number;
  private readonly packed: number;

  constructor(private readonly exports: Exports) {
    this.memory = new Uint8Array(exports.memory.buffer);
    this.plain = exports.PLAIN.value;
    this.packed = exports.PACKED.value;
  }

  deflate(records: Uint8Array, start: number, end: number, record: number, isQuick: boolean): Uint8Array {
    const { memory, exports } = this;
    const fixedFields = exports.FIRST_RECORD.value;
    memory.set(records.subarray(start, end), this.plain);
    memory.fill(0, fixedFields, fixedFields + FIXED_FIELD_BYTES);
    memory.set(records.subarray(record, record + FIXED_FIELD_BYTES), fixedFields);
    return memory.subarray(this.packed, this.packed + exports.deflate(end - start, record - start, Number(isQuick)));
  }
}
