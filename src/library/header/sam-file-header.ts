import { type ByteString, fromByteString, toByteString } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { type Header, headerOfLines } from '../../formats/header/header-lines.js';
import { NOT_FOUND } from '../../formats/header/name-table.js';
import type { References } from '../../formats/header/references.js';
import { INSPECT, inspectAsJson, type InspectArguments } from '../console-inspect.js';
import {
  headerField,
  type HeaderRecordType,
  isRecordLine,
  refuseHeader,
  SamHeaderRecord,
} from './sam-header-record.js';

/** A reference sequence, as declared by an `@SQ` line. */
export interface Contig {
  /** The name (SN). */
  readonly name: string;
  /** The length in bases (LN). */
  readonly length: number;
}

/** A header as plain data. */
export interface SamFileHeaderJson {
  /** The tags of the `@HD` line, if there is one. */
  readonly HD?: Record<string, string>;
  /** The tags of each `@SQ` line. */
  readonly SQ: Record<string, string>[];
  /** The tags of each `@RG` line. */
  readonly RG: Record<string, string>[];
  /** The tags of each `@PG` line. */
  readonly PG: Record<string, string>[];
  /** The text of each `@CO` line. */
  readonly CO: string[];
}

/** A comment, or a line of an unknown type, is stored as its bytes. */
type Entry = SamHeaderRecord | ByteString;

const COMMENT = '@CO\t';

/**
 * The header of a SAM, BAM or CRAM file. Lines that you do not change keep their exact bytes and their order.
 *
 * @example
 * ```ts
 * const header = new SamFileHeader();
 * header.add('SQ', { SN: 'chr1', LN: 10000 });
 * header.add('RG', { ID: 'lane1', SM: 'S1' }).set('PL', 'ILLUMINA');
 * ```
 */
export class SamFileHeader {
  #entries: Entry[] = [];
  /** The lines by `lookupKey`. If a file repeats a key, the first line is used. */
  readonly #keyed = new Map<string, SamHeaderRecord>();
  /** Computed on demand, and discarded when an @SQ line is added or removed or its AN field changes. */
  #contigs: Omit<Header, 'lines'> | undefined;
  readonly #forgetContigs = (): void => (this.#contigs = undefined);

  /** Creates a header from complete lines of SAM header text, or an empty header. */
  constructor(text = '') {
    this.addText(text);
  }

  /** @internal */
  static of({ lines, ...contigs }: Header): SamFileHeader {
    const header = new SamFileHeader();
    header.#setEntries(lines.map((line) => (isRecordLine(line) ? SamHeaderRecord.of(line) : line)));
    header.#contigs = contigs;
    return header;
  }

  /** @internal The header's current state, in the form that the pipeline uses. */
  snapshot(): Header {
    return {
      lines: this.#byteLines(),
      references: this.contigTable,
      impliedSequences: this.#contigs?.impliedSequences,
    };
  }

  /** @internal */
  get contigTable(): References {
    this.#contigs ??= { references: headerOfLines(this.records('SQ').map(lineOf), 'The header').references };
    return this.#contigs.references;
  }

  /** Returns an independent copy. */
  clone(): SamFileHeader {
    return SamFileHeader.of(this.snapshot());
  }

  /** Removes every line. */
  clear(): void {
    this.#setEntries([]);
    this.#forgetContigs();
  }

  /** The SO field of the `@HD` line. Setting it adds an `@HD` line if there is none. */
  get sortOrder(): string | undefined {
    return this.get('HD')?.get('SO');
  }

  set sortOrder(order: string | undefined) {
    if (order === undefined) this.get('HD')?.remove('SO');
    else (this.get('HD') ?? this.add('HD', { VN: '1.6' })).set('SO', order);
  }

  /** Returns the `@HD` line, if there is one. */
  get(type: 'HD'): SamHeaderRecord | undefined;
  /** Returns the `@SQ` line whose SN is `key`, or the `@RG` or `@PG` line whose ID is `key`. */
  get(type: 'SQ' | 'RG' | 'PG', key: string): SamHeaderRecord | undefined;
  get(type: HeaderRecordType, key?: string): SamHeaderRecord | undefined {
    return this.#keyed.get(lookupKey({ type, key }));
  }

  /** Returns the lines of one type, or all lines except the comments. */
  records(type?: HeaderRecordType): SamHeaderRecord[] {
    return this.#entries.filter((entry) => typeof entry !== 'string').filter((each) => !type || each.type === type);
  }

  /** Returns the number of lines of one type. */
  count(type: HeaderRecordType | 'CO'): number {
    return (type === 'CO' ? this.comments : this.records(type)).length;
  }

  /** Adds a line with these tags. A header has at most one `@HD` line, and each key is unique within its type. */
  add(type: HeaderRecordType, tags: Readonly<Record<string, string | number | undefined>>): SamHeaderRecord {
    const fields = Object.entries(tags).flatMap(([tag, value = '']) => (value === '' ? [] : headerField(tag, value)));
    const [added] = this.#addLines([[`@${type}`, ...fields].join('\t')]);
    return added as SamHeaderRecord;
  }

