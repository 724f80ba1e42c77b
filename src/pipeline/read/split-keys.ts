// Works out which output of a split each record belongs to. It runs on any thread.
import { type ByteString, viewOf } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { printable } from '../../base/support/wording.js';
import { readName } from '../../formats/bam/record-layout.js';
import { findTag, nameOfTag, readNumber, TagAt, tagEnd, type TagKey, TagType } from '../../formats/bam/tag-layout.js';
import { NameTable, NOT_FOUND, sharedInts, type SharedNames } from '../../formats/header/name-table.js';
import { floatText, shortestSingle } from '../../formats/sam/number-printer.js';
import { type RecordTable, Row, startOf } from '../batch/record-batch.js';

/** Gives each of some values a name. Several values may have the same one. */
export interface NamedValues {
  readonly values: SharedNames;
  readonly names: SharedNames;
  /** For each value, the number of its name. */
  readonly nameOfValue: Int32Array;
}

/** A part of a read that a split goes by. With a `table`, it goes by the name that the table gives the part's value. */
export type ReadField = ({ readonly tag: TagKey } | { readonly contigs: SharedNames }) & {
  readonly table?: NamedValues;
};

/** It is plain data. */
export type SplitRule = readonly ReadField[];

export const enum NoValue {
  /** The read lacks the tag, or has no contig. */
  Absent,
  Unlisted,
  Count,
}

export type FieldValue = ByteString | NoValue;

/** The values of a rule's fields as one text, which is the same for all the reads of one output. */
export type SplitKey = string;

/** The reads that one output is meant to have. */
export interface SplitShare {
  readonly rule: SplitRule;
  readonly key: SplitKey;
}

export function keyOfValues(values: readonly FieldValue[]): SplitKey {
  return JSON.stringify(values);
}

export function valuesOfKey(key: SplitKey): FieldValue[] {
  return JSON.parse(key) as FieldValue[];
}

export function namedValuesOf(pairs: Iterable<readonly [value: ByteString, name: ByteString]>): NamedValues {
  const [values, names] = [new NameTable(), new NameTable()];
  const nameOfValue: number[] = [];
  for (const [value, name] of pairs) nameOfValue[values.add(value)] = names.add(name);
  return { values: values.share(), names: names.share(), nameOfValue: sharedInts(nameOfValue) };
}

/** The different keys of the records, and for each record the number of its key. */
export function splitKeysOf(table: RecordTable, rule: SplitRule): { keys: SplitKey[]; keyOfRecord: Int32Array } {
  const keyOfRecord = new Int32Array(table.count);
  let valueLists: FieldValue[][] = [[]];
  // Each field divides the records further.
  for (const field of rule) {
    const coder = new ValueCoder(table, field);
    const numbers = new Map<number, number>();
    const longer: FieldValue[][] = [];
    for (let index = 0; index < table.count; index++) {
      const code = coder.codeOf(index);
      const pair = code * valueLists.length + keyOfRecord[index];
      let number = numbers.get(pair);
      if (number === undefined)
        numbers.set(pair, (number = longer.push([...valueLists[keyOfRecord[index]], coder.valueOf(code)]) - 1));
      keyOfRecord[index] = number;
    }
    valueLists = longer;
  }
  return { keys: valueLists.map(keyOfValues), keyOfRecord };
}

/** The number of records with each value of the tag. */
export function countTagValues(table: RecordTable, tag: TagKey): Map<ByteString, number> {
  const coder = new ValueCoder(table, { tag });
  const reads: number[] = [];
  for (let index = 0; index < table.count; index++) {
    const value = coder.codeOf(index) - NoValue.Count;
    if (value >= 0) reads[value] = (reads[value] ?? 0) + 1;
  }
  return new Map(reads.map((count, value) => [coder.valueOf(NoValue.Count + value) as ByteString, count]));
}

/** Gives the values of one field numbers, so that no string is made for each record. `HP:i:1` equals `HP:Z:1`. */
class ValueCoder {
  private readonly view: DataView;
  /** The names of the table, or without one the values that have been seen. */
  private readonly names: NameTable;
  private readonly listed: NameTable;
  private readonly codeOfNumber = new Map<number, number>();

  constructor(
    private readonly records: RecordTable,
    private readonly field: ReadField,
  ) {
    this.view = viewOf(records.bytes);
    this.names = new NameTable(field.table?.names);
    this.listed = new NameTable(field.table?.values);
  }

  codeOf(index: number): number {
    const { field, records } = this;
    if ('tag' in field) return this.codeOfTag(startOf(records, index), field.tag);
    const contig = records.rows[index * Row.Width + Row.Reference];
    if (contig < 0) return NoValue.Absent;
    return this.codeOfNumber.get(contig) ?? this.addNumber(contig, new NameTable(field.contigs).nameOf(contig));
  }

  valueOf(code: number): FieldValue {
    return code < NoValue.Count ? code : this.names.nameOf(code - NoValue.Count);
  }

  private codeOfTag(record: number, key: TagKey): number {
    const { view } = this;
    const tag = findTag(view, record, key);
    if (tag === TagAt.Absent) return NoValue.Absent;
    const [type, start]: [TagType, number] = [view.getUint8(tag + 2), tag + 3];
    if (type === TagType.Text || type === TagType.Hex) return this.codeOfText(view, start, tagEnd(view, tag) - 1);
    if (type === TagType.Character) return this.codeOfText(view, start, start + 1);
    if (type === TagType.Array) throw arrayRefusal(readName(view, record), key);
    const stored = readNumber(view, start, type);
    const number = type === TagType.Float ? shortestSingle(stored) : stored;
    return (
      this.codeOfNumber.get(number) ??
      this.addNumber(number, Number.isSafeInteger(number) ? String(number) : floatText(number))
    );
  }

  private addNumber(number: number, text: ByteString): number {
    const code = this.codeOfText(viewOf(Buffer.from(text, 'latin1')), 0, text.length);
    this.codeOfNumber.set(number, code);
    return code;
  }

  private codeOfText(view: DataView, start: number, end: number): number {
    const { table } = this.field;
    if (!table) return NoValue.Count + this.names.intern(view, start, end);
    const value = this.listed.find(view, start, end);
    return value === NOT_FOUND ? NoValue.Unlisted : NoValue.Count + table.nameOfValue[value];
  }
}

function arrayRefusal(read: string, tag: TagKey): MergeBamError {
  const cause = `The ${nameOfTag(tag)} tag of the read ${printable(read)} is an array, which cannot be part of a file name`;
  return new MergeBamError('INVALID_RECORD', `${cause}. Split by a tag that has one value.`);
}
