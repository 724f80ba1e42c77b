import { type ByteString, bufferOf } from '../../base/support/bytes.js';
import { Char } from './characters.js';
import { splitLines, withoutPadding } from './header-encoding.js';
import { type Header, lineType } from './header-lines.js';
import type { References } from './references.js';

const SEQUENCE_LINE = '@SQ\t';

/**
 * The contigs of a BAM header that has been parsed. Other inputs of a merge usually have the same bytes for them, even
 * where their @RG and @PG lines differ, and then need not parse what may be hundreds of thousands of contigs.
 */
export class KnownContigs {
  private constructor(
    /** The binary reference list, from its count on. */
    readonly referenceList: Buffer,
    /** The header text from the first @SQ line to the end of the last, and its lines. */
    private readonly text: Buffer,
    private readonly lines: readonly ByteString[],
    private readonly references: References,
  ) {}

  /** `header` must have been decoded from `text` and `referenceList`. Returns undefined if the text has no contigs. */
  static of(header: Header, text: Uint8Array, referenceList: Uint8Array): KnownContigs | undefined {
    const own = withoutPadding(text);
    const start = firstSequenceLine(own);
    const end = own.indexOf(Char.Newline, own.lastIndexOf(`\n${SEQUENCE_LINE}`) + 1) + 1;
    if (start < 0 || end === 0) return undefined;
    const around = linesAround(own, start, end);
    if (!around) return undefined;
    const [before, after] = around;
    const lines = header.lines.slice(before.length, header.lines.length - after.length);
    return new KnownContigs(bufferOf(referenceList), own.subarray(start, end), lines, header.references);
  }

  /** Decodes the text of a header with the same reference list. Returns undefined if its @SQ lines are different. */
  headerOf(text: Uint8Array): Header | undefined {
    const own = withoutPadding(text);
    const start = firstSequenceLine(own);
    const end = start + this.text.length;
    if (start < 0 || !own.subarray(start, end).equals(this.text)) return undefined;
    const around = linesAround(own, start, end);
    if (!around) return undefined;
    const [before, after] = around;
    return { lines: before.concat(this.lines, after), references: this.references };
  }
}

/** The lines before `start` and those from `end` on. Returns undefined if any of them is an @SQ line. */
function linesAround(text: Buffer, start: number, end: number): ByteString[][] | undefined {
  const around = [splitLines(text.subarray(0, start)), splitLines(text.subarray(end))];
  return around.flat().some(isSequenceLine) ? undefined : around;
}

function firstSequenceLine(text: Buffer): number {
  if (text.toString('latin1', 0, SEQUENCE_LINE.length) === SEQUENCE_LINE) return 0;
  const newline = text.indexOf(`\n${SEQUENCE_LINE}`);
  return newline < 0 ? -1 : newline + 1;
}

function isSequenceLine(line: ByteString): boolean {
  return lineType(line) === 'SQ';
}
