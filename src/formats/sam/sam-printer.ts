import { type ByteBuilder, byteStringAt, viewOf } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { BASES, Char, CIGAR_OPERATIONS, Quality } from '../header/characters.js';
import { floatText, printInteger, shortestSingle } from './number-printer.js';
import { RecordFault } from '../bam/record-fault.js';
import { cigarStart, Field, readName, recordEnd, ReferenceId, sequenceStart, tagsStart } from '../bam/record-layout.js';
import type { References } from '../header/references.js';
import { findLongCigar, readNumber, TagAt, tagEnd, TagType, VALUE_SIZES } from '../bam/tag-layout.js';
import { convert } from './wasm-converter.js';
import { inMebibytes, LIMITS } from '../../base/support/limits.js';

/** For each byte of packed bases, its two letters. */
const BASE_PAIRS = Uint16Array.from(
  { length: 256 },
  (_, pair) => BASES.charCodeAt(pair >> 4) | (BASES.charCodeAt(pair & 15) << 8),
);

/** Appends a SAM line for each of the valid `records`. A value that SAM cannot store throws a RecordFault. */
export function printSamLines(records: Uint8Array, references: References, out: ByteBuilder): void {
  const printer = new LinePrinter(records, references, out);
  const view = viewOf(records);
  convert({
    direction: 'printRecords',
    input: records,
    references,
    out,
    endOf: (record) => recordEnd(view, record),
    convertOne: (record) => {
      try {
        printer.print(record);
      } catch (error) {
        if (error instanceof RecordFault) error.readName = readName(view, record);
        throw error;
      }
    },
  });
}

/** Each method writes from `to` on, and returns the offset after what it wrote. */
class LinePrinter {
  private readonly view: DataView;

  constructor(
    private readonly records: Uint8Array,
    private readonly references: References,
    private readonly out: ByteBuilder,
  ) {
    this.view = viewOf(records);
  }

  print(record: number): void {
    const { view, out } = this;
    const reference = view.getInt32(record + Field.Reference, true);
    const mate = view.getInt32(record + Field.MateReference, true);
    const bases = view.getInt32(record + Field.SequenceLength, true);
    const cigar = cigarStart(view, record);
    const sequence = sequenceStart(view, record);
    const end = recordEnd(view, record);
    const longCigar = findLongCigar(view, record);
    let tag = tagsStart(view, record);
    // The record grows at most five times: one byte of an array can become ",-128".
    out.reserve(5 * (end - record - bases) + this.nameLength(reference) + this.nameLength(mate));

    let to = this.printName(out.length, record + Field.Name, cigar - 1);
    to = this.printField(to, view.getUint16(record + Field.Flag, true));
    to = this.printContig(to, reference);
    to = this.printField(to, view.getInt32(record + Field.Position, true) + 1);
    to = this.printField(to, view.getUint8(record + Field.MappingQuality));
    if (longCigar === TagAt.Absent) to = this.printCigar(to, cigar, sequence);
    else to = this.printCigar(to, longCigar + 8, tagEnd(view, longCigar));
    if (mate === ReferenceId.Foreign) {
      out.bytes[to] = Char.Tab;
      to = this.printText(to + 1, tag + 3, (tag = tagEnd(view, tag)) - 1, 'RNEXT');
    } else to = mate >= 0 && mate === reference ? this.printMark(to, Char.Equals) : this.printContig(to, mate);
    to = this.printField(to, view.getInt32(record + Field.MatePosition, true) + 1);
    to = this.printField(to, view.getInt32(record + Field.TemplateLength, true));
    to = this.printBases(to, sequence, bases);
    to = this.printQualities(to, sequence + ((bases + 1) >> 1), bases);
    for (let next; tag < end; tag = next) {
      next = tagEnd(view, tag);
      if (tag !== longCigar) to = this.printTag(to, tag, next);
    }
    if (to - out.length > LIMITS.lineBytes)
      throw new RecordFault(
        `as SAM it would be longer than the limit of ${inMebibytes(LIMITS.lineBytes)}`,
        'LIMIT_EXCEEDED',
      );
    out.bytes[to] = Char.Newline;
    out.length = to + 1;
  }

  private nameLength(contig: number): number {
    const { starts } = this.references.names;
    return contig < 0 ? 0 : starts[contig + 1] - starts[contig];
  }

  private printName(to: number, start: number, end: number): number {
    // Some writers pad the name with NULs.
    while (end > start && this.records[end - 1] === 0) end--;
    if (end === start || this.records[start] === Char.At) throw new RecordFault('its name is empty or starts with @');
    return this.printText(to, start, end, 'name');
  }

