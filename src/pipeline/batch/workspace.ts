import { bufferOf, ByteBuilder, type ByteString, byteStringAt, viewOf } from '../../base/support/bytes.js';
import { decoderModule, type WasmDecoder } from '../../formats/deflate/wasm-decoder.js';
import type { Address } from '../../formats/deflate/wasm-module.js';
import { type RecordTable, Row, type RowFlag } from './record-batch.js';
import type { Flag } from '../../formats/bam/record-layout.js';
import { findTag, TagAt } from '../../formats/bam/tag-layout.js';
import { Summary } from './summary-fields.js';

type Areas = 'CONTENTS' | 'ROWS' | 'SUMS' | 'INDEXES' | 'TAGS' | 'RESULT' | 'RESULT_ROWS' | 'BOUNDS';
type Numbers = 'CONTENTS_BYTES' | 'MOST_RECORDS' | 'TAGS_BYTES' | 'written';

/** What assembly/index.ts exports, beside the inflater. */
interface Exports extends Readonly<Record<Areas | Numbers, Address>> {
  checkRecords(start: number, length: number, referenceCount: number, lowestMate: number): number;
  sumRecords(count: number, leftOut: number, alsoLeftOut: number): void;
  saltGroups(count: number): void;
  hashSums(count: number): void;
  numberGroups(count: number): number;
  setReadGroupTags(index: number, count: number, offset: number): number;
  countInCoordinateOrder(rows: number, count: number): number;
  countKinds(records: number, rows: number, count: number): number;
  countFlagged(rows: number, count: number, bit: number): number;
  hasTag(count: number, key: number): number;
  sampleReads(records: number, rows: number, count: number, limit: number): number;
  mergeByCoordinate(stretches: number, ordersUnplaced: number): void;
  rearrange(count: number): number;
  findSameLanes(count: number): void;
  summarise(count: number): void;
}

/** Records that have been copied in a new order. `pieces` are the old start and the length of each run of neighbours. */
export interface Rearranged extends RecordTable {
  readonly pieces: Int32Array;
}

/** The read groups of a batch, in the order of their first reads. */
interface NumberedGroups {
  readonly ids: readonly ByteString[];
  readonly reads: readonly number[];
  /** For each record, an index into `ids`, or -1. */
  readonly ofRecord: Int32Array;
}

const NO_KEY = -1;

/**
 * A thread's WebAssembly memory, where a chunk is inflated, checked, counted and edited, or a range is merged.
 * What it holds is valid until the thread's next job. Each step has a JavaScript fallback with the same results,
 * for records that do not fit and for machines without WebAssembly. Even short loops over records are worth having
 * here: WebAssembly is compiled once for all threads, while each thread compiles its JavaScript for itself.
 */
export class Workspace {
  private static own: Workspace | undefined;
  readonly rows: Int32Array;
  private readonly exports: Exports;
  private readonly contents: Uint8Array;
  private readonly recordWords: Int32Array;
  private readonly indexes: Int32Array;
  private readonly tags: Uint8Array;
  private readonly result: Uint8Array;
  private readonly resultRows: Int32Array;
  private readonly bounds: Int32Array;

  private constructor(decoder: WasmDecoder) {
    const exports = (this.exports = decoder.exports as unknown as Exports);
    const { buffer } = decoder.memory;
    const records = exports.MOST_RECORDS.value;
    this.contents = new Uint8Array(buffer, exports.CONTENTS.value, exports.CONTENTS_BYTES.value);
    this.rows = new Int32Array(buffer, exports.ROWS.value, (records + 1) * Row.Width);
    this.recordWords = new Int32Array(buffer, exports.SUMS.value, 4 * records);
    this.indexes = new Int32Array(buffer, exports.INDEXES.value, records);
    this.tags = new Uint8Array(buffer, exports.TAGS.value, exports.TAGS_BYTES.value);
    this.result = new Uint8Array(buffer, exports.RESULT.value);
    this.resultRows = new Int32Array(buffer, exports.RESULT_ROWS.value, this.rows.length);
    this.bounds = new Int32Array(buffer, exports.BOUNDS.value, records + 1);
  }

  /** Gives this thread's workspace, or undefined if WebAssembly is not available. */
  static get(): Workspace | undefined {
    const decoder = decoderModule();
    return decoder && (Workspace.own ??= new Workspace(decoder));
  }

  /** Gives this thread's workspace if a table's records lie in it. Their rows then do so too. */
  static holding({ bytes }: Pick<RecordTable, 'bytes'>): Workspace | undefined {
    const { own } = Workspace;
    return own?.contents.buffer === bytes.buffer ? own : undefined;
  }

  /** Gives this thread's workspace if so many bytes of records fit in it. */
  static fitting(size: number): Workspace | undefined {
    const own = Workspace.get();
    return own && size <= own.contents.length ? own : undefined;
  }

  /** Room for records. If they outgrow it, they move out by themselves. */
  emptied(): ByteBuilder {
    return new ByteBuilder(this.contents);
  }

  /** Fills `rows` for the valid and complete records from `start` on, and the Start of one more. Gives their number. */
  check(start: number, length: number, referenceCount: number, lowestMate: number): number {
    return this.exports.checkRecords(start, length, referenceCount, lowestMate);
  }

  /** The number of records from the first on that keep coordinate order. */
  countInCoordinateOrder({ rows, count }: RecordTable): number {
    return this.exports.countInCoordinateOrder(rows.byteOffset, count);
  }

