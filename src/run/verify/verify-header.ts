import type { ByteString } from '../../base/support/bytes.js';
import { type Header, lineType, withField } from '../../formats/header/header-lines.js';
import type { OutputFormat } from '../../pipeline/write/output-format.js';
import { quoteBytes } from '../headers/line-comparison.js';
import type { Problem } from './verify-failure.js';

/** Describes the first difference between the intended header and the one that was read back. */
export function checkHeader(intended: Header, found: Header, format: OutputFormat): Problem {
  const [ours, theirs] = [intended, found].map((header) => comparableLines(header, intended, format));
  let at = 0;
  while (at < ours.length && ours[at] === theirs[at]) at++;
  if (at < ours.length) return `its header lacks the line ${quoteBytes(ours[at])}, or has it in another place`;
  if (at < theirs.length) return `its header has the line ${quoteBytes(theirs[at])}, which should not be there`;
  return undefined;
}

/** The binary list of contigs needs no comparison: reading a header already checks it against the @SQ lines. */
function comparableLines({ lines }: Header, intended: Header, format: OutputFormat): ByteString[] {
  // SAM text cannot hold a carriage return at the end of a line.
  const plain = lines.map((line) => (line.endsWith('\r') ? line.slice(0, -1) : line));
  if (format !== 'cram' && !intended.impliedSequences) return plain;
  // Here the @SQ lines have no fixed place among the others. samtools puts @HD first, and adds M5 and UR.
  const sequences = plain.filter((line) => lineType(line) === 'SQ');
  return plain
    .filter((line) => lineType(line) === 'HD')
    .concat(sequences.map((line) => withField(withField(line, 'M5', undefined), 'UR', undefined)))
    .concat(plain.filter((line) => !['HD', 'SQ'].includes(lineType(line))));
}
