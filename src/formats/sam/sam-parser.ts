import { type ByteBuilder, bufferOf, byteStringAt, fromByteString } from '../../base/support/bytes.js';
import { inMebibytes, LIMITS } from '../../base/support/limits.js';
import { plural } from '../../base/support/wording.js';
import { updateBin } from '../bam/binning.js';
import { Char, CIGAR_OPERATIONS, isDigit } from '../header/characters.js';
import { LineCursor } from './line-cursor.js';
import { moveCigarToTag } from '../bam/long-cigar.js';
import { NOT_FOUND } from '../header/name-table.js';
import { RecordFault } from '../bam/record-fault.js';
import { Field, LAST_POSITION, LONGEST_NAME, ReferenceId } from '../bam/record-layout.js';
import type { References } from '../header/references.js';
import { SequenceParser } from './sequence-parser.js';
import { LONGEST_CIGAR_OPERATION, MOST_CIGAR_OPERATIONS, TagKey, TagType } from '../bam/tag-layout.js';
import { parseTag } from './tag-parser.js';
import { convert } from './wasm-converter.js';

const REQUIRED_FIELDS = 11;
const OPERATION_CODES = Int8Array.from({ length: 256 }, (_, byte) =>
  CIGAR_OPERATIONS.indexOf(String.fromCharCode(byte)),
);

/**
 * Appends a BAM record for each line of `text`, which ends in a newline. A value that BAM cannot store throws a
 * RecordFault and is never truncated. Returns the number of records with base letters that BAM stores differently,
 * such as lower case. With `foreignMates`, RNEXT may name a contig that is not in the header.
 */
export function parseSamLines(
  text: Uint8Array,
  references: References,
  out: ByteBuilder,
  foreignMates = false,
): number {
  const parser = new LineParser(new LineCursor(text), references, out, foreignMates);
  const buffer = bufferOf(text);
  convert({
    direction: 'parseLines',
    input: text,
    references,
    out,
    endOf: (start) => buffer.indexOf(Char.Newline, start) + 1,
    convertOne: (start, next) => {
      const end = next - start > 1 && text[next - 2] === Char.Return ? next - 2 : next - 1;
      try {
        parser.parse(start, end);
      } catch (error) {
        if (!(error instanceof RecordFault)) throw error;
        throw describeLineFault(error, buffer.subarray(start, end), countLines(buffer.subarray(0, start)));
      }
    },
  });
  return parser.sequence.respelled;
}

function countLines(text: Buffer): number {
  let lines = 0;
  for (let at = 0; (at = text.indexOf(Char.Newline, at) + 1) > 0;) lines++;
  return lines;
}

/** Adds the read name and line index. If the line has too few fields, that explains the error best. */
function describeLineFault(found: RecordFault, line: Buffer, index: number): RecordFault {
  let fields = 1;
  for (let at = 0; fields < REQUIRED_FIELDS && (at = line.indexOf(Char.Tab, at) + 1) > 0;) fields++;
  let fault = found;
  if (line.length === 0) fault = new RecordFault('the line is empty');
  else if (line[0] === Char.At)
    fault = new RecordFault('it starts with @, but header lines must come before all records');
  else if (fields < REQUIRED_FIELDS) {
    fault = new RecordFault(
      `it has ${plural(fields, 'field')}, but a SAM record needs at least ${REQUIRED_FIELDS}, separated by tabs`,
    );
  }
  const nameEnd = line.indexOf(Char.Tab);
  if (nameEnd > 0 && nameEnd <= LONGEST_NAME) fault.readName = fromByteString(byteStringAt(line, 0, nameEnd));
  fault.index = index;
  return fault;
}

class LineParser {
  readonly sequence = new SequenceParser();

  constructor(
    private readonly line: LineCursor,
    private readonly references: References,
    private readonly out: ByteBuilder,
    private readonly foreignMates: boolean,
  ) {}