  countFlagged({ rows, count }: RecordTable, flag: RowFlag | Flag): number {
    return this.exports.countFlagged(rows.byteOffset, count, flag);
  }

  hasTag({ count }: RecordTable, key: number): boolean {
    return this.exports.hasTag(count, key) !== 0;
  }

  /** The counts that `KindCounter.take` would give. */
  countKinds({ bytes, rows, count }: RecordTable): number[] {
    const kinds = this.exports.countKinds(bytes.byteOffset, rows.byteOffset, count);
    return Array.from(this.recordWords.subarray(0, 3 * kinds));
  }

  /** The hashes of a `BatchSample`, for the reads whose rank is below `limit`. */
  sampleReads({ bytes, rows, count }: RecordTable, limit: number): Int32Array {
    return this.recordWords.slice(0, 3 * this.exports.sampleReads(bytes.byteOffset, rows.byteOffset, count, limit));
  }

  /** Gives four sums for each of the first `count` records, or undefined if more than two tags are to be left out. */
  recordSums(count: number, leftOut: readonly number[]): Int32Array | undefined {
    if (leftOut.length > 2) return undefined;
    this.exports.sumRecords(count, leftOut[0] ?? NO_KEY, leftOut[1] ?? NO_KEY);
    return this.recordWords;
  }

  /** Gives for each record the salt of its group. A record whose group is negative gets 0. */
  groupSalts(ofRecord: Int32Array, ofGroup: Int32Array): Int32Array {
    this.indexes.set(ofRecord);
    this.result.set(bufferOf(ofGroup));
    this.exports.saltGroups(ofRecord.length);
    return this.indexes.subarray(0, ofRecord.length);
  }

  /** Gives what `hashRecordSums` would. */
  hashRecordSums(recordWords: Int32Array, salts: Int32Array): Int32Array {
    if (recordWords !== this.recordWords) this.recordWords.set(recordWords);
    this.indexes.set(salts);
    this.exports.hashSums(salts.length);
    return this.recordWords.slice(0, 4);
  }

  /** Tells the values of the records' RG tags apart, unless there are hundreds of them. */
  numberGroups({ bytes, count }: RecordTable): NumberedGroups | undefined {
    const { recordWords } = this;
    const groups = this.exports.numberGroups(count);
    if (groups < 0) return undefined;
    const ids: ByteString[] = [];
    const reads: number[] = [];
    for (let at = 0; at < 3 * groups; at += 3) {
      ids.push(byteStringAt(bytes, recordWords[at] + 3, recordWords[at + 1] - 1));
      reads.push(recordWords[at + 2]);
    }
    return { ids, reads, ofRecord: this.indexes.slice(0, count) };
  }

  /** Appends the records to `out`, each with its new RG tag. False where the tags do not fit. */
  setReadGroupTags(
    { count }: RecordTable,
    tagOfRecord: Int32Array,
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
    this.indexes.set(tagOfRecord);
    for (let index = 0; index < count;) {
      index = exports.setReadGroupTags(index, count, out.length);
      out.append(this.result.subarray(0, exports.written.value));
    }
    return true;
  }

  /** Gives for each name the number of an earlier one with the same Illumina lane, or its own, if the names fit. */
  sameLanes(names: Uint8Array, starts: Int32Array, ends: Int32Array): Int32Array | undefined {
    if (names.length > this.contents.length || starts.length > this.indexes.length) return undefined;
    this.contents.set(names);
    this.recordWords.set(starts);
    this.recordWords.set(ends, starts.length);
    this.exports.findSameLanes(starts.length);
    return this.indexes.subarray(0, starts.length);
  }

  /** The summaries of the records without their UMIs, if they fit. `groups` has each record's read group. */
  summaries({ count }: RecordTable, groups: Int32Array): Uint8Array | undefined {
    const size = 4 * Summary.Width * count;
    if (size > this.contents.length) return undefined;
    this.indexes.set(groups.subarray(0, count));
    this.exports.summarise(count);
    return this.result.subarray(0, size);
  }

  /** Gives what `LoserTree.merge` would for coordinate order. */
  mergeByCoordinate(bounds: Int32Array, ordersUnplaced: boolean): Int32Array {
    this.bounds.set(bounds);
    this.exports.mergeByCoordinate(bounds.length - 1, Number(ordersUnplaced));
    return this.indexes.subarray(0, bounds[bounds.length - 1]);
  }

  /** `order` has the number of each record once. */
  rearrange({ bytes, count }: RecordTable, order: Int32Array): Rearranged {
    this.indexes.set(order);
    const pieces = this.recordWords.subarray(0, 2 * this.exports.rearrange(count));
    return { bytes: this.result.subarray(0, bytes.length), rows: this.resultRows, count, pieces };
  }
}

/** The number of a table's rows that have this flag. */
export function countFlagged(table: RecordTable, flag: RowFlag | Flag): number {
  const counted = Workspace.holding(table)?.countFlagged(table, flag);
  if (counted !== undefined) return counted;
  let flagged = 0;
  for (let row = 0; row < table.count * Row.Width; row += Row.Width) if (table.rows[row + Row.Flag] & flag) flagged++;
  return flagged;
}

/** Whether any record of a table has a tag with this key. */
export function hasTag(table: RecordTable, key: number): boolean {
  const workspace = Workspace.holding(table);
  if (workspace) return workspace.hasTag(table, key);
  const view = viewOf(table.bytes);
  for (let index = 0; index < table.count; index++)
    if (findTag(view, table.rows[index * Row.Width + Row.Start], key) !== TagAt.Absent) return true;
  return false;
}
