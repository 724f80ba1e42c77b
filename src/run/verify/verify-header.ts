import type { ByteString } from '../../base/support/bytes.js';
import { type Header, lineType, withField } from '../../formats/header/header-lines.js';
import type { OutputFormat } from '../../pipeline/write/output-format.js';
import { quoteBytes } from '../headers/line-comparison.js';

/** The first difference between the header that was meant and the one read back, as a clause. */
export function checkHeader(meant: Header, found: Header, format: OutputFormat): string | undefined {
  const [ours, theirs] = [meant, found].map((header) => comparableLines(header, meant, format));
  let at = 0;
  while (at < ours.length && ours[at] === theirs[at]) at++;
  if (at < ours.length) return `its header lacks the line ${quoteBytes(ours[at])}, or has it in another place`;
  if (at < theirs.length) return `its header has the line ${quoteBytes(theirs[at])} too`;
  return undefined;
}

/** Reading a header checks its @SQ lines against the list of contigs, so the lines stand for both. */
function comparableLines({ lines }: Header, meant: Header, format: OutputFormat): ByteString[] {
  // SAM text cannot hold a carriage return at the end of a line.
  const plain = lines.map((line) => (line.endsWith('\r') ? line.slice(0, -1) : line));
  if (format !== 'cram' && !meant.impliedSequences) return plain;
  // Here the @SQ lines have no fixed place among the others. samtools puts @HD first, and notes the reference.
  const sequences = plain.filter((line) => lineType(line) === 'SQ');
  return plain
    .filter((line) => lineType(line) === 'HD')
    .concat(sequences.map((line) => withField(withField(line, 'M5', undefined), 'UR', undefined)))
    .concat(plain.filter((line) => !['HD', 'SQ'].includes(lineType(line))));
}
