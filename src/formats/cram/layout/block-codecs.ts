import { constants, gunzipSync } from 'node:zlib';
import type { CramFile } from '@gmod/cram';
import { messageOf } from '../../../base/support/errors.js';
import { inMebibytes, LIMITS } from '../../../base/support/limits.js';
import { CramFault, NeedsDecoding, pastLimit } from '../faults.js';
import { type Block, Method } from './block.js';
import { Cursor } from './cursor.js';
import { decodeRans } from './rans.js';

/** The compression methods, indexed by their number in a block, with the names that @gmod/cram uses. */
const METHODS = ['raw', 'gzip', 'bzip2', 'lzma', 'rans', 'rans4x16', 'arith', 'fqzcomp', 'tok3'] as const;

const RANS_BYTES_BEFORE_SIZE = 5;
const STATES_NO_SIZE = 0x10;

let decoders: Promise<CramFile> | undefined;

export async function contentOf(block: Block): Promise<Uint8Array> {
  const { method, size, compressed } = block;
  // htsjdk writes empty blocks that their codec would refuse.
  if (size === 0) return new Uint8Array(0);
  if (method === Method.Raw) return compressed;
  if (Math.max(size, sizeClaimedWithin(block)) > LIMITS.cramBlockBytes) {
    throw pastLimit(`a block holds more than ${inMebibytes(LIMITS.cramBlockBytes)}`);
  }
  if (method === Method.Gzip) return gunzip(block);
  if (method >= METHODS.length) throw new NeedsDecoding(`a block uses the unknown compression method ${method}`);
  try {
    if (METHODS[method] === 'rans') return decodeRans(compressed, size);
    // The package offers its decoders only as a method of CramFile. The path is never opened.
    decoders ??= import('@gmod/cram').then(({ CramFile }) => new CramFile({ path: 'unused' }));
    return await (await decoders)._uncompress(METHODS[method], compressed, size);
  } catch (error) {
    throw new NeedsDecoding(`a ${METHODS[method]} block could not be decompressed (${messageOf(error)})`);
  }
}

/** CRAM's own codecs repeat the size in their data, and their decoders allocate that much memory at once. */
function sizeClaimedWithin({ method, compressed }: Block): number {
  const cursor = new Cursor(compressed, 'a block');
  switch (METHODS[method]) {
    case 'rans':
      cursor.take(RANS_BYTES_BEFORE_SIZE);
      return cursor.uint32();
    case 'rans4x16':
    case 'arith':
      return cursor.byte() & STATES_NO_SIZE ? 0 : cursor.uint7();
    case 'tok3':
      return cursor.uint32();
    default:
      return 0;
  }
}

function gunzip({ compressed, size }: Block): Uint8Array {
  let content;
  try {
    content = gunzipSync(compressed, { maxOutputLength: size, chunkSize: Math.max(size + 1, constants.Z_MIN_CHUNK) });
  } catch (error) {
    throw new CramFault(`a gzip block cannot be decompressed (${messageOf(error)})`);
  }
  if (content.length < size) throw new CramFault(`a block holds ${content.length} bytes, but its header says ${size}`);
  return content;
}
