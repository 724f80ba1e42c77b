import { CramFault } from '../faults.js';
import { type Block, BlockType, makeBlock, readBlock } from './block.js';
import { contentOf } from './block-codecs.js';
import { Cursor, itf8List, itf8s, ltf8 } from './cursor.js';

/*
 *     header block: contig | start | span | records | record counter | block count | content IDs |
 *                   ID of the embedded reference | MD5 of the reference (16) | tags
 *     then the core block, and the external blocks
 */
export const SEVERAL_CONTIGS = -2;

/** The fields that the headers of slices and of containers have in common. */
export interface RecordSummary {
  /** The number of an @SQ line, -1 for unplaced reads, or SEVERAL_CONTIGS. */
  readonly contig: number;
  /** 1-based. */
  readonly start: number;
  readonly span: number;
  readonly records: number;
  /** How many records come before these in the file. Readers use it to name reads that have no stored name. */
  readonly recordCounter: bigint;
}

export interface Slice extends RecordSummary {
  readonly contentIds: readonly number[];
  readonly embeddedReference: number;
  /** Whether the header has an MD5 of the reference. All zeros mean that it has none. */
  readonly hasReferenceSum: boolean;
  /** The header's bytes after the content IDs. */
  readonly headerTail: Uint8Array;
  readonly blocks: readonly Block[];
}

const MD5_BYTES = 16;

export function readRecordSummary(cursor: Cursor): RecordSummary {
  const [contig, start, span, records] = [cursor.itf8(), cursor.itf8(), cursor.itf8(), cursor.size()];
  return { contig, start, span, records, recordCounter: cursor.ltf8() };
}

export function encodeRecordSummary({ contig, start, span, records, recordCounter }: RecordSummary): Uint8Array {
  return Buffer.concat([itf8s([contig, start, span, records]), ltf8(recordCounter)]);
}

export async function readSlice(body: Cursor): Promise<Slice> {
  const header = new Cursor(await contentOf(readBlock(body, BlockType.SliceHeader)), 'a slice header');
  const summary = readRecordSummary(header);
  const [blockCount, contentIds] = [header.size(), header.itf8List()];
  const headerTail = header.bytes.subarray(header.at);
  const embeddedReference = header.itf8();
  const hasReferenceSum = header.take(MD5_BYTES).some((byte) => byte !== 0);
  const blocks: Block[] = [];
  while (blocks.length < blockCount) blocks.push(readBlock(body, BlockType.External, BlockType.Core));
  const ids = blocks.filter(({ type }) => type === BlockType.External).map(({ id }) => id);
  if (new Set(ids).size < ids.length) throw new CramFault('two blocks of a slice have the same content ID');
  return { ...summary, contentIds, embeddedReference, hasReferenceSum, headerTail, blocks };
}

/** The slice without the external blocks that have these IDs, and with `added` as its last block. */
export function withBlocks(slice: Slice, dropped: readonly number[], added: Block | undefined): Slice {
  const blocks = slice.blocks.filter(({ type, id }) => type !== BlockType.External || !dropped.includes(id));
  const contentIds = slice.contentIds.filter((id) => !dropped.includes(id));
  return {
    ...slice,
    blocks: added ? [...blocks, added] : blocks,
    contentIds: added ? [...contentIds, added.id] : contentIds,
  };
}

export function encodeSlice(slice: Slice): Uint8Array[] {
  const { headerTail, contentIds, blocks } = slice;
  const header = Buffer.concat([encodeRecordSummary(slice), itf8s([blocks.length]), itf8List(contentIds), headerTail]);
  return [makeBlock(BlockType.SliceHeader, 0, header), ...blocks].map(({ bytes }) => bytes);
}
