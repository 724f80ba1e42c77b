import { type ByteSource, piecesOf } from '../../base/io/sources/byte-source.js';
import { ByteBuilder, bufferOf } from '../../base/support/bytes.js';
import { type ErrorCode, MergeBamError } from '../../base/support/errors.js';
import { inMebibytes, LIMITS } from '../../base/support/limits.js';
import { gunzip } from '../../base/io/sources/gunzip.js';
import { openSource } from '../../base/io/sources/open-source.js';

/** The magic bytes of formats that users may give by mistake. */
const NOT_TEXT: readonly (readonly [string, string])[] = [
  ['PK\x03\x04', 'a spreadsheet (.xlsx or .ods) or another zip file'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook (.xls)'],
  ['\x1f\x8b', 'a BAM file, or a gzip file whose name does not end in .gz'],
  ['BAM\x01', 'a BAM file'],
  ['{\\rtf', 'a rich-text document'],
];

const ENCODINGS = ['ascii', 'utf-8', 'utf-8-sig', 'utf-16-le', 'utf-16-be', 'utf-32', 'windows-1252'];
/** A table has too few words to tell these from their relatives, so they are recognised only to be refused. */
const REFUSED_ENCODINGS = ['shift_jis', 'gb18030'];
export const GZIP_NAME = /\.b?gz$/i;
const LINE_END = /\r*\n|\r/;
/** DOS ended a text file with this byte. */
const CTRL_Z = 0x1a;

/** The lines of a small file that a person typed or saved, in any usual encoding and with any line ends. */
export async function readLines(path: string, code: ErrorCode, signal?: AbortSignal): Promise<string[]> {
  const file = await openSource(path, { signal });
  return linesOf(GZIP_NAME.test(path) ? gunzip(file) : file, path, code);
}

/** Like `readLines`, for a source that is open. It closes the source. */
export async function linesOf(source: ByteSource, path: string, code: ErrorCode): Promise<string[]> {
  const bytes = await readBytes(source, path, code);
  const text = await decode(bytes.at(-1) === CTRL_Z ? bytes.subarray(0, -1) : bytes);
  // Concatenated files have a byte order mark on later lines.
  const lines = text?.replaceAll('\ufeff', '').split(LINE_END);
  const garbled = lines?.findIndex((line) => /[\0\ufffd]/.test(line)) ?? -1;
  if (lines && garbled < 0) return lines;
  const place = garbled < 0 ? path : `${path}, row ${garbled + 1}`;
  const cause = 'the text is in an unknown encoding, not UTF-8, UTF-16 or Windows-1252';
  throw new MergeBamError(code, `${place}: ${cause}. Save the file as UTF-8.`);
}

async function decode(bytes: Buffer): Promise<string | undefined> {
  const [{ chardet }, { default: iconv }] = await Promise.all([import('jschardet'), import('iconv-lite')]);
  const includeEncodings = [...ENCODINGS, ...REFUSED_ENCODINGS];
  const { encoding } = chardet.detect(bytes, { includeEncodings, maxBytes: LIMITS.tableBytes });
  return encoding && ENCODINGS.includes(encoding.toLowerCase())
    ? iconv.decode(bytes, encoding.replace(/-sig$/i, ''))
    : undefined;
}

async function readBytes(source: ByteSource, path: string, code: ErrorCode): Promise<Buffer> {
  const contents = new ByteBuilder();
  try {
    for await (const piece of piecesOf(source)) {
      if (contents.length === 0) refuseOtherFormats(bufferOf(piece), path, code);
      contents.append(piece);
      if (contents.length <= LIMITS.tableBytes) continue;
      const cause = `is larger than the limit of ${inMebibytes(LIMITS.tableBytes)}`;
      throw new MergeBamError('LIMIT_EXCEEDED', `${path} ${cause}. Check that it is the right file.`);
    }
  } finally {
    await source.close();
  }
  return bufferOf(contents.contents());
}

function refuseOtherFormats(start: Buffer, path: string, code: ErrorCode): void {
  const kind = NOT_TEXT.find(([magic]) => start.toString('latin1', 0, magic.length) === magic)?.[1];
  if (kind) throw new MergeBamError(code, `${path} is ${kind}. Give tab-separated text or CSV, in UTF-8.`);
}
