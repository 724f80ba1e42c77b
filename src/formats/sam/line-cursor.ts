import { byteStringAt, fromByteString, viewOf } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { Char, isDigit } from '../header/characters.js';
import { RecordFault } from '../bam/record-fault.js';

const FLOAT = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const NOT_FINITE = /^([-+]?)(nan|inf|infinity)$/i;

/** A position in a line of SAM text. The line must end in a newline, because that stops the loops over digits. */
export class LineCursor {
  readonly view: DataView;
  at = 0;
  /** Where the line ends, before its newline. */
  end = 0;

  constructor(readonly text: Uint8Array) {
    this.view = viewOf(text);
  }

  /** Where the field that holds `at` ends. */
  fieldEnd(at = this.at): number {
    const { text, end } = this;
    while (at < end && text[at] !== Char.Tab) at++;
    return at;
  }

  endsField(at: number): boolean {
    return at === this.end || (at < this.end && this.text[at] === Char.Tab);
  }

  /** Whether the next field is just this character. */
  fieldIs(character: Char): boolean {
    return this.text[this.at] === character && this.endsField(this.at + 1);
  }

  /** Reads digits with an optional sign. Returns NaN if there are none. */
  integer(): number {
    const { text } = this;
    let { at } = this;
    const sign = text[at];
    if (sign === Char.Minus || sign === Char.Plus) at++;
    if (!isDigit(text[at])) return NaN;
    let value = 0;
    for (; isDigit(text[at]); at++) value = value * 10 + (text[at] - Char.Zero);
    this.at = at;
    return sign === Char.Minus ? 0 - value : value;
  }

  /** Reads a whole field as an integer in a range. */
  integerField(label: string, lowest: number, highest: number): number {
    const start = this.at;
    const value = this.integer();
    if (!(value >= lowest && value <= highest && this.endsField(this.at))) {
      throw this.fault(label, start, `is not a whole number from ${lowest} to ${highest}`);
    }
    this.at++;
    return value;
  }

  /** Reads a number up to a comma or the field's end. Returns undefined if it is invalid or out of range. */
  float(round: (value: number) => number): number | undefined {
    const start = this.at;
    while (!this.endsField(this.at) && this.text[this.at] !== Char.Comma) this.at++;
    const text = byteStringAt(this.text, start, this.at);
    if (FLOAT.test(text)) {
      const value = round(Number(text));
      const vanished = value === 0 && /^[^e]*[1-9]/i.test(text);
      return Number.isFinite(value) && !vanished ? value : undefined;
    }
    // The specification does not allow NaN or infinity, but BAM can store them and samtools prints them.
    const special = NOT_FINITE.exec(text);
    if (!special) return undefined;
    return special[2].toLowerCase() === 'nan' ? NaN : Number(`${special[1]}Infinity`);
  }

  /** Makes an error that quotes the field that starts at `start`. */
  fault(label: string, start: number, cause: string): RecordFault {
    const field = fromByteString(byteStringAt(this.text, start, Math.min(this.fieldEnd(start), start + 1000)));
    return new RecordFault(`its ${label} ${quote(field)} ${cause}`);
  }
}
