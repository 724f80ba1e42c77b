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

/** One alignment: BAM bytes, of which a field is decoded when it is asked for. SAM's * and 0 are undefined. */
export class SamRecord {
  readonly #header: SamFileHeader;
  #stored: StoredRecord;

  /** A new record on the contigs of `header`. Without a flag, it is unmapped unless it has a contig. */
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
    // The qualities depend on the sequence, and a mate on `=` on the contig, so those two come first.
    Object.assign(this, { flag, sequence, referenceName: fields.referenceName }, Object.fromEntries(given));
    for (const [key, value] of Object.entries(tags ?? {})) this.setTag(key, value);
  }

  /** Reads one line of SAM. */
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

  get name(): string {
    return readName(this.#stored.view, this.#stored.at).replace(/\0+$/, '');
  }

  set name(name: string) {
    this.#rebuild(() => ({ name: values.encodeName(name) }));
  }

  /** The bits of SamFlag. */
  get flag(): number {
    return this.#stored.view.getUint16(this.#stored.at + Field.Flag, true);
  }

  set flag(flag: number) {
    const { view, at } = this.#stored;
    view.setUint16(at + Field.Flag, this.#checked('flag', flag, 0, 0xffff), true);
    updateBin(view, at);
  }

  /** Whether all these bits are set. */
  hasFlag(bits: number): boolean {
    return (this.flag & bits) === bits;
  }

  get referenceName(): string | undefined {
    return this.#contigName('own');
  }

  set referenceName(name: string | undefined) {
    this.#setContig('own', name);
  }

  /** The contig's number, from 0, in the header as it was when the record got the contig. */
  get referenceId(): number | undefined {
    return this.#nonNegative(Field.Reference);
  }

  /** POS: the first aligned base, counted from 1. */
  get position(): number | undefined {
    return this.#int32(Field.Position) + 1 || undefined;
  }

  set position(position: number | undefined) {
    this.#setPosition(Field.Position, position);
  }

  /** The first aligned base, counted from 0, as sections are. */
  get start(): number | undefined {
    return this.#nonNegative(Field.Position);
  }

  /** One past the last aligned base, counted from 0. A read with no alignment covers one base. */
  get end(): number | undefined {
    const { start } = this;
    return start === undefined ? undefined : start + referenceSpan(this.#stored.view, this.#stored.at);
  }

  get mappingQuality(): number {
    return this.#stored.view.getUint8(this.#stored.at + Field.MappingQuality);
  }

  set mappingQuality(quality: number) {
    this.#stored.view.setUint8(
      this.#stored.at + Field.MappingQuality,
      this.#checked('mapping quality', quality, 0, 255),
    );
  }

  get cigar(): Cigar {
    return values.decodeCigar(this.#parts().cigar);
  }

  set cigar(cigar: Cigar | string | undefined) {
    const given = cigar instanceof Cigar ? cigar : Cigar.parse(this.#text('CIGAR', cigar) ?? '*');
    this.#rebuild(() => ({ cigar: values.encodeCigar(given) }));
  }

  get mateReferenceName(): string | undefined {
    return this.#contigName('mate');
  }

  set mateReferenceName(name: string | undefined) {
    this.#setContig('mate', name === '=' ? this.referenceName : name);
  }

  get mateReferenceId(): number | undefined {
    return this.#nonNegative(Field.MateReference);
  }

  /** PNEXT, counted from 1. */
  get matePosition(): number | undefined {
    return this.#int32(Field.MatePosition) + 1 || undefined;
  }

  set matePosition(position: number | undefined) {
    this.#setPosition(Field.MatePosition, position);
  }

  get templateLength(): number {
    return this.#int32(Field.TemplateLength);
  }

  set templateLength(length: number) {
    const checked = this.#checked('template length', length, -(2 ** 31), 2 ** 31 - 1);
    this.#stored.view.setInt32(this.#stored.at + Field.TemplateLength, checked, true);
  }

  get sequenceLength(): number {
    return this.#int32(Field.SequenceLength);
  }

  get sequence(): string | undefined {
    return values.decodeBases(this.#parts()) || undefined;
  }

  /** A sequence of another length removes the qualities. */
  set sequence(sequence: string | undefined) {
    const bases = this.#text('sequence', sequence) ?? '';
    this.#rebuild(({ qualities }) => ({
      bases: values.encodeBases(bases),
      qualities: qualities.length === bases.length ? qualities : values.encodeQualities(undefined, bases.length),
    }));
  }

  /** A copy of the Phred scores. Changing it leaves the record as it is, until it is assigned back. */
  get qualities(): Uint8Array | undefined {
    return values.decodeQualities(this.#parts().qualities);
  }

  /** Scores, or their text in SAM. */
  set qualities(qualities: ArrayLike<number> | string | undefined) {
    const given = qualities === '*' ? undefined : (qualities ?? undefined);
    this.#rebuild(() => ({ qualities: values.encodeQualities(given, this.sequenceLength) }));
  }

  /** QUAL, as SAM spells it. */
  get qualityText(): string | undefined {
    const { qualities } = this;
    return qualities && values.qualityText(qualities);
  }

  /** In the record's order. */
  get tags(): SamTag[] {
    return listTags(this.#stored);
  }

  /** With a `type`, a tag of another type is an error. */
  getTag(key: string): TagValue | undefined;
  getTag<Type extends SamTagType>(key: string, type: Type): TagValues[Type] | undefined;
  getTag(key: string, type?: SamTagType): TagValue | undefined {
    const tag = getTag(this.#stored, key);
    if (!tag || type === undefined || type === tag.type) return tag?.value;
    throw recordError(this.name, new RecordFault(`its tag ${key} has type ${tag.type}, not ${type}`));
  }

  /** Replaces a tag where it stands, or adds it last. Without a `type`, the older tag tells, or else the value. */
  setTag(key: string, value: TagValue, type?: SamTagType): this {
    try {
      setTag(this.#stored, key, value, type);
    } catch (error) {
      throw error instanceof RecordFault ? recordError(this.name, error) : error;
    }
    return this;
  }

  /** Tells whether the record had the tag. */
  removeTag(key: string): boolean {
    return removeTag(this.#stored, key);
  }

  /** Throws INVALID_RECORD where fields contradict each other, the header or the specification. */
  validate(): void {
    const { view, at, references } = this.#stored;
    this.#withReadName(() => {
      new RecordChecker(references.count, true).check(view, at, view.byteLength);
      const cause = brokenRule(this, this.#header);
      if (cause) throw new RecordFault(cause);
    });
    this.toString();
  }

  clone(): SamRecord {
    return new SamRecord(
      this.#header,
      undefined,
      StoredRecord.alone(joinRecord(this.#parts()), this.#stored.references),
    );
  }

  /** The line of SAM, without a newline. */
  toString(): string {
    const line = new ByteBuilder();
    this.#withReadName(() => printSamLines(this.#stored.contents(), this.#stored.references, line));
    return bufferOf(line.bytes).toString('utf8', 0, line.length - 1);
  }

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

  /** Goes by the header as it is now, which may have gained the contig since the record was read. */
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

/** For callers without types: fields in the header's place would give a blank record. */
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
