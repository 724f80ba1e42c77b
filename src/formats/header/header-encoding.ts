import { ByteBuilder, type ByteString, bufferOf, fromByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { AliasCollector } from './aliases.js';
import { Char } from './characters.js';
import { aliasesOf, fieldOf, type Header, lineType, parseSequenceLine, sequenceLine } from './header-lines.js';
import type { References } from './references.js';

/*
 *     "BAM" 01 | text length (4) | text | contig count (4) | for each: name length (4) | name, NUL | length (4)
 */
export const BAM_MAGIC = 'BAM\x01';

export function encodeBamHeader({ lines, references, impliedSequences }: Header): Uint8Array {
  const text = joinLines(impliedSequences ? lines.filter((line) => lineType(line) !== 'SQ') : lines);
  const out = new ByteBuilder();
  out.appendText(BAM_MAGIC);
  out.appendUint32(text.length);
  out.append(text);
  out.appendUint32(references.count);
  const { bytes, starts } = references.names;
  out.reserve(bytes.length + 9 * references.count);
  for (let id = 0; id < references.count; id++) {
    out.appendUint32(starts[id + 1] - starts[id] + 1);
    for (let at = starts[id]; at < starts[id + 1]; at++) out.bytes[out.length++] = bytes[at];
    out.bytes[out.length++] = 0;
    out.appendUint32(references.lengths[id]);
  }
  return out.contents();
}

export function encodeSamHeader({ lines }: Header, file: string): Uint8Array {
  const stray = lines.find((line) => !line.startsWith('@'));
  if (stray === undefined) return joinLines(lines);
  throw new MergeBamError(
    'INVALID_HEADER',
    `Cannot write ${file}: the header line ${quote(fromByteString(stray))} does not start with @, so in a SAM ` +
      'file it would be read as an alignment record. Write BAM instead, which can store this line.',
  );
}

function joinLines(lines: readonly ByteString[]): Uint8Array {
  const text = Buffer.allocUnsafe(lines.reduce((size, line) => size + line.length + 1, 0));
  let at = 0;
  for (const line of lines) {
    at += text.write(line, at, 'latin1');
    text[at++] = Char.Newline;
  }
  return text;
}

/** Returns the lines that are not empty. Each is copied, because a slice would keep the whole text in memory. */
export function splitLines(bytes: Uint8Array): ByteString[] {
  const text = bufferOf(bytes);
  const lines: ByteString[] = [];
  for (let start = 0, end; start < text.length; start = end + 1) {
    end = text.indexOf(Char.Newline, start);
    if (end < 0) end = text.length;
    if (end > start) lines.push(text.toString('latin1', start, end));
  }
  return lines;
}

/** The text of a BAM header may be followed by NUL bytes. */
export function withoutPadding(text: Uint8Array): Buffer {
  const padding = bufferOf(text).indexOf(0);
  return bufferOf(padding < 0 ? text : text.subarray(0, padding));
}

/** Combines the text and the reference list of a BAM header. If the text has @SQ lines, the two must agree. */
export function decodeBamHeader(text: Uint8Array, references: References, file: string): Header {
  const lines = splitLines(withoutPadding(text));
  const aliases = new AliasCollector();
  let id = 0;
  lines.forEach((line, index) => {
    if (lineType(line) !== 'SQ') return;
    const place = (): string => `${file}, header line ${index + 1}`;
    const { name, length } = parseSequenceLine(line, place);
    if (id >= references.count || name !== references.nameOf(id) || length !== references.lengths[id]) {
      throw referenceListMismatch(`${place()}: ${quote(fromByteString(line))}`, lines);
    }
    aliases.add(id++, aliasesOf(line));
  });
  if (id === references.count) return { lines, references: references.withAliases(aliases.share()) };
  if (id > 0)
    throw referenceListMismatch(`${file}: the header text, which has no @SQ line for ${references.label(id)},`, lines);
  const implied = Array.from(references.lengths, (length, each) => sequenceLine(references.nameOf(each), length));
  const first = lines.length > 0 && lineType(lines[0]) === 'HD' ? 1 : 0;
  return { lines: lines.slice(0, first).concat(implied, lines.slice(first)), references, impliedSequences: true };
}

/** BAM records refer to contigs by number, so the remedy goes through SAM, which refers to them by name. */
function referenceListMismatch(subject: string, lines: readonly ByteString[]): MergeBamError {
  const names = lines.filter((line) => lineType(line) === 'SQ').map((line) => fieldOf(line, 'SN'));
  // samtools refuses a header that lists a contig twice.
  const view =
    new Set(names).size < names.length
      ? `samtools view -h --no-PG IN.bam | awk '!/^@SQ/ || !seen[$2]++'`
      : 'samtools view -h IN.bam';
  const message =
    `${subject} does not match the file's own reference list. Repair the file with ` +
    `\`${view} | samtools sort -o OUT.bam\`, which keeps each read on its contig. ` +
    'If the file should be sorted by name, add -n to samtools sort.';
  return new MergeBamError('INVALID_HEADER', message);
}
