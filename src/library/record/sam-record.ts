import { ByteBuilder, bufferOf, fromByteString, toByteString, viewOf } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { printable } from '../../base/support/wording.js';
import { updateBin } from '../../formats/bam/binning.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { Field, LAST_POSITION, readName, referenceSpan } from '../../formats/bam/record-layout.js';
import { RecordChecker } from '../../formats/bam/structure-check.js';
import type { References } from '../../formats/header/references.js';
import { parseSamLines } from '../../formats/sam/sam-parser.js';
import { printSamLines } from '../../formats/sam/sam-printer.js';
import { SamFileHeader } from '../header/sam-file-header.js';
import { INSPECT, inspectAsJson, type InspectArguments } from '../console-inspect.js';
import { Cigar } from './cigar.js';
import * as values from './field-values.js';
import { contigId, type ContigNames, contigNamesOf, withContigs } from './record-contigs.js';
import { joinRecord, type RecordParts, splitRecord } from './record-parts.js';
import { getTag, listTags, removeTag, setTag } from './record-tags.js';
import { checkFields, jsonOf, type SamRecordFields, type SamRecordJson } from './sam-record-fields.js';
import { brokenRule } from './specification-rules.js';
import { StoredRecord } from './stored-record.js';
import type { SamTag, SamTagType, TagValue, TagValues } from './tag-values.js';

/**
 * One alignment record. It is stored in BAM encoding, and each field is decoded when you read it. A field that SAM
 * writes as `*`, and a position of 0, are undefined.
 *
 * @example
 * ```ts
 * const record = new SamRecord(header, { name: 'r1', referenceName: 'chr1', position: 100, cigar: '4M' });
 * record.setTag('RG', 'lane1').validate();
 * ```
 */
export class SamRecord {
  readonly #header: SamFileHeader;
  #stored: StoredRecord;

  /** Creates a record that uses the contigs of `header`. */
  constructor(header: SamFileHeader, fields?: SamRecordFields);
  /** @internal */
  constructor(header: SamFileHeader, fields: undefined, stored: StoredRecord);
  constructor(header: SamFileHeader, fields?: SamRecordFields, stored?: StoredRecord) {
    this.#header = header;
    this.#stored = stored ?? parseLine('*\t4\t*\t0\t0\t*\t*\t0\t0\t*\t*', contigsOf(header));
    if (!fields) return;
    checkFields(fields);
    const { tags, sequence, flag = (fields.referenceName ?? '*') === '*' ? 4 : 0, ...others } = fields;
    const given = Object.entries(others).filter(([, value]) => value !== undefined);
    // The sequence and the contig are set first, because the qualities and an RNEXT of `=` depend on them.
    Object.assign(this, { flag, sequence, referenceName: fields.referenceName }, Object.fromEntries(given));
    for (const [key, value] of Object.entries(tags ?? {})) this.setTag(key, value);
  }

  /** Parses one line of SAM. */
  static parse(line: string, header: SamFileHeader): SamRecord {
    const parse = (): StoredRecord => parseLine(line.replace(/\r?\n$/, ''), contigsOf(header));
    return new SamRecord(
      header,
      undefined,
      withReadName(() => line.split('\t', 1)[0].slice(0, 300), parse),
    );
  }

  /** @internal */
  get stored(): StoredRecord {
    return this.#stored;
  }

