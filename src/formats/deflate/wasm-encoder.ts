import { copyBytes } from '../../base/support/bytes.js';
import type { Section } from './sections.js';
import type { Address, WasmExports } from './wasm-module.js';

/** What assembly/encoder/index.ts exports. */
interface Exports extends WasmExports {
  readonly PLAIN: Address;
  readonly PACKED: Address;
  startStream(size: number, level: number): void;
  addSection(end: number, isPerBase: number): number;
}

/** Calls the code in assembly/encoder. */
export class WasmEncoder {
  private readonly memory: Uint8Array;
  private readonly plain: number;
  private readonly packed: number;

  constructor(private readonly exports: Exports) {
    this.memory = new Uint8Array(exports.memory.buffer);
    this.plain = exports.PLAIN.value;
    this.packed = exports.PACKED.value;
  }

  /** The result is valid until the next call. */
  deflate(source: Uint8Array, sectionsOf: () => Section[], level: number): Uint8Array {
    copyBytes(source, this.memory, this.plain);
    this.exports.startStream(source.length, level);
    let size = 0;
    // The copy has brought the bytes into this core's cache, where a walk over their records is far faster.
    for (const { end, isPerBase } of sectionsOf()) size = this.exports.addSection(end, Number(isPerBase));
    return this.memory.subarray(this.packed, this.packed + size);
  }
}
