import { type ByteString, fromByteString, toByteString } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { type Header, headerOfLines } from '../../formats/header/header-lines.js';
import { NOT_FOUND } from '../../formats/header/name-table.js';
import type { References } from '../../formats/header/references.js';
import { INSPECT, inspectAsJson, type InspectArguments } from '../console-inspect.js';
import { headerField, type HeaderRecordType, isRecordLine, refuseHeader, SamHeaderRecord } from './sam-header-record.js';

export interface Contig {
  readonly name: string;
  readonly length: number;
}

/** A header as plain data: the tags of each line by its type, and the comments. */
export interface SamFileHeaderJson {
  readonly HD?: Record<string, string>;
  readonly SQ: Record<string, string>[];
  readonly RG: Record<string, string>[];
  readonly PG: Record<string, string>[];
  readonly CO: string[];
}

/** A comment, or a line of an unknown type, is held as its bytes. */
type Entry = SamHeaderRecord | ByteString;

const COMMENT = '@CO\t';

/** The header of a SAM, BAM or CRAM file. Lines that are not changed keep every byte, and their order. */
export class SamFileHeader {
  #entries: Entry[] = [];
  /** By `lookupKey`. Where a file repeats a key, the first line has it. */
  readonly #keyed = new Map<string, SamHeaderRecord>();
  /** Worked out when needed, and forgotten when an @SQ line comes, goes or gets other names. */
  #contigs: Omit<Header, 'lines'> | undefined;
  readonly #forgetContigs = (): void => (this.#contigs = undefined);

  /** `text` is whole header lines. */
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

  /** @internal As it is now, for the pipeline. */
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

  clone(): SamFileHeader {
    return SamFileHeader.of(this.snapshot());
  }

  clear(): void {
    this.#setEntries([]);
    this.#forgetContigs();
  }

  /** The SO tag of the @HD line. */
  get sortOrder(): string | undefined {
    return this.get('HD')?.get('SO');
  }

  set sortOrder(order: string | undefined) {
    if (order === undefined) this.get('HD')?.remove('SO');
    else (this.get('HD') ?? this.add('HD', { VN: '1.6' })).set('SO', order);
  }

  /** `key` is the SN of an @SQ line, or the ID of an @RG or @PG line. */
  get(type: 'HD'): SamHeaderRecord | undefined;
  get(type: 'SQ' | 'RG' | 'PG', key: string): SamHeaderRecord | undefined;
  get(type: HeaderRecordType, key?: string): SamHeaderRecord | undefined {
    return this.#keyed.get(lookupKey({ type, key }));
  }

  /** Those of one type, or all but the comments. */
  records(type?: HeaderRecordType): SamHeaderRecord[] {
    return this.#entries.filter((entry) => typeof entry !== 'string').filter((each) => !type || each.type === type);
  }

  count(type: HeaderRecordType | 'CO'): number {
    return (type === 'CO' ? this.comments : this.records(type)).length;
  }

  /** Adds a line with these tags. There is one @HD at most, and each key is unique within its type. */
  add(type: HeaderRecordType, tags: Readonly<Record<string, string | number | undefined>>): SamHeaderRecord {
    const fields = Object.entries(tags).flatMap(([tag, value = '']) => (value === '' ? [] : headerField(tag, value)));
    const [added] = this.#addLines([[`@${type}`, ...fields].join('\t')]);
    return added as SamHeaderRecord;
  }

  /** Adds one whole line, or a copy of another header's record. */
  addLine(line: string | SamHeaderRecord): void {
    this.#addLines([String(line).replace(/\r?\n$/, '')]);
  }

  /** Adds whole lines: all of them, or none if one breaks a rule. */
  addText(text: string): void {
    this.#addLines(text.split(/\r?\n/).filter(Boolean));
  }

  /** Tells whether there was such a line. Without an @SQ line, the contigs after it have lower IDs. */
  remove(type: 'HD'): boolean;
  remove(type: 'SQ' | 'RG' | 'PG', key: string): boolean;
  remove(type: HeaderRecordType, key?: string): boolean {
    if (type === 'SQ') this.#forgetContigs();
    return this.#removeWhere((entry) => typeof entry !== 'string' && entry.type === type && entry.key === key);
  }

  /** Without `@CO` and its tab. */
  get comments(): string[] {
    return this.#entries.flatMap((entry) => commentOf(entry) ?? []);
  }

  addComment(comment: string): void {
    this.#addLines([COMMENT + comment]);
  }

  /** Tells whether there was such a comment. */
  removeComment(comment: string): boolean {
    return this.#removeWhere((entry) => commentOf(entry) === comment);
  }

  /** The contigs, in the order of their IDs. */
  get references(): Contig[] {
    const table = this.contigTable;
    return Array.from(table.lengths, (length, id) => ({ name: table.label(id), length }));
  }

  /** `name` is a contig's SN, or a name in its AN field. */
  referenceId(name: string): number | undefined {
    const id = this.contigTable.idOf(toByteString(name));
    return id === NOT_FOUND ? undefined : id;
  }

  referenceName(id: number): string | undefined {
    return id in this.contigTable.lengths ? this.contigTable.label(id) : undefined;
  }

  /** Every line, without its newline. */
  lines(): string[] {
    return this.#byteLines().map(fromByteString);
  }

  /** The header as SAM text. */
  toString(): string {
    return this.lines().reduce((text, line) => `${text}${line}\n`, '');
  }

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
        refuseHeader(`The header has an @${record.type} line${which} already. Change that line, or remove it first.`);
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
  return refuseHeader(`${quote(text)} is not one header line. Start with @HD, @SQ, @RG, @PG or @CO, and then a tab.`);
}