  /** Refuses the bytes that would end a field or a line. */
  private printText(to: number, start: number, end: number, label: string): number {
    const { records } = this;
    const { bytes } = this.out;
    for (let at = start; at < end; at++) {
      const byte = (bytes[to++] = records[at]);
      if (byte > Char.Return) continue;
      if (byte === 0 || byte === Char.Tab || byte === Char.Newline || byte === Char.Return) {
        throw new RecordFault(
          `its ${label} ${quote(byteStringAt(records, start, end))} contains a tab, a line break or a NUL byte`,
        );
      }
    }
    return to;
  }

  private printField(to: number, value: number): number {
    this.out.bytes[to] = Char.Tab;
    return printInteger(this.out.bytes, to + 1, value);
  }

  private printMark(to: number, mark: Char): number {
    this.out.view.setUint16(to, Char.Tab | (mark << 8), true);
    return to + 2;
  }

  private printContig(to: number, contig: number): number {
    if (contig < 0) return this.printMark(to, Char.Star);
    const { bytes: names, starts } = this.references.names;
    const { bytes } = this.out;
    bytes[to++] = Char.Tab;
    for (let at = starts[contig]; at < starts[contig + 1]; at++) bytes[to++] = names[at];
    return to;
  }

  private printCigar(to: number, start: number, end: number): number {
    if (start === end) return this.printMark(to, Char.Star);
    const { bytes } = this.out;
    bytes[to++] = Char.Tab;
    for (let at = start; at < end; at += 4) {
      const operation = this.view.getInt32(at, true);
      to = printInteger(bytes, to, operation >>> 4);
      bytes[to++] = CIGAR_OPERATIONS.charCodeAt(operation & 15);
    }
    return to;
  }

  private printBases(to: number, start: number, bases: number): number {
    if (bases === 0) return this.printMark(to, Char.Star);
    const { records } = this;
    const { view } = this.out;
    view.setUint8(to++, Char.Tab);
    // Four at a time. What goes past the end is read from the qualities, and overwritten by them.
    for (let done = 0, at = start; done < bases; done += 4, at += 2) {
      view.setInt32(to + done, BASE_PAIRS[records[at]] | (BASE_PAIRS[records[at + 1]] << 16), true);
    }
    return to + bases;
  }

  private printQualities(to: number, start: number, bases: number): number {
    const { records, view, out } = this;
    const end = start + bases;
    let at = start;
    while (at < end && records[at] === Quality.Missing) at++;
    if (at === end) return this.printMark(to, Char.Star);
    out.bytes[to++] = Char.Tab;
    // Four qualities are checked at a time. One that is too high sets the top bit of its byte.
    let tooHigh = 0;
    for (at = start; at + 4 <= end; at += 4, to += 4) {
      const four = view.getInt32(at, true);
      tooHigh |= four | (four + 0x22222222);
      out.view.setInt32(to, four + 0x21212121, true);
    }
    for (; at < end; at++) tooHigh |= records[at] | ((out.bytes[to++] = records[at] + Quality.Offset) + 1);
    if (tooHigh & 0x80808080) throw new RecordFault(`it has a base quality above ${Quality.Highest}`);
    return to;
  }

  private printTag(to: number, tag: number, end: number): number {
    const { bytes } = this.out;
    const type: TagType = this.records[tag + 2];
    const isText = type === TagType.Text || type === TagType.Hex;
    const keepsType = isText || type === TagType.Character || type === TagType.Array || isFloat(type);
    bytes[to] = Char.Tab;
    to = this.printText(to + 1, tag, tag + 2, 'tag');
    bytes[to++] = Char.Colon;
    bytes[to++] = keepsType ? type : TagType.Int32;
    bytes[to++] = Char.Colon;
    if (isText || type === TagType.Character) return this.printText(to, tag + 3, isText ? end - 1 : end, 'tag value');
    if (type !== TagType.Array) return this.printNumber(to, tag + 3, type);
    const element: TagType = (bytes[to++] = this.records[tag + 3]);
    for (let at = tag + 8; at < end; at += VALUE_SIZES[element]) {
      bytes[to] = Char.Comma;
      to = this.printNumber(to + 1, at, element);
    }
    return to;
  }

  private printNumber(to: number, at: number, type: TagType): number {
    const { bytes } = this.out;
    const value = readNumber(this.view, at, type);
    if (!isFloat(type)) return printInteger(bytes, to, value);
    const text = floatText(type === TagType.Float ? shortestSingle(value) : value);
    for (let count = 0; count < text.length; count++) bytes[to++] = text.charCodeAt(count);
    return to;
  }
}

function isFloat(type: TagType): boolean {
  return type === TagType.Float || type === TagType.Double;
}
