import { ByteBuilder } from '../../base/support/bytes.js';
import { decoderModule, type WasmDecoder } from '../../formats/deflate/wasm-decoder.js';
import type { Address } from '../../formats/deflate/wasm-module.js';
import { type RecordTable, Row } from './record-batch.js';

type Areas = 'CONTENTS' | 'ROWS' | 'SUMS' | 'CHOICES' | 'TAGS' | 'RESULT';
type Numbers = 'CONTENTS_BYTES' | 'MOST_RECORDS' | 'TAGS_BYTES' | 'written';

/** What assembly/index.ts exports, beside the inflater. */
interface Exports extends Readonly<Record<Areas | Numbers, Address>> {
  checkRecords(start: number, length: number, referenceCount: number, lowestMate: number): number;
  sumRecords(count: number, leftOut: number, alsoLeftOut: number): void;
  setReadGroupTags(index: number, count: number, offset: number): number;
  joinPieces(count: number): void;
  findSameLanes(count: number): void;
}

const NO_KEY = -1;

/**
 * A thread's WebAssembly memory, where a chunk is inflated, checked, summed and edited without being moved.
 * What it holds is valid until the thread's next job. Each step has a JavaScript fallback with the same results,
 * for chunks that do not fit and for machines without WebAssembly.
 */
export class Workspace {
  private static own: Workspace | undefined;
  readonly rows: Int32Array;
  private readonly exports: Exports;
  private readonly contents: Uint8Array;
  private readonly recordWords: Int32Array;
  private readonly choices: Int32Array;
  private readonly tags: Uint8Array;
  private readonly result: Uint8Array;

  private constructor(decoder: WasmDecoder) {
    const exports = (this.exports = decoder.exports as unknown as Exports);
    const { buffer } = decoder.memory;
    const records = exports.MOST_RECORDS.value;
    this.contents = new Uint8Array(buffer, exports.CONTENTS.value, exports.CONTENTS_BYTES.value);
    this.rows = new Int32Array(buffer, exports.ROWS.value, (records + 1) * Row.Width);
    this.recordWords = new Int32Array(buffer, exports.SUMS.value, 4 * records);
    this.choices = new Int32Array(buffer, exports.CHOICES.value, records);
    this.tags = new Uint8Array(buffer, exports.TAGS.value, exports.TAGS_BYTES.value);
    this.result = new Uint8Array(buffer, exports.RESULT.value);
  }

  /** Gives this thread's workspace, or undefined if WebAssembly is not available. */
  static get(): Workspace | undefined {
    const decoder = decoderModule();
    return decoder && (Workspace.own ??= new Workspace(decoder));
  }

  /** Gives this thread's workspace if `bytes` lie in it. */
  static holding(bytes: Uint8Array): Workspace | undefined {
    const { own } = Workspace;
    return own?.contents.buffer === bytes.buffer ? own : undefined;
  }

  /** Room for records. If they outgrow it, they move out by themselves. */
  emptied(): ByteBuilder {
    return new ByteBuilder(this.contents);
  }

  /** Fills `rows` for the valid and complete records from `start` on, and the Start of one more. Gives their number. */
  check(start: number, length: number, referenceCount: number, lowestMate: number): number {
    return this.exports.checkRecords(start, length, referenceCount, lowestMate);
  }

  /** Gives four sums for each of the first `count` records, or undefined if more than two tags are to be left out. */
  recordSums(count: number, leftOut: readonly number[]): Int32Array | undefined {
    if (leftOut.length > 2) return undefined;
    this.exports.sumRecords(count, leftOut[0] ?? NO_KEY, leftOut[1] ?? NO_KEY);
    return this.recordWords;
  }

  /** Appends the records to `out`, each with the RG tag that it has chosen. False where the tags do not fit. */
  setReadGroupTags(
    { count }: RecordTable,
    choices: Int32Array,
    tags: readonly Uint8Array[],
    out: ByteBuilder,
  ): boolean {
    const { exports } = this;
    const table = new ByteBuilder(this.tags);
    let end = 4 * (tags.length + 1);
    table.appendUint32(end);
    for (const tag of tags) table.appendUint32((end += tag.length));
    if (end > this.tags.length) return false;
    for (const tag of tags) table.append(tag);
    this.choices.set(choices);
    for (let index = 0; index < count;) {
      index = exports.setReadGroupTags(index, count, out.length);
      out.append(this.result.subarray(0, exports.written.value));
    }
    return true;
  }

  /** Gives for each name the number of an earlier one with the same Illumina lane, or its own, if the names fit. */
  sameLanes(names: Uint8Array, starts: Int32Array, ends: Int32Array): Int32Array | undefined {
    if (names.length > this.contents.length || starts.length > this.choices.length) return undefined;
    this.contents.set(names);
    this.recordWords.set(starts);
    this.recordWords.set(ends, starts.length);
    this.exports.findSameLanes(starts.length);
    return this.choices.subarray(0, starts.length);
  }

  /** Joins `pieces` of the contents, each a start and a length, that have `size` bytes together. */
  join(pieces: Int32Array, size: number): Uint8Array {
    this.rows.set(pieces);
    this.exports.joinPieces(pieces.length / 2);
    return this.result.subarray(0, size);
  }
}
