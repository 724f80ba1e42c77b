import type { ChunkReader } from '../../formats/bgzf/chunk.js';
import { ByteBuilder, bufferOf, byteStringAt, fromByteString, type ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { inMebibytes, LIMITS } from '../../base/support/limits.js';
import { quote } from '../../base/support/wording.js';
import { Char } from '../../formats/header/characters.js';
import { BAM_MAGIC, decodeBamHeader, splitLines } from '../../formats/header/header-encoding.js';
import { type Header, headerOfLines } from '../../formats/header/header-lines.js';
import { KnownContigs } from '../../formats/header/known-contigs.js';
import { NameTable } from '../../formats/header/name-table.js';
import { References } from '../../formats/header/references.js';

const LONGEST_CONTIG_NAME = 65536;
const HEADER_LINE = /^@([A-Za-z][A-Za-z0-9](\t|\r?\n|$)|CO)/;
/** Matches only the fields up to the CIGAR, since the rest of a long read's line may not have been read yet. */
const RECORD_LINE = /^([^\t\n\0]*\t){5}/;
/** The fields FLAG to TLEN. In a header line they show that the newline before a record is missing. */
const RECORD_FIELDS = /\t\d+\t[^\t]+\t\d+\t\d+\t[*\dMIDNSHP=X]+\t[^\t]+\t\d+\t[-+]?\d+\t/;

/** The start of an input, which grows by what arrives and never by what a length field claims. */
class Prefix extends ByteBuilder {
  constructor(
    readonly file: string,
    private readonly chunks: ChunkReader,
    spare?: Uint8Array,
  ) {
    super(spare);
  }

  /** Reads one more piece, and tells whether there was one. */
  async extend(): Promise<boolean> {
    if (this.length > LIMITS.headerBytes) throw this.tooLarge(`is larger than ${inMebibytes(LIMITS.headerBytes)}`);
    const piece = await this.chunks.nextPiece();
    if (piece) this.append(piece);
    return piece !== undefined;
  }

  async require(length: number): Promise<void> {
    while (this.length < length) {
      if (await this.extend()) continue;
      const cause = `the data ends after ${this.length} bytes, within the header, so it is truncated or damaged`;
      throw new MergeBamError('TRUNCATED', `${this.file}: ${cause}. Get a new copy of it.`);
    }
  }

  /** Whether `expected` comes next from `start` on. It reads no further than the first difference. */
  async continuesWith(start: number, expected: Buffer): Promise<boolean> {
    for (let at = start; ;) {
      const end = Math.min(this.length, start + expected.length);
      if (!expected.subarray(at - start, end - start).equals(this.bytes.subarray(at, end))) return false;
      if (end === start + expected.length) return true;
      if (!(await this.extend())) return false;
      at = end;
    }
  }

  /** Leaves what follows the header to the reader of records. */
  endHeaderAt(end: number): void {
    this.chunks.keepTail(this.length - end);
  }

  tooLarge(cause: string): MergeBamError {
    const message = `${this.file}: the header ${cause}, which is past the limit. Check that the file is not damaged.`;
    return new MergeBamError('LIMIT_EXCEEDED', message);
  }

  damaged(cause: string): MergeBamError {
    return new MergeBamError('INVALID_HEADER', `${this.file}: ${cause}. Correct the header, or get a new copy.`);
  }
}

/** Shared by inputs that are opened one after the other, so that contigs which they share are parsed only once. */
export interface HeaderCache {
  contigs?: KnownContigs;
  /** The memory that the last header was read into, if nothing refers to it any more. */
  spare?: Uint8Array;
}

export interface HeaderOptions {
  readonly warn?: (message: string) => void;
  readonly headerCache?: HeaderCache;
}

/** Tells BAM from SAM by content, and reads up to the first record. */
export async function readHeader(
  file: string,
  chunks: ChunkReader,
  { warn, headerCache }: HeaderOptions = {},
): Promise<{ format: 'bam' | 'sam'; header: Header }> {
  const prefix = new Prefix(file, chunks, headerCache?.spare);
  if (headerCache) headerCache.spare = undefined;
  while (prefix.length < BAM_MAGIC.length && (await prefix.extend()));
  const start = byteStringAt(prefix.bytes, 0, prefix.length);
  if (start.startsWith(BAM_MAGIC)) return { format: 'bam', header: await readBamHeader(prefix, headerCache) };
  if (HEADER_LINE.test(start) || RECORD_LINE.test(start))
    return { format: 'sam', header: await readSamHeader(prefix, warn) };
  throw unknownFormat(file, start);
}

async function readBamHeader(prefix: Prefix, cache: HeaderCache | undefined): Promise<Header> {
  await prefix.require(8);
  const textEnd = 8 + prefix.view.getUint32(4, true);
  if (textEnd > LIMITS.headerBytes) throw prefix.tooLarge(`claims ${textEnd - 8} bytes of text`);
  for (let checked = 8, padded = false; checked < textEnd; checked = prefix.length) {
    await prefix.require(checked + 1);
    padded = checkPadding(prefix, checked, Math.min(textEnd, prefix.length), padded);
  }
  const known = cache?.contigs;
  if (known && (await prefix.continuesWith(textEnd, known.referenceList))) {
    const header = known.headerOf(prefix.bytes.subarray(8, textEnd));
    if (header) {
      prefix.endHeaderAt(textEnd + known.referenceList.length);
      cache.spare = prefix.bytes;
      return header;
    }
  }
  const { references, end } = await readReferenceList(prefix, textEnd);
  prefix.endHeaderAt(end);
  const text = prefix.bytes.subarray(8, textEnd);
  const header = decodeBamHeader(text, references, prefix.file);
  if (cache) cache.contigs ??= KnownContigs.of(header, text, prefix.bytes.subarray(textEnd, end));
  return header;
}

async function readReferenceList(prefix: Prefix, start: number): Promise<{ references: References; end: number }> {
  await prefix.require(start + 4);
  const count = prefix.view.getUint32(start, true);
  if (count > LIMITS.references) throw prefix.tooLarge(`claims ${count} contigs`);

  const names = new NameTable();
  const lengths: number[] = [];
  let at = start + 4;
  while (lengths.length < count) {
    if (prefix.length < at + 4) await prefix.require(at + 4);
    const size = prefix.view.getUint32(at, true);
    const broken = (cause: string): MergeBamError =>
      prefix.damaged(`contig ${lengths.length + 1} of the header ${cause}`);
    if (size < 2 || size > LONGEST_CONTIG_NAME) throw broken(`claims a name of ${size} bytes`);
    const nameEnd = at + 4 + size;
    if (prefix.length < nameEnd + 4) await prefix.require(nameEnd + 4);
    if (!isWholeName(prefix.bytes, at + 4, nameEnd - 1)) throw broken('has a damaged name');
    const id = names.intern(prefix.view, at + 4, nameEnd - 1);
    if (id < lengths.length) throw broken(`repeats the name ${quote(fromByteString(names.nameOf(id)))}`);
    if (prefix.view.getInt32(nameEnd, true) < 0) throw broken('has a negative length');
    lengths.push(prefix.view.getInt32(nameEnd, true));
    at = nameEnd + 4;
  }
  return { references: References.of(names, lengths), end: at };
}

function isWholeName(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] < 0x20) return false;
  return bytes[end] === 0;
}

