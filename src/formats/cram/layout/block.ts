import { CramFault } from '../faults.js';
import { type Cursor, itf8s, withCrc } from './cursor.js';

/*
 *     method (1) | type (1) | content ID | compressed size | size | compressed bytes | CRC32 (4)
 */
export const enum Method {
  Raw = 0,
  Gzip = 1,
}

export const enum BlockType {
  FileHeader = 0,
  CompressionHeader = 1,
  SliceHeader = 2,
  External = 4,
  Core = 5,
}

export interface Block {
  readonly method: number;
  readonly type: BlockType;
  readonly id: number;
  /** The size of the uncompressed content. */
  readonly size: number;
  readonly compressed: Uint8Array;
  /** The whole block as it is stored in the file. */
  readonly bytes: Uint8Array;
}

/** Reads a block that must be of one of these types, and checks its CRC. */
export function readBlock(cursor: Cursor, ...types: BlockType[]): Block {
  const start = cursor.at;
  const fields = readFields(cursor);
  cursor.checkCrc(start);
  const { method, type, size, compressed } = fields;
  if (!types.includes(type)) throw new CramFault(`a block has type ${type}, where ${types.join(' or ')} is expected`);
  if (method === Method.Raw && size !== compressed.length)
    throw new CramFault('the two sizes of an uncompressed block differ');
  return { ...fields, bytes: cursor.since(start) };
}

export function skipBlock(cursor: Cursor): void {
  readFields(cursor);
  cursor.skipCrc();
}

function readFields(cursor: Cursor): Omit<Block, 'bytes'> {
  const [method, type, id] = [cursor.byte(), cursor.byte(), cursor.itf8()];
  const [compressedSize, size] = [cursor.size(), cursor.size()];
  return { method, type, id, size, compressed: cursor.take(compressedSize) };
}

/** `gzipped` is the gzip-compressed content, which is stored instead if it is smaller. */
export function makeBlock(type: BlockType, id: number, content: Uint8Array, gzipped = content): Block {
  const [method, compressed] = gzipped.length < content.length ? [Method.Gzip, gzipped] : [Method.Raw, content];
  const size = content.length;
  const bytes = withCrc([Uint8Array.of(method, type), itf8s([id, compressed.length, size]), compressed]);
  return { method, type, id, size, compressed, bytes };
}
