import { inMebibytes, LIMITS } from '../../../base/support/limits.js';
import { CramFault, pastLimit } from '../faults.js';
import { BlockType, makeBlock, readBlock } from './block.js';
import { contentOf } from './block-codecs.js';
import { CompressionHeader } from './compression-header.js';
import { Cursor, itf8List, itf8s, ltf8, uint32, withCrc } from './cursor.js';
import {
  encodeRecordSummary,
  encodeSlice,
  readRecordSummary,
  readSlice,
  type RecordSummary,
  type Slice,
} from './slice.js';

/*
 *     header: size of the body (4) | contig | start | span | records | record counter | bases |
 *             block count | landmarks | CRC32 (4)
 *     body:   compression header block | slices, each at its landmark
 */
export interface ContainerHeader extends RecordSummary {
  readonly bodySize: number;
  readonly bases: bigint;
  /** htsjdk leaves out the compression and slice headers, so this cannot be checked. */
  readonly blockCount: number;
  readonly landmarks: readonly number[];
}

export interface ContainerParts {
  readonly header: ContainerHeader;
  readonly compression: CompressionHeader;
  readonly slices: readonly Slice[];
}

export interface Container extends ContainerParts {
  /** The whole container as it is stored in the file. */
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
  const summary = readRecordSummary(cursor);
  const [bases, blockCount, landmarks] = [cursor.ltf8(), cursor.size(), cursor.itf8List()];
  cursor.checkCrc(from);
  if (bodySize > LIMITS.cramContainerBytes)
    throw pastLimit(`it is larger than ${inMebibytes(LIMITS.cramContainerBytes)}`);
  if (summary.records > LIMITS.cramContainerRecords) throw pastLimit(`it has ${summary.records} records`);
  return { bodySize, ...summary, bases, blockCount, landmarks };
}

/** Reads the container of records that `bytes` start with, and checks its CRCs, landmarks and counts. */
export async function readContainer(bytes: Uint8Array): Promise<Container> {
  const cursor = new Cursor(bytes, 'its header');
  const header = readContainerHeader(cursor);
  const body = new Cursor(cursor.take(header.bodySize), 'a block');
  const compression = CompressionHeader.read(await contentOf(readBlock(body, BlockType.CompressionHeader)));
  const slices: Slice[] = [];
  for (const landmark of header.landmarks) {
    if (landmark !== body.at) throw new CramFault(`a landmark is ${landmark}, but its slice starts at ${body.at}`);
    slices.push(await readSlice(body));
  }
  if (body.left > 0) throw new CramFault(`its last ${body.left} bytes belong to no slice`);
  const records = slices.reduce((sum, slice) => sum + slice.records, 0);
  if (records !== header.records) {
    throw new CramFault(`its header says that it has ${header.records} records, but its slices have ${records}`);
  }
  return { header, compression, slices, bytes: cursor.since(0) };
}

/** A container's bytes in pieces, and its header as they state it. */
export interface EncodedContainer {
  readonly header: ContainerHeader;
  readonly pieces: readonly Uint8Array[];
}

/** The container with its record counters set for a file in which `recordCounter` records come before it. */
export function withRecordCounter(container: ContainerParts, recordCounter: bigint): ContainerParts {
  let next = recordCounter;
  const slices = container.slices.map((slice) => {
    const renumbered = { ...slice, recordCounter: next };
    next += BigInt(slice.records);
    return renumbered;
  });
  return { header: { ...container.header, recordCounter }, compression: container.compression, slices };
}

/** Encodes a container. The body size, block count and landmarks of its header are computed again. */
export function encodeContainer({ header: old, compression, slices }: ContainerParts): EncodedContainer {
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

export function encodeContainerHeader(header: ContainerHeader): Uint8Array {
  const { bodySize, bases, blockCount, landmarks } = header;
  return withCrc([
    uint32(bodySize),
    encodeRecordSummary(header),
    ltf8(bases),
    itf8s([blockCount]),
    itf8List(landmarks),
  ]);
}
