import { gzipSync } from 'node:zlib';
import { type ByteSource, peek } from '../../../base/io/sources/byte-source.js';
import { type ByteString, bufferOf } from '../../../base/support/bytes.js';
import { inMebibytes, LIMITS } from '../../../base/support/limits.js';
import { encodeSamHeader, splitLines } from '../../header/header-encoding.js';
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

/** A zero for each field from the contig to the bases. */
const NO_RECORDS = new Uint8Array(6);

/** What stands before a CRAM's records. */
export interface FileStart {
  readonly definition: Uint8Array;
  readonly header: Header;
  /** All of it, as it stands in the file. */
  readonly bytes: Uint8Array;
}

/** Version 2 has the same fields here, but for the CRCs. */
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
      const header = headerOfLines(linesOf(await contentOf(found.block)), source.name);
      return { definition: bytes.subarray(0, DEFINITION_BYTES), header, bytes: bytes.subarray(0, found.end) };
    }
    throw pastLimit(`the header is larger than ${inMebibytes(LIMITS.headerBytes)}`);
  } catch (error) {
    // No other way could read a header that cannot be unpacked.
    throw placed(error instanceof NeedsDecoding ? new CramFault(error.message) : error, source.name, DEFINITION_BYTES);
  }
}

/** Old writers gave this container too small a size, so it ends no earlier than its last block. */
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
  const text = bufferOf(cursor.take(cursor.uint32()));
  return splitLines(text.includes(0) ? text.subarray(0, text.indexOf(0)) : text);
}

export function encodeHeaderContainer(header: Header, file: string): Uint8Array {
  const text = encodeSamHeader(header, file);
  const content = Buffer.concat([uint32(text.length), text]);
  const { bytes } = makeBlock(BlockType.FileHeader, 0, content, gzipSync(content));
  const container = { bodySize: bytes.length, summary: NO_RECORDS, blockCount: 1, landmarks: [0] };
  return Buffer.concat([encodeContainerHeader(container), bytes]);
}
