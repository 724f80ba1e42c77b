import { type ByteBuilder, bufferOf, copyBytes, viewOf } from '../../base/support/bytes.js';
import { type Address, startOnce, type WasmExports } from '../deflate/wasm-module.js';
import { Char } from '../header/characters.js';
import type { References } from '../header/references.js';
import { floatText, shortestSingle } from './number-printer.js';

/** What assembly/index.ts exports. */
interface Exports extends WasmExports {
  readonly INPUT: Address;
  readonly INPUT_BYTES: Address;
  readonly OUTPUT: Address;
  readonly LONGEST_CONTIG_NAME: Address;
  readonly written: Address;
  parseLines(start: number, end: number): number;
  printRecords(start: number, end: number): number;
}

/** SAM lines or BAM records that are to be converted to the other format. */
export interface Conversion {
  readonly direction: 'parseLines' | 'printRecords';
  readonly input: Uint8Array;
  readonly references: References;
  readonly out: ByteBuilder;
  /** Returns the offset after the line or record that starts at `start`. */
  endOf(start: number): number;
  /** Converts one line or record in JavaScript. */
  convertOne(start: number, end: number): void;
}

/** Less input than this, such as a single record of the library, is not worth starting the module. */
const FEWEST_BYTES = 4096;

/** Converts ordinary records in WebAssembly, if it can run, and all others in JavaScript. */
export function convert(conversion: Conversion): void {
  const { input } = conversion;
  const converter = input.length >= FEWEST_BYTES ? wasmConverter() : undefined;
  if (converter) return converter.convert(conversion);
  for (let start = 0; start < input.length;) conversion.convertOne(start, (start = conversion.endOf(start)));
}

/** Calls the code in assembly/, on one window of the input at a time. */
class WasmConverter {
  private readonly memory: Buffer;
  private readonly view: DataView;
  private references!: References;

  constructor(private readonly exports: Exports) {
    this.memory = Buffer.from(exports.memory.buffer);
    this.view = viewOf(this.memory);
  }

  convert(conversion: Conversion): void {
    const { exports, memory } = this;
    const { direction, input, out } = conversion;
    const output = exports.OUTPUT.value;
    this.references = conversion.references;
    for (let at = 0, start = 0, length = 0; at < input.length;) {
      if (at > start ? conversion.endOf(at) > start + length : at === 0) length = this.load(conversion, (start = at));
      const reached = start + exports[direction](at - start, length);
      out.append(memory.subarray(output, output + exports.written.value));
      if (reached > at) at = reached;
      else conversion.convertOne(at, (at = conversion.endOf(at)));
    }
  }

  findContig(start: number, end: number): number {
    return this.references.find(this.view, start, end);
  }

  printContigName(contig: number, to: number): number {
    const { bytes, starts } = this.references.names;
    const length = starts[contig + 1] - starts[contig];
    if (length > this.exports.LONGEST_CONTIG_NAME.value) return 0;
    for (let at = 0; at < length; at++) this.memory[to + at] = bytes[starts[contig] + at];
    return length;
  }

  printFloat(value: number, to: number): number {
    return to + this.memory.write(floatText(shortestSingle(value)), to, 'latin1');
  }

  /** Copies the window that begins at `start` into the module, and returns its length. The parser needs whole lines. */
  private load({ direction, input }: Conversion, start: number): number {
    const window = input.subarray(start, start + this.exports.INPUT_BYTES.value);
    copyBytes(window, this.memory, this.exports.INPUT.value);
    return direction === 'parseLines' ? bufferOf(window).lastIndexOf(Char.Newline) + 1 : window.length;
  }
}

const wasmConverter: () => WasmConverter | undefined = startOnce('sam', WasmConverter, {
  host: {
    findContig: (start: number, end: number) => wasmConverter()!.findContig(start, end),
    printContigName: (contig: number, to: number) => wasmConverter()!.printContigName(contig, to),
    printFloat: (value: number, to: number) => wasmConverter()!.printFloat(value, to),
  },
});