  /** Adds one complete line, or a copy of a line from another header. */
  addLine(line: string | SamHeaderRecord): void {
    this.#addLines([String(line).replace(/\r?\n$/, '')]);
  }

  /** Adds complete lines. If any of them is invalid, none is added. */
  addText(text: string): void {
    this.#addLines(text.split(/\r?\n/).filter(Boolean));
  }

  /** Removes the `@HD` line, and returns whether there was one. */
  remove(type: 'HD'): boolean;
  /** Removes a line, and returns whether it existed. Removing an `@SQ` line lowers the IDs of the later contigs. */
  remove(type: 'SQ' | 'RG' | 'PG', key: string): boolean;
  remove(type: HeaderRecordType, key?: string): boolean {
    if (type === 'SQ') this.#forgetContigs();
    return this.#removeWhere((entry) => typeof entry !== 'string' && entry.type === type && entry.key === key);
  }

  /** The text of each `@CO` line, without the `@CO` and its tab. */
  get comments(): string[] {
    return this.#entries.flatMap((entry) => commentOf(entry) ?? []);
  }

  /** Adds an `@CO` line with this text. */
  addComment(comment: string): void {
    this.#addLines([COMMENT + comment]);
  }

  /** Removes the `@CO` lines with this text, and returns whether there were any. */
  removeComment(comment: string): boolean {
    return this.#removeWhere((entry) => commentOf(entry) === comment);
  }

  /** The contigs, in the order of their IDs. */
  get references(): Contig[] {
    const table = this.contigTable;
    return Array.from(table.lengths, (length, id) => ({ name: table.label(id), length }));
  }

  /** Returns the 0-based ID of the contig that has this name in its SN or AN field. */
  referenceId(name: string): number | undefined {
    const id = this.contigTable.idOf(toByteString(name));
    return id === NOT_FOUND ? undefined : id;
  }

  /** Returns the name of the contig with this 0-based ID. */
  referenceName(id: number): string | undefined {
    return id in this.contigTable.lengths ? this.contigTable.label(id) : undefined;
  }

  /** Returns every line as SAM text, without its newline. */
  lines(): string[] {
    return this.#byteLines().map(fromByteString);
  }

  /** Returns the header as SAM text. */
  toString(): string {
    return this.lines().reduce((text, line) => `${text}${line}\n`, '');
  }

  /** Returns the header as plain data, for `JSON.stringify`. */
  toJSON(): SamFileHeaderJson {
    const [SQ, RG, PG] = (['SQ', 'RG', 'PG'] as const).map((type) => this.records(type).map(({ tags }) => tags));
    return { HD: this.get('HD')?.tags, SQ, RG, PG, CO: this.comments };
  }

  /** @internal */
  [INSPECT](...args: InspectArguments): string {
    return inspectAsJson('SamFileHeader', this, args);
  }

  #byteLines(): ByteString[] {
    return this.#entries.map(lineOf);
  }

  #addLines(lines: readonly string[]): Entry[] {
    const entries = lines.map(checkedEntry);
    const records = entries.filter((entry) => typeof entry !== 'string');
    const keys = new Set<string>();
    for (const record of records) {
      const key = lookupKey(record);
      if (this.#keyed.has(key) || keys.has(key)) {
        const which = record.key === undefined ? '' : ` for ${quote(record.key)}`;
        refuseHeader(`The header already has an @${record.type} line${which}. Change that line, or remove it first.`);
      }
      keys.add(key);
    }
    for (const record of records) this.#register(record);
    for (const entry of entries) this.#entries[lineOf(entry).startsWith('@HD') ? 'unshift' : 'push'](entry);
    if (records.some(({ type }) => type === 'SQ')) this.#forgetContigs();
    return entries;
  }

  #removeWhere(isUnwanted: (entry: Entry) => boolean): boolean {
    const before = this.#entries.length;
    this.#setEntries(this.#entries.filter((entry) => !isUnwanted(entry)));
    return this.#entries.length < before;
  }

  #setEntries(entries: Entry[]): void {
    this.#entries = entries;
    this.#keyed.clear();
    for (const record of this.records().reverse()) this.#register(record);
  }

  #register(record: SamHeaderRecord): void {
    this.#keyed.set(lookupKey(record), record);
    record.watchAliases(this.#forgetContigs);
  }
}

function lookupKey({ type, key = '' }: Pick<SamHeaderRecord, 'type' | 'key'>): string {
  return type + key;
}

function lineOf(entry: Entry): ByteString {
  return typeof entry === 'string' ? entry : entry.line;
}

function commentOf(entry: Entry): string | undefined {
  return typeof entry === 'string' && entry.startsWith('@CO') ? fromByteString(entry.slice(COMMENT.length)) : undefined;
}

function checkedEntry(text: string): Entry {
  const line = toByteString(text);
  if (/^@(HD|SQ|RG|PG|CO)(\t[^\0\r\n]*)?$/.test(line)) return isRecordLine(line) ? SamHeaderRecord.checked(line) : line;
  return refuseHeader(
    `${quote(text)} is not a single header line. A line starts with @HD, @SQ, @RG, @PG or @CO, followed by a tab.`,
  );
}
