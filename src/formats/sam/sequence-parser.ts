import type { ByteBuilder } from '../../base/support/bytes.js';
import { BASES, Char, Quality } from '../header/characters.js';
import type { LineCursor } from './line-cursor.js';
import { RecordFault } from '../bam/record-fault.js';

/** Flags that BASE_CODES stores above a base's four-bit code. */
const enum Spelling {
  /** Allowed in SAM, but BAM has only the capital letters of BASES. It stores `a` as `A`, `U` as `T`, and others as `N`. */
  Lost = 0x10,
  Invalid = 0x20,
}

const BASE_CODES = Uint8Array.from({ length: 256 }, (_, byte) => {
  const letter = String.fromCharCode(byte);
  if (BASES.includes(letter)) return BASES.indexOf(letter);
  if (!/[A-Za-z.]/.test(letter)) return Spelling.Invalid;
  const base = letter.toUpperCase().replace('U', 'T');
  return Spelling.Lost | BASES.indexOf(BASES.includes(base) ? base : 'N');
});

/** Returns the four-bit code of a base, or undefined if the character is not allowed in SEQ. */
export function baseCode(letter: number): number | undefined {
  return BASE_CODES[letter] < Spelling.Invalid ? BASE_CODES[letter] & 15 : undefined;
}

/** Turns the SEQ and QUAL fields into BAM's packed bases and qualities. */
export class SequenceParser {
  /** The number of bases in the last record. */
  bases = 0;
  /** How many records had base letters that BAM stores differently. */
  respelled = 0;

  /** Writes both fields from `to` on, and returns the offset after them. `out` must have room. */
  parse(line: LineCursor, out: ByteBuilder, to: number): number {
    this.bases = 0;
    if (line.fieldIs(Char.Star)) line.at += 2;
    else this.parseBases(line, out.bytes, to);
    const qualities = to + ((this.bases + 1) >> 1);
    if (line.fieldIs(Char.Star)) {
      out.bytes.fill(Quality.Missing, qualities, qualities + this.bases);
      line.at += 2;
    } else this.parseQualities(line, out, qualities);
    return qualities + this.bases;
  }

  private parseBases(line: LineCursor, bytes: Uint8Array, to: number): void {
    const { text, at: start } = line;
    let at = start;
    let spellings = 0;
    for (let first; (first = BASE_CODES[text[at]]) < Spelling.Invalid; at += 2) {
      const second = BASE_CODES[text[at + 1]];
      spellings |= first | second;
      bytes[to++] = (first << 4) | (second & 15);
      if (second < Spelling.Invalid) continue;
      at++;
      break;
    }
    if (at === start || !line.endsField(at))
      throw line.fault('SEQ', start, 'is not valid: it must be * or consist of letters');
    if (spellings & Spelling.Lost) this.respelled++;
    this.bases = at - start;
    line.at = at + 1;
  }

  private parseQualities(line: LineCursor, out: ByteBuilder, to: number): void {
    const { text, view, at: start } = line;
    const end = start + this.bases;
    if (this.bases === 0 || !line.endsField(end)) throw this.qualityFault(line);
    let at = start;
    // Four characters are checked at a time. One below "!" or above "~" sets the top bit of its byte.
    let outside = 0;
    for (; at + 4 <= end; at += 4, to += 4) {
      const four = view.getInt32(at, true);
      const values = (four - 0x21212121) | 0;
      outside |= values | four | (four + 0x01010101);
      out.view.setInt32(to, values, true);
    }
    for (; at < end; at++) outside |= (out.bytes[to++] = text[at] - Quality.Offset) | text[at] | (text[at] + 1);
    if (outside & 0x80808080) throw this.qualityFault(line);
    line.at = end + 1;
  }

  private qualityFault(line: LineCursor): RecordFault {
    const length = line.fieldEnd() - line.at;
    if (length === this.bases && length > 0)
      return line.fault('QUAL', line.at, 'has a character outside the range from ! to ~');
    return new RecordFault(`its QUAL has ${Math.max(0, length)} characters, but its SEQ has ${this.bases} bases`);
  }
}