  parse(start: number, end: number): void {
    const { line, out } = this;
    if (end - start > LIMITS.lineBytes) throw tooLarge('the line', LIMITS.lineBytes);
    line.at = start;
    line.end = end;
    // The text at most doubles in size: "1M" and ",1" both become four bytes.
    out.reserve(2 * (end - start) + 2 * Field.Name);
    const { view, length: record } = out;

    const cigar = this.parseName(record);
    view.setUint16(record + Field.Flag, this.parseFlag(), true);
    const reference = this.parseContig('RNAME', false);
    const position = line.integerField('POS', 0, LAST_POSITION + 1) - 1;
    view.setUint8(record + Field.MappingQuality, line.integerField('MAPQ', 0, 255));
    const sequence = this.parseCigar(cigar);
    const mateName = line.at;
    const mate = line.fieldIs(Char.Equals) ? ((line.at += 2), reference) : this.parseContig('RNEXT', this.foreignMates);
    view.setInt32(record + Field.MatePosition, line.integerField('PNEXT', 0, LAST_POSITION + 1) - 1, true);
    view.setInt32(record + Field.TemplateLength, line.integerField('TLEN', -(2 ** 31), 2 ** 31 - 1), true);
    let to = this.sequence.parse(line, out, sequence);
    if (mate === ReferenceId.Foreign) to = this.keepForeignMate(mateName, to);
    while (line.at < end) to = parseTag(line, out, to);

    view.setInt32(record + Field.Reference, reference, true);
    view.setInt32(record + Field.Position, position, true);
    view.setInt32(record + Field.SequenceLength, this.sequence.bases, true);
    view.setInt32(record + Field.MateReference, mate, true);
    view.setInt32(record + Field.Size, to - record - 4, true);
    const operations = (sequence - cigar) / 4;
    if (operations <= MOST_CIGAR_OPERATIONS) view.setUint16(record + Field.CigarCount, operations, true);
    else to = moveCigarToTag(out.bytes, record, operations);
    if (to - record > LIMITS.recordBytes) throw tooLarge('the record', LIMITS.recordBytes);
    updateBin(view, record);
    out.length = to;
  }

  /** Returns the offset after the name in the record. */
  private parseName(record: number): number {
    const { line } = this;
    const { text, at: start, end } = line;
    const { bytes } = this.out;
    let to = record + Field.Name;
    let at = start;
    while (at < end && text[at] >= Char.Space) bytes[to++] = text[at++];
    if (at === start || at - start > LONGEST_NAME || !line.endsField(at) || text[start] === Char.At) {
      throw line.fault('QNAME', start, `is not a name of 1 to ${LONGEST_NAME} printable characters`);
    }
    bytes[to] = 0;
    bytes[record + Field.NameLength] = at - start + 1;
    line.at = at + 1;
    return to + 1;
  }

  private parseFlag(): number {
    const { line } = this;
    if (line.text[line.at] === Char.Zero && isDigit(line.text[line.at + 1])) {
      throw line.fault('FLAG', line.at, 'has a leading zero, which some tools read as octal and some as decimal');
    }
    return line.integerField('FLAG', 0, 0xffff);
  }

  private parseContig(label: string, mayBeForeign: boolean): number {
    const { line } = this;
    const start = line.at;
    const isNone = line.fieldIs(Char.Star);
    const end = line.fieldEnd();
    line.at = end + 1;
    if (isNone) return ReferenceId.None;
    const id = end > start && end < line.end ? this.references.find(line.view, start, end) : NOT_FOUND;
    if (id !== NOT_FOUND) return id;
    if (mayBeForeign && end > start && !line.text.subarray(start, end).includes(0)) return ReferenceId.Foreign;
    const note = label === 'RNEXT' ? ', so it can only be written to SAM output' : '';
    const name = byteStringAt(line.text, start, end);
    const fault = line.fault(label, start, this.references.whyUnknown(name) + note);
    if (!this.references.isAmbiguous(name))
      fault.remedy = 'Give --headerFrom with the FASTA, .fai or .dict file that has all the contigs of the reads.';
    throw fault;
  }

  /** Returns the offset after the CIGAR in the record. */
  private parseCigar(to: number): number {
    const { line } = this;
    const start = line.at;
    if (line.fieldIs(Char.Star)) line.at++;
    else {
      do {
        const length = isDigit(line.text[line.at]) ? line.integer() : NaN;
        const operation = OPERATION_CODES[line.text[line.at++]];
        if (!(length <= LONGEST_CIGAR_OPERATION && operation >= 0)) {
          throw line.fault(
            'CIGAR',
            start,
            `is not valid: it must be *, or lengths below 2^28 that are each followed by one of ${CIGAR_OPERATIONS}`,
          );
        }
        this.out.view.setInt32(to, (length << 4) | operation, true);
        to += 4;
      } while (!line.endsField(line.at));
    }
    line.at++;
    return to;
  }

  private keepForeignMate(start: number, to: number): number {
    const name = this.line.text.subarray(start, this.line.fieldEnd(start));
    this.out.view.setUint32(to, TagKey.ForeignMate | (TagType.Text << 16), true);
    this.out.bytes.set(name, to + 3);
    this.out.bytes[to + 3 + name.length] = 0;
    return to + name.length + 4;
  }
}

function tooLarge(subject: string, limit: number): RecordFault {
  return new RecordFault(`${subject} is longer than the limit of ${inMebibytes(limit)}`, 'LIMIT_EXCEEDED');
}
