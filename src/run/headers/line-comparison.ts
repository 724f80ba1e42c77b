import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { fieldOf, lineType } from '../../formats/header/header-lines.js';

export interface SourcedLine {
  readonly line: ByteString;
  /** The file that it came from. */
  readonly source: string;
}

export function quoteBytes(text: ByteString): string {
  return quote(fromByteString(text).replaceAll('\t', ' '));
}

/** The same text for lines that have the same fields in any order. */
export function signatureOf(line: ByteString): ByteString {
  return line.split('\t').sort().join('\t');
}

/** The tags of the fields that one line has and the other lacks or has with another value. */
export function differingTags(a: ByteString, b: ByteString): string[] {
  const [fieldsA, fieldsB] = [a, b].map((line) => line.split('\t').slice(1));
  const unshared = [
    ...fieldsA.filter((field) => !fieldsB.includes(field)),
    ...fieldsB.filter((field) => !fieldsA.includes(field)),
  ];
  return [...new Set(unshared.map((field) => field.slice(0, 2)))];
}

/** Such as `LN is "100" in a.bam and "200" in b.bam`. */
export function describeField(tag: string, a: SourcedLine, b: SourcedLine): string {
  const [inA, inB] = [a, b].map(({ line, source }) => {
    const value = fieldOf(line, tag);
    return `${value === undefined ? 'absent' : quoteBytes(value)} in ${source}`;
  });
  return `${tag} is ${inA} and ${inB}`;
}

/** How the lines of one type differ between two headers, or undefined if they are the same and in one order. */
export function describeDifference(
  type: string,
  first: { lines: readonly ByteString[]; source: string },
  other: { lines: readonly ByteString[]; source: string },
): string | undefined {
  const [linesA, linesB] = [first, other].map(({ lines }) => lines.filter((line) => lineType(line) === type));
  let index = 0;
  while (index < linesA.length && linesA[index] === linesB[index]) index++;
  if (index === linesA.length && index === linesB.length) return undefined;
  const place = `@${type} line ${index + 1}`;
  if (index === linesA.length) return `${place}, ${quoteBytes(linesB[index])}, is only in ${other.source}`;
  if (index === linesB.length) return `${place}, ${quoteBytes(linesA[index])}, is only in ${first.source}`;
  const a = { line: linesA[index], source: first.source };
  const b = { line: linesB[index], source: other.source };
  const tag = type === 'CO' ? undefined : differingTags(a.line, b.line).at(0);
  if (tag) return `in ${place}, ${quoteBytes(a.line)}, ${describeField(tag, a, b)}`;
  return `${place} is ${quoteBytes(a.line)} in ${a.source} and ${quoteBytes(b.line)} in ${b.source}`;
}