  /** QNAME: the read name. */
  get name(): string {
    return readName(this.#stored.view, this.#stored.at).replace(/\0+$/, '');
  }

  set name(name: string) {
    this.#rebuild(() => ({ name: values.encodeName(name) }));
  }

  /** FLAG: a combination of {@link SamFlag} bits. */
  get flag(): number {
    return this.#stored.view.getUint16(this.#stored.at + Field.Flag, true);
  }

  set flag(flag: number) {
    const { view, at } = this.#stored;
    view.setUint16(at + Field.Flag, this.#checked('flag', flag, 0, 0xffff), true);
    updateBin(view, at);
  }

  /** Whether all of these {@link SamFlag} bits are set. */
  hasFlag(bits: number): boolean {
    return (this.flag & bits) === bits;
  }

  /** RNAME: the contig. A name that you set must be in the header. */
  get referenceName(): string | undefined {
    return this.#contigName('own');
  }

  set referenceName(name: string | undefined) {
    this.#setContig('own', name);
  }

  /** The contig's 0-based ID, in the header as it was when the record was read or its contig was set. */
  get referenceId(): number | undefined {
    return this.#nonNegative(Field.Reference);
  }

  /** POS: the 1-based position of the first aligned base. */
  get position(): number | undefined {
    return this.#int32(Field.Position) + 1 || undefined;
  }

  set position(position: number | undefined) {
    this.#setPosition(Field.Position, position);
  }

  /** The 0-based position of the first aligned base. */
  get start(): number | undefined {
    return this.#nonNegative(Field.Position);
  }

  /** The 0-based position after the last aligned base. A read without an alignment covers one base. */
  get end(): number | undefined {
    const { start } = this;
    return start === undefined ? undefined : start + referenceSpan(this.#stored.view, this.#stored.at);
  }

  /** MAPQ: the mapping quality, from 0 to 255. */
  get mappingQuality(): number {
    return this.#stored.view.getUint8(this.#stored.at + Field.MappingQuality);
  }

  set mappingQuality(quality: number) {
    this.#stored.view.setUint8(
      this.#stored.at + Field.MappingQuality,
      this.#checked('mapping quality', quality, 0, 255),
    );
  }

  /** The CIGAR. It can also be set from a string. */
  get cigar(): Cigar {
    return values.decodeCigar(this.#parts().cigar);
  }

  set cigar(cigar: Cigar | string | undefined) {
    const given = cigar instanceof Cigar ? cigar : Cigar.parse(this.#text('CIGAR', cigar) ?? '*');
    this.#rebuild(() => ({ cigar: values.encodeCigar(given) }));
  }

  /** RNEXT: the mate's contig. Setting `=` selects the record's own contig. */
  get mateReferenceName(): string | undefined {
    return this.#contigName('mate');
  }

  set mateReferenceName(name: string | undefined) {
    this.#setContig('mate', name === '=' ? this.referenceName : name);
  }

  /** The 0-based ID of the mate's contig. */
  get mateReferenceId(): number | undefined {
    return this.#nonNegative(Field.MateReference);
  }

  /** PNEXT: the mate's 1-based position. */
  get matePosition(): number | undefined {
    return this.#int32(Field.MatePosition) + 1 || undefined;
  }

  set matePosition(position: number | undefined) {
    this.#setPosition(Field.MatePosition, position);
  }

  /** TLEN: the observed template length. */
  get templateLength(): number {
    return this.#int32(Field.TemplateLength);
  }

  set templateLength(length: number) {
    const checked = this.#checked('template length', length, -(2 ** 31), 2 ** 31 - 1);
    this.#stored.view.setInt32(this.#stored.at + Field.TemplateLength, checked, true);
  }

  /** The number of bases in SEQ. */
  get sequenceLength(): number {
    return this.#int32(Field.SequenceLength);
  }

  /** SEQ: the bases. */
  get sequence(): string | undefined {
    return values.decodeBases(this.#parts()) || undefined;
  }

  /** Setting a sequence of a different length removes the qualities. */
  set sequence(sequence: string | undefined) {
    const bases = this.#text('sequence', sequence) ?? '';
    this.#rebuild(({ qualities }) => ({
      bases: values.encodeBases(bases),
      qualities: qualities.length === bases.length ? qualities : values.encodeQualities(undefined, bases.length),
    }));
  }

  /** A copy of the Phred scores. To change the record, assign the changed array back. */
  get qualities(): Uint8Array | undefined {
    return values.decodeQualities(this.#parts().qualities);
  }

  /** Takes Phred scores, or their text as in SAM. */
  set qualities(qualities: ArrayLike<number> | string | undefined) {
    const given = qualities === '*' ? undefined : (qualities ?? undefined);
    this.#rebuild(() => ({ qualities: values.encodeQualities(given, this.sequenceLength) }));
  }

  /** QUAL, as it is written in SAM. */
  get qualityText(): string | undefined {
    const { qualities } = this;
    return qualities && values.qualityText(qualities);
  }

  /** The optional fields, in the order of the record. */
  get tags(): SamTag[] {
    return listTags(this.#stored);
  }

  /** Returns the value of a tag, or undefined if the record does not have it. */
  getTag(key: string): TagValue | undefined;
  /** Returns the value of a tag of a known type, and throws if the tag has another type. */
  getTag<Type extends SamTagType>(key: string, type: Type): TagValues[Type] | undefined;
  getTag(key: string, type?: SamTagType): TagValue | undefined {
    const tag = getTag(this.#stored, key);
    if (!tag || type === undefined || type === tag.type) return tag?.value;
    throw recordError(this.name, new RecordFault(`its tag ${key} has type ${tag.type}, not ${type}`));
  }

  /**
   * Replaces a tag in place, or adds it at the end. Without a `type`, the tag keeps its old type if that suits the
   * value, and otherwise the type is inferred from the value.
   */
  setTag(key: string, value: TagValue, type?: SamTagType): this {
    try {
      setTag(this.#stored, key, value, type);
    } catch (error) {
      throw error instanceof RecordFault ? recordError(this.name, error) : error;
    }
    return this;
  }

  /** Removes a tag, and returns whether the record had it. */
  removeTag(key: string): boolean {
    return removeTag(this.#stored, key);
  }

  /** Throws `INVALID_RECORD` if the fields contradict each other, the header or the SAM specification. */
  validate(): void {
    const { view, at, references } = this.#stored;
    this.#withReadName(() => {
      new RecordChecker(references.count, true).check(view, at, view.byteLength);
      const cause = brokenRule(this, this.#header);
      if (cause) throw new RecordFault(cause);
    });
    this.toString();
  }

  /** Returns an independent copy. */
  clone(): SamRecord {
    return new SamRecord(
      this.#header,
      undefined,
      StoredRecord.alone(joinRecord(this.#parts()), this.#stored.references),
    );
  }

  /** Returns the record as a line of SAM, without a newline. */
  toString(): string {
    const line = new ByteBuilder();
    this.#withReadName(() => printSamLines(this.#stored.contents(), this.#stored.references, line));
    return bufferOf(line.bytes).toString('utf8', 0, line.length - 1);
  }

  /** Returns the record as plain data, for `JSON.stringify`. */
  toJSON(): SamRecordJson {
    return jsonOf(this);
  }

  /** @internal */
  [INSPECT](...args: InspectArguments): string {
    return inspectAsJson('SamRecord', this, args);
  }

  #int32(field: Field): number {
    return this.#stored.view.getInt32(this.#stored.at + field, true);
  }

  #nonNegative(field: Field): number | undefined {
    const value = this.#int32(field);
    return value < 0 ? undefined : value;
  }

  #setPosition(field: Field, position: number | undefined): void {
    const { view, at } = this.#stored;
    view.setInt32(at + field, this.#checked('position', position ?? 0, 0, LAST_POSITION + 1) - 1, true);
    updateBin(view, at);
  }

  #contigName(which: keyof ContigNames): string | undefined {
    const { view, at, references } = this.#stored;
    const name = contigNamesOf(view, at, references)[which];
    return name && fromByteString(name);
  }

  /** Uses the current header, because the contig may have been added after the record was read. */
  #setContig(which: keyof ContigNames, name: string | undefined): void {
    const { view, at } = this.#stored;
    const references = this.#header.contigTable;
    const text = this.#text('contig', name);
    const contig = text === undefined ? undefined : toByteString(text);
    const names = { ...contigNamesOf(view, at, this.#stored.references), [which]: contig };
    this.#withReadName(() => {
      contigId('contig', contig, references);
      this.#stored = StoredRecord.alone(withContigs(view, at, names, references, true), references);
    });
  }

  #parts(): RecordParts {
    return splitRecord(this.#stored.view, this.#stored.at);
  }

  #rebuild(change: (parts: RecordParts) => Partial<RecordParts>): void {
    const parts = this.#parts();
    const view = this.#withReadName(() => joinRecord({ ...parts, ...change(parts) }));
    this.#stored = StoredRecord.alone(view, this.#stored.references);
  }

  #checked(label: string, value: number, lowest: number, highest: number): number {
    return this.#withReadName(() => values.checkedInteger(label, value, lowest, highest));
  }

  #text(label: string, value: unknown): string | undefined {
    return this.#withReadName(() => values.optionalText(label, value));
  }

  #withReadName<T>(step: () => T): T {
    return withReadName(() => this.name, step);
  }
}

/** Checks the type for callers who do not use TypeScript. Fields passed as the header would give an empty record. */
function contigsOf(header: unknown): References {
  if (header instanceof SamFileHeader) return header.contigTable;
  return refuseOption(
    'A SamRecord needs a SamFileHeader: new SamRecord(header, fields) or SamRecord.parse(line, header).',
  );
}

function parseLine(line: string, references: References): StoredRecord {
  if (line.includes('\n')) throw new RecordFault('the text has more than one line');
  const out = new ByteBuilder();
  parseSamLines(Buffer.from(`${line}\n`), references, out, true);
  return StoredRecord.alone(viewOf(out.contents()), references);
}

function withReadName<T>(name: () => string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw error instanceof RecordFault ? recordError(name(), error) : error;
  }
}

function recordError(name: string, { code, message }: RecordFault): MergeBamError {
  return new MergeBamError(code, `Read ${printable(name)}: ${message}.`);
}
