import { isUtf8 } from 'node:buffer';
import { piecesOf } from '../../base/io/sources/byte-source.js';
import { ByteBuilder, bufferOf } from '../../base/support/bytes.js';
import { type ErrorCode, MergeBamError } from '../../base/support/errors.js';
import { inMebibytes, LIMITS } from '../../base/support/limits.js';
import { openSource } from '../../base/io/sources/open-source.js';

/** The magic bytes of formats that users may give by mistake. */
const NOT_TEXT: readonly (readonly [string, string])[] = [
  ['PK\x03\x04', 'a spreadsheet (.xlsx or .ods) or another zip file'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook (.xls)'],
  ['\x1f\x8b', 'a BAM or gzip file'],
  ['{\\rtf', 'a rich-text document'],
  ['\xff\xfe\0\0', 'in UTF-32'],
  ['\0\0\xfe\xff', 'in UTF-32'],
];

/** Windows-1252 from 0x80 to 0x9f, where it differs from Latin-1. Some releases of Node decode these wrongly. */
const WINDOWS_1252 = '€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ';
/** Sequences that are rare in Western text, but common when another encoding is read as Windows-1252. */
const IMPLAUSIBLE =
  /\ufffd|[^\0-\x7f\s]{4}|[^\0-\x7f\s]{2}[@-~][^\0-\x7f\s]{2}|(?:[ƒ‚][@-~]){2}|[a-z][ŠŒŽŸƒ‚„†‡ˆ‹›˜]|[ÂÃ][\x80-\xbf]/;
const LINE_END = /\r*\n|\r/;

/** The lines of a small file that a person typed or saved, in any usual encoding and with any line ends. */
export async function readLines(path: string, code: ErrorCode, signal?: AbortSignal): Promise<string[]> {
  const source = await openSource(path, { signal });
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
  return decodeLines(bufferOf(contents.contents()), path, code);
}

function refuseOtherFormats(start: Buffer, path: string, code: ErrorCode): void {
  const kind = NOT_TEXT.find(([magic]) => start.toString('latin1', 0, magic.length) === magic)?.[1];
  if (kind) throw new MergeBamError(code, `${path} is ${kind}. Give tab-separated text or CSV, in UTF-8.`);
}

function decodeLines(bytes: Buffer, path: string, code: ErrorCode): string[] {
  const encoding = encodingOf(bytes);
  const text =
    encoding === 'windows-1252'
      ? bytes.toString('latin1').replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80])
      : new TextDecoder(encoding).decode(bytes);
  // Concatenated files have a byte-order mark on later lines, and DOS ended a file with Ctrl-Z.
  const lines = text.replaceAll('\ufeff', '').replace(/\cZ$/, '').split(LINE_END);
  const isGarbled = (line: string): boolean =>
    /[\0\ufffd]/.test(line) || (encoding === 'windows-1252' && IMPLAUSIBLE.test(line));
  const garbled = lines.findIndex(isGarbled);
  if (garbled < 0) return lines;
  const cause = 'the text is in an unknown encoding, not UTF-8, UTF-16 or Windows-1252';
  throw new MergeBamError(code, `${path}, row ${garbled + 1}: ${cause}. Save the file as UTF-8.`);
}

function encodingOf(bytes: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252' {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return isUtf8(bytes) || (first === 0xef && second === 0xbb) ? 'utf-8' : 'windows-1252';
}
