import { gzipSync } from 'node:zlib';
import { type ByteSource, peek } from '../../../base/io/sources/byte-source.js';
import type { ByteString } from '../../../base/support/bytes.js';
import { inMebibytes, LIMITS } from '../../../base/support/limits.js';
import { encodeSamHeader, splitLines, withoutPadding } from '../../header/header-encoding.js';
import { type Header, headerOfLines } from '../../header/header-lines.js';
import { CramFault, NeedsDecoding, pastLimit, placed, truncated } from '../faults.js';
import { type Block, BlockType, makeBlock, readBlock, skipBlock } from './block.js';
import { contentOf } from './block-codecs.js';
import { encodeContainerHeader, readContainerHeader } from './container.js';
import { Cursor, uint32, unlessOverrun } from './cursor.js';

/*
 *     definition: "CRAM" | major version (1) | minor version (1) | file ID (20)
 *     a container whose first block holds: length of the text (4) | the header's text | padding
 */
const DEFINITION_BYTES = 26;
const FIRST_READ = 65536;

const NO_RECORDS = { contig: 0, start: 0, span: 0, records: 0, recordCounter: 0n, bases: 0n };
const LEAST_PADDING = 1024;
const MOST_PADDING = 16384;

/** The file definition and the header container. */
export interface FileStart {
  readonly definition: Uint8Array;
  readonly header: Header;
  /** Both, as they are stored in the file. */
  readonly bytes: Uint8Array;
}

/** Version 2 has the same fields here, without the CRCs. */
class CursorWithoutCrcs extends Cursor {
  override checkCrc(): void {}
  override skipCrc(): void {}
}

/** Reads a source from its start up to its first records. Version 3 has CRCs, and version 2 has none. */
export async function readFileStart(source: ByteSource, { hasCrcs } = { hasCrcs: true }): Promise<FileStart> {
  try {
    for (let wanted = FIRST_READ; wanted <= LIMITS.headerBytes; wanted *= 2) {
      const bytes = await peek(source, wanted);
      const found = unlessOverrun(() => headerBlockOf(new (hasCrcs ? Cursor : CursorWithoutCrcs)(bytes, 'the header')));
      if (!found && bytes.length < wanted) throw truncated('the file ends within its header');
      if (!found) continue;
      await source.read(new Uint8Array(found.end));
      const header = { ...headerOfLines(linesOf(await contentOf(found.block)), source.name), isCram: true };
      return { definition: bytes.subarray(0, DEFINITION_BYTES), header, bytes: bytes.subarray(0, found.end) };
    }
    throw pastLimit(`the header is larger than ${inMebibytes(LIMITS.headerBytes)}`);
  } catch (error) {
    // samtools is no fallback for a header that cannot be decompressed, so this is an error.
    throw placed(error instanceof NeedsDecoding ? new CramFault(error.message) : error, source.name, DEFINITION_BYTES);
  }
}

/** Old writers gave this container too small a size, so its end is taken to be at least that of its last block. */
function headerBlockOf(cursor: Cursor): { block: Block; end: number } {
  cursor.take(DEFINITION_BYTES);
  const { bodySize, blockCount } = readContainerHeader(cursor);
  const statedEnd = cursor.at + bodySize;
  const block = readBlock(cursor, BlockType.FileHeader);
  for (let padding = 1; padding < blockCount; padding++) skipBlock(cursor);
  cursor.take(Math.max(0, statedEnd - cursor.at));
  return { block, end: cursor.at };
}

function linesOf(content: Uint8Array): ByteString[] {
  const cursor = new Cursor(content, "the header's text");
  return splitLines(withoutPadding(cursor.take(cursor.uint32())));
}

/** A blank block follows the header, so that `samtools reheader -i` has room to write a longer one in its place. */
export function encodeHeaderContainer(header: Header, file: string): Uint8Array {
  const text = encodeSamHeader(header, file);
  const content = Buffer.concat([uint32(text.length), text]);
  const { bytes } = makeBlock(BlockType.FileHeader, 0, content, gzipSync(content));
  const room = Math.min(Math.max(text.length, LEAST_PADDING), MOST_PADDING);
  const padding = makeBlock(BlockType.FileHeader, 0, new Uint8Array(room)).bytes;
  const layout = { bodySize: bytes.length + padding.length, blockCount: 2, landmarks: [0, bytes.length] };
  return Buffer.concat([encodeContainerHeader({ ...NO_RECORDS, ...layout }), bytes, padding]);
}
