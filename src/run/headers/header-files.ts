// Reads the files of --headerFrom. Their kinds are told from their contents, because they may be pipes.
import { isRegularFile } from '../../base/io/paths.js';
import { type ByteSource, peek, piecesOf } from '../../base/io/sources/byte-source.js';
import { gunzip } from '../../base/io/sources/gunzip.js';
import { openSource } from '../../base/io/sources/open-source.js';
import { throwIfAborted } from '../../base/support/abort.js';
import { type ByteString, byteStringAt, toByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { LIMITS, MEBIBYTE } from '../../base/support/limits.js';
import { quote } from '../../base/support/wording.js';
import { PlainReader } from '../../formats/bgzf/chunk.js';
import { readFileStart } from '../../formats/cram/layout/file-header.js';
import { fastaIndexOf } from '../../formats/cram/reference/fasta-index.js';
import { cramVersionOf, SIGNATURE_BYTES } from '../../formats/cram/signature.js';
import { Char } from '../../formats/header/characters.js';
import { type Header, headerOfLines, sequenceLine } from '../../formats/header/header-lines.js';
import { linesOf } from '../../formats/tables/text-file.js';
import { readHeader } from '../../pipeline/input/header-reader.js';

export interface HeaderFile extends Header {
  readonly path: string;
}

const GZIP_START = '\x1f\x8b';
const BAM_START = 'BAM\x01';
const HEADER_LINE = /^@[A-Z]{2}\t/;
/** The length ends at the separator that came before it, so that `10,000` after a tab is not read as 10. */
const NAME_AND_LENGTH =
  /^\s*"?(?<name>[^\s@",]\S*?)"?\s*?(?<gap>[\t,;]| (?! *[\t,;]))\s*"?(?<length>\d+)"? *(?:\k<gap>|\t|$)/;
const [TITLE_START, SPACE] = Buffer.from('> ');
const KINDS = 'SAM, BAM or CRAM file, a FASTA file, a .fai or a .dict';

export async function readHeaderFile(path: string, signal?: AbortSignal): Promise<HeaderFile> {
  let source = await openSource(path, { signal });
  const startOf = async (): Promise<ByteString> => {
    const bytes = await peek(source, SIGNATURE_BYTES);
    return byteStringAt(bytes, 0, bytes.length);
  };
  try {
    if ((await startOf()).startsWith(GZIP_START)) source = gunzip(source);
    const { lines, references } = await headerOf(source, await startOf(), path, signal);
    if (lines.some((line) => !line.startsWith('@HD'))) return { path, lines, references };
    throw new MergeBamError('INVALID_HEADER', `${path} has no contigs and no other header lines. Give a ${KINDS}.`);
  } finally {
    await source.close();
  }
}

async function headerOf(source: ByteSource, start: ByteString, path: string, signal?: AbortSignal): Promise<Header> {
  const version = cramVersionOf(Buffer.from(start, 'latin1'));
  if (version !== undefined) return (await readFileStart(source, { hasCrcs: !version.startsWith('2') })).header;
  if (start.startsWith(BAM_START) || HEADER_LINE.test(start))
    return (await readHeader(path, new PlainReader(source))).header;
  if (!start.startsWith('>')) return headerOfLines(await linesOfText(source, path), path);
  const contigs = isRegularFile(`${path}.fai`)
    ? (await fastaIndexOf(path, signal)).contigs.values()
    : await measureContigs(source, signal);
  return headerOfLines(
    Array.from(contigs, ({ name, length }) => sequenceLine(name, length)),
    path,
  );
}

/** A .fai, any other table that starts with names and lengths, or header lines that an editor has saved. */
async function linesOfText(source: ByteSource, path: string): Promise<ByteString[]> {
  return (await linesOf(source, path, 'INVALID_HEADER')).flatMap((line, index) => {
    if (/^[\s,;]*$|^#/.test(line)) return [];
    if (HEADER_LINE.test(line)) return toByteString(line);
    const { name, length } = NAME_AND_LENGTH.exec(line)?.groups ?? {};
    if (name) return sequenceLine(toByteString(name), Number(length));
    const cause = `${quote(line)} is neither a header line with tabs, nor a contig with its length`;
    throw new MergeBamError('INVALID_HEADER', `${path}, line ${index + 1}: ${cause}. Give a ${KINDS}.`);
  });
}

/** For a FASTA file without an index. Making one would need samtools, and a folder that we may write to. */
async function measureContigs(
  source: ByteSource,
  signal?: AbortSignal,
): Promise<{ name: ByteString; length: number }[]> {
  const contigs: { name: ByteString; length: number }[] = [];
  let contig = { name: '', length: 0 };
  let isInTitle = false;
  for await (const piece of piecesOf(source, MEBIBYTE)) {
    throwIfAborted(signal);
    for (let at = 0; at < piece.length; at++) {
      const byte = piece[at];
      if (byte === Char.Newline) isInTitle = false;
      else if (isInTitle) contig.name += String.fromCharCode(byte);
      else if (byte !== TITLE_START) contig.length += Number(byte > SPACE);
      else {
        contigs.push((contig = { name: '', length: 0 }));
        isInTitle = true;
      }
    }
    if (contigs.length > LIMITS.references)
      throw new MergeBamError('LIMIT_EXCEEDED', `${source.name} has too many contigs. Check that it is the reference.`);
  }
  return contigs.map(({ name, length }) => ({ name: /[^ \t\r]+/.exec(name)?.[0] ?? '', length }));
}