/** Only padding may follow a NUL in the text. This also finds a wrong text length early. */
function checkPadding(prefix: Prefix, start: number, end: number, padded: boolean): boolean {
  const piece = bufferOf(prefix.bytes).subarray(start, end);
  const padding = padded ? 0 : piece.indexOf(0);
  if (padding < 0) return false;
  if (piece.subarray(padding).every((byte) => byte === 0 || byte === Char.Newline)) return true;
  throw prefix.damaged(
    `the header text goes on after a NUL near byte ${start + padding}, or its stated length is wrong`,
  );
}

async function readSamHeader(prefix: Prefix, warn?: (message: string) => void): Promise<Header> {
  let lineStart = 0;
  for (let searched = 0; lineStart === prefix.length || prefix.bytes[lineStart] === Char.At;) {
    const newline = bufferOf(prefix.contents()).indexOf(Char.Newline, searched);
    searched = newline < 0 ? prefix.length : (lineStart = newline + 1);
    if (newline >= 0 || (await prefix.extend())) continue;
    lineStart = prefix.length;
    break;
  }
  prefix.endHeaderAt(lineStart);
  const lines = splitLines(prefix.bytes.subarray(0, lineStart)).map((line, index) => {
    if (HEADER_LINE.test(line) && !line.includes('\0')) return line.endsWith('\r') ? line.slice(0, -1) : line;
    throw prefix.damaged(`line ${index + 1}, ${quote(fromByteString(line))}, is neither a header line nor a record`);
  });
  checkNoJoinedRecords(lines, prefix.bytes[lineStart - 1] === Char.Newline, prefix.file, warn);
  return headerOfLines(lines, prefix.file);
}

/** Records that follow a header line without a newline would be read as part of that line, and would be lost. */
function checkNoJoinedRecords(
  lines: readonly string[],
  endsInNewline: boolean,
  file: string,
  warn?: (message: string) => void,
): void {
  for (const [index, line] of lines.entries()) {
    if (!RECORD_FIELDS.test(line)) continue;
    const problem = `${file}, line ${index + 1}: this header line contains the fields of an alignment record`;
    // A comment may contain any text, so a complete @CO line is valid.
    if (line.startsWith('@CO') && (endsInNewline || index < lines.length - 1)) {
      warn?.(`${problem}. It is kept as a comment. Check that no newline is missing before the record.`);
    } else throw new MergeBamError('INVALID_HEADER', `${problem}. End every line with a newline character.`);
  }
}

/** What people give by mistake, by how it starts. */
const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/^$/, 'it is empty. Check the step that wrote it'],
  [/^@[^\n]*\n[A-Za-z.]+\r?(\n\+|$)/, 'it looks like FASTQ. Align it first, or convert it with samtools import'],
  [/^>/, 'it looks like FASTA. Check the path'],
  [/^\s*</, 'it looks like HTML or XML, as a failed download leaves. Download it again'],
  [/^(BAI|CSI)/, 'it is an index. Name the BAM file itself'],
  [/^(##fileformat=VCF|BCF)/, 'it holds variants, not reads. Check the path'],
  [/^version https:\/\/git-lfs/, 'it is a Git LFS pointer. Run git lfs pull'],
  [/^BAM[\t,;]/, 'it looks like a list of files. Give it with --list'],
  [/^[^\t\n]+\.(bam|sam|cram)\r?(\n|$)/i, 'it looks like a list of paths. Give it with --inList'],
  [
    /^@(HD|SQ|RG|PG|CO) /,
    'its first header line has spaces between the fields, where SAM needs tabs. Replace them with tabs',
  ],
];

function unknownFormat(file: string, start: ByteString): MergeBamError {
  const cause =
    MISTAKES.find(([pattern]) => pattern.test(start))?.[1] ??
    `it starts with ${quote(fromByteString(start.slice(0, 24)))}. Check the path, and that the file is not damaged`;
  return new MergeBamError('UNKNOWN_FORMAT', `${file} is not SAM, BAM or CRAM: ${cause}.`);
}
