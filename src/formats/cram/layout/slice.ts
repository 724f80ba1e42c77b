import { CramFault } from '../faults.js';
import { type Block, BlockType, makeBlock, readBlock } from './block.js';
import { contentOf } from './block-codecs.js';
import { Cursor, itf8List, itf8s } from './cursor.js';

/*
 *     header block: contig | start | span | records | record counter | block count | content IDs |
 *                   ID of the embedded reference | MD5 of the reference (16) | tags
 *     then the core block, and the external blocks
 */
export const SEVERAL_CONTIGS = -2;

export interface Slice {
  /** -1 for reads with no place, or SEVERAL_CONTIGS. */
  readonly contig: number;
  /** From 1. */
  readonly start: number;
  readonly span: number;
  readonly records: number;
  readonly contentIds: readonly number[];
  readonly embeddedReference: number;
  /** An MD5 of zeros is none. */
  readonly hasReferenceSum: boolean;
  /** The header's bytes before the block count, and after the content IDs. */
  readonly opening: Uint8Array;
  readonly closing: Uint8Array;
  readonly blocks: readonly Block[];
}

const MD5_BYTES = 16;

export async function readSlice(body: Cursor): Promise<Slice> {
  const header = new Cursor(await contentOf(readBlock(body, BlockType.SliceHeader)), 'a slice header');
  const [contig, start, span, records] = [header.itf8(), header.itf8(), header.itf8(), header.size()];
  header.skipLtf8();
  const opening = header.since(0);
  const [blockCount, contentIds] = [header.size(), header.itf8List()];
  const closing = header.bytes.subarray(header.at);
  const embeddedReference = header.itf8();
  const hasReferenceSum = header.take(MD5_BYTES).some((byte) => byte !== 0);
  const blocks: Block[] = [];
  while (blocks.length < blockCount) blocks.push(readBlock(body, BlockType.External, BlockType.Core));
  const ids = blocks.filter(({ type }) => type === BlockType.External).map(({ id }) => id);
  if (new Set(ids).size < ids.length) throw new CramFault('two blocks of a slice have the same content ID');
  return { contig, start, span, records, contentIds, embeddedReference, hasReferenceSum, opening, closing, blocks };
}

/** The slice without the external blocks that have these IDs, and with another at its end. */
export function withBlocks(slice: Slice, dropped: readonly number[], added: Block | undefined): Slice {
  const blocks = slice.blocks.filter(({ type, id }) => type !== BlockType.External || !dropped.includes(id));
  const contentIds = slice.contentIds.filter((id) => !dropped.includes(id));
  return {
    ...slice,
    blocks: added ? [...blocks, added] : blocks,
    contentIds: added ? [...contentIds, added.id] : contentIds,
  };
}

export function encodeSlice({ opening, closing, contentIds, blocks }: Slice): Uint8Array[] {
  const header = Buffer.concat([opening, itf8s([blocks.length]), itf8List(contentIds), closing]);
  return [makeBlock(BlockType.SliceHeader, 0, header), ...blocks].map(({ bytes }) => bytes);
}
