import { deflateBlock, type Level } from '../deflate/codec.js';
import { crc32, inflateAll } from '../deflate/inflate.js';
import type { Deflated } from '../deflate/stored.js';
import type { Inflation } from '../deflate/wasm-decoder.js';
import { ByteBuilder, bufferOf, viewOf } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';

/*
 * A BGZF block is a gzip member that states its own size:
 *
 *     1f 8b 08 04 | time, flags, system (6) | extra length (2) | "BC" 02 00 | block size - 1 (2)
 *     DEFLATE stream | CRC32 (4) | inflated size (4)
 */
const MAGIC = 0x04088b1f;
const SIZE_SUBFIELD = 0x00024342;
const EXTRA_START = 12;
const HEADER_BYTES = 18;
const TRAILER_BYTES = 8;

export const LARGEST_BLOCK = 65536;
/** The most bytes that we put in a block. They fit even if they cannot be compressed. */
export const BLOCK_CONTENT = 65280;
/** The empty block that ends every complete BGZF file. */
export const EOF_MARKER = Buffer.from('1f8b08040000000000ff0600424302001b0003000000000000000000', 'hex');
const HEADER = EOF_MARKER.subarray(0, HEADER_BYTES);

export const enum BlockSize {
  NotBgzf = -1,
  /** The data ends before the block's size field. */
  Unknown = 0,
}

/** Returns the compressed size that is stated in the header of the block at `at`. */
export function blockSizeAt(view: DataView, at: number): number {
  if (at + EXTRA_START > view.byteLength) return BlockSize.Unknown;
  if (view.getInt32(at, true) !== MAGIC) return BlockSize.NotBgzf;
  const extraEnd = streamStart(view, at);
  if (extraEnd - at > LARGEST_BLOCK) return BlockSize.NotBgzf;
  if (extraEnd > view.byteLength) return BlockSize.Unknown;
  for (let field = at + EXTRA_START; field + 6 <= extraEnd; field += 4 + view.getUint16(field + 2, true)) {
    if (view.getInt32(field, true) !== SIZE_SUBFIELD) continue;
    const size = view.getUint16(field + 4, true) + 1;
    return at + size > extraEnd + TRAILER_BYTES ? size : BlockSize.NotBgzf;
  }
  return BlockSize.NotBgzf;
}

function streamStart(view: DataView, block: number): number {
  return block + EXTRA_START + view.getUint16(block + EXTRA_START - 2, true);
}

export function inflatedSizeOf(view: DataView, blockEnd: number): number {
  return view.getUint32(blockEnd - 4, true);
}

/** Stands for `size` bytes of contents in a list of blocks that may be copied. It has no data, and is never copied. */
export function placeholderBlock(size: number): Uint8Array {
  const block = Buffer.from(EOF_MARKER);
  block.writeUint32LE(size, block.length - 4);
  return block;
}

/** Whether the block has the standard header, which all readers accept, and is smaller than its contents. */
export function isWorthCopying(view: DataView, block: number, blockEnd: number): boolean {
  const size = blockEnd - block;
  const isPlaceholder = size === EOF_MARKER.length;
  return !isPlaceholder && streamStart(view, block) === block + HEADER_BYTES && size < inflatedSizeOf(view, blockEnd);
}

export function damagedBlock(file: string, offset: number, cause: string): MergeBamError {
  const remedy = 'The file is damaged. Get a new copy of it.';
  return new MergeBamError('CORRUPT_BLOCK', `${file}: the block at byte ${offset} ${cause}. ${remedy}`);
}

/** Decompresses whole `blocks` into `out`, and checks each size and CRC32. They were read at `offset` in `file`. */
export function inflateBlocks(blocks: Uint8Array, out: ByteBuilder, file: string, offset: number): void {
  const view = viewOf(blocks);
  const starts = [0];
  let total = 0;
  for (let end = 0; end < blocks.length; total += inflatedSizeOf(view, end))
    starts.push((end += blockSizeAt(view, end)));
  out.reserve(total);
  const inflations: Inflation[] = [];
  for (let index = 0, at = out.length; index < starts.length - 1; index++) {
    const end = starts[index + 1];
    const stream = blocks.subarray(streamStart(view, starts[index]), end - TRAILER_BYTES);
    inflations.push({ stream, target: out.bytes.subarray(at, (at += inflatedSizeOf(view, end))), crc: undefined });
  }
  inflateAll(inflations);
  inflations.forEach(({ target, crc }, index) => {
    if (crc === view.getUint32(starts[index + 1] - TRAILER_BYTES, true)) return;
    const cause =
      crc === undefined
        ? `cannot be decompressed to its stated size of ${target.length} bytes`
        : 'fails its CRC32 check';
    throw damagedBlock(file, offset + starts[index], cause);
  });
  out.length += total;
}

/** Appends a DEFLATE stream as a BGZF block. The CRC32 is that of the source, so readers notice an encoder bug. */
export function appendBlock(out: ByteBuilder, source: Uint8Array, deflated: Deflated): void {
  const size = deflated.reduce((sum, { length }) => sum + length, HEADER_BYTES + TRAILER_BYTES);
  if (size > LARGEST_BLOCK)
    throw new MergeBamError('INTERNAL', `A block was compressed to ${size} bytes, which is more than BGZF allows.`);
  out.append(HEADER);
  out.view.setUint16(out.length - 2, size - 1, true);
  for (const piece of deflated) out.append(piece);
  out.appendUint32(crc32(source));
  out.appendUint32(source.length);
}

/** Compresses bytes that are not records. */
export function compressBlocks(source: Uint8Array, level: Level, out = new ByteBuilder()): ByteBuilder {
  for (let start = 0; start < source.length; start += BLOCK_CONTENT) {
    const contents = source.subarray(start, start + BLOCK_CONTENT);
    appendBlock(out, contents, deflateBlock(contents, level));
  }
  return out;
}

export function isEofMarker(bytes: Uint8Array): boolean {
  return bufferOf(bytes).equals(EOF_MARKER);
}
