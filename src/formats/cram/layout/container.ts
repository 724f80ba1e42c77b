import { inMebibytes, LIMITS } from '../../../base/support/limits.js';
import { CramFault, pastLimit } from '../faults.js';
import { BlockType, makeBlock, readBlock } from './block.js';
import { contentOf } from './block-codecs.js';
import { CompressionHeader } from './compression-header.js';
import { Cursor, itf8List, itf8s, uint32, withCrc } from './cursor.js';
import { encodeSlice, readSlice, type Slice } from './slice.js';

/*
 *     header: size of the body (4) | contig | start | span | records | record counter | bases |
 *             block count | landmarks | CRC of all that (4)
 *     body:   compression header block | slices, each at its landmark
 */
export interface ContainerHeader {
  readonly bodySize: number;
  /** These three as a slice gives them. */
  readonly contig: number;
  readonly start: number;
  readonly span: number;
  readonly records: number;
  /** The bytes from the contig to the bases. */
  readonly summary: Uint8Array;
  /** htsjdk leaves out the compression and slice headers, so this cannot be checked. */
  readonly blockCount: number;
  readonly landmarks: readonly number[];
}

export interface Container {
  readonly header: ContainerHeader;
  readonly compression: CompressionHeader;
  readonly slices: readonly Slice[];
  /** All of it, as it stands in the file. */
  readonly bytes: Uint8Array;
}

/** The empty container that ends a file of version 3. */
export const EOF_MARKER = Buffer.from(
  '0f000000ffffffff0fe0454f4600000000010005bdd94f0001000606010001000100ee63014b',
  'hex',
);

export function readContainerHeader(cursor: Cursor): ContainerHeader {
  const from = cursor.at;
  const bodySize = cursor.uint32();
  const summaryStart = cursor.at;
  const [contig, start, span, records] = [cursor.itf8(), cursor.itf8(), cursor.itf8(), cursor.size()];
  cursor.skipLtf8();
  cursor.skipLtf8();
  const summary = cursor.since(summaryStart);
  const [blockCount, landmarks] = [cursor.size(), cursor.itf8List()];
  cursor.checkCrc(from);
  if (bodySize > LIMITS.cramContainerBytes) throw pastLimit(`it is over ${inMebibytes(LIMITS.cramContainerBytes)}`);
  if (records > LIMITS.cramContainerRecords) throw pastLimit(`it claims ${records} records`);
  return { bodySize, contig, start, span, records, summary, blockCount, landmarks };
}

/** Reads the container of records that `bytes` start with, and checks its CRCs, landmarks and counts. */
export async function readContainer(bytes: Uint8Array): Promise<Container> {
  const cursor = new Cursor(bytes, 'its header');
  const header = readContainerHeader(cursor);
  const body = new Cursor(cursor.take(header.bodySize), 'a block');
  const compression = CompressionHeader.read(await contentOf(readBlock(body, BlockType.CompressionHeader)));
  const slices: Slice[] = [];
  for (const landmark of header.landmarks) {
    if (landmark !== body.at) throw new CramFault(`a landmark is ${landmark}, and its slice starts at ${body.at}`);
    slices.push(await readSlice(body));
  }
  if (body.left > 0) throw new CramFault(`its last ${body.left} bytes belong to no slice`);
  const records = slices.reduce((sum, slice) => sum + slice.records, 0);
  if (records !== header.records) {
    throw new CramFault(`it claims ${header.records} records, and its slices claim ${records}`);
  }
  return { header, compression, slices, bytes: cursor.since(0) };
}

/** The pieces of a container, and the header among them. */
export interface EncodedContainer {
  readonly header: ContainerHeader;
  readonly pieces: readonly Uint8Array[];
}

/** The same records as `old` has, stored in another way. */
export function encodeContainer(
  old: ContainerHeader,
  compression: CompressionHeader,
  slices: readonly Slice[],
): EncodedContainer {
  const blocks = [makeBlock(BlockType.CompressionHeader, 0, compression.encode()).bytes];
  const landmarks: number[] = [];
  let bodySize = blocks[0].length;
  for (const slice of slices) {
    landmarks.push(bodySize);
    for (const block of encodeSlice(slice)) {
      blocks.push(block);
      bodySize += block.length;
    }
  }
  const header = { ...old, bodySize, blockCount: blocks.length, landmarks };
  return { header, pieces: [encodeContainerHeader(header), ...blocks] };
}

export function encodeContainerHeader(
  header: Omit<ContainerHeader, 'contig' | 'start' | 'span' | 'records'>,
): Uint8Array {
  return withCrc([uint32(header.bodySize), header.summary, itf8s([header.blockCount]), itf8List(header.landmarks)]);
}
