import zlib, { inflateRawSync } from 'node:zlib';
import { copyBytes } from '../../base/support/bytes.js';
import { storedContents } from './stored.js';
import { decoderModule } from './wasm-decoder.js';

/** Room for a whole block, so that zlib gives its result in one piece. */
const ZLIB_CHUNK = 66000;

export function crc32(bytes: Uint8Array): number {
  if (bytes.length === 0) return 0;
  return decoderModule()?.crc32(bytes) ?? crc32WithZlib(bytes);
}

/** Node has zlib.crc32 from 20.15 on. Before that, a gzip trailer gives the same number. */
function crc32WithZlib(bytes: Uint8Array): number {
  return Object.hasOwn(zlib, 'crc32')
    ? zlib.crc32(bytes)
    : zlib.gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE();
}

/** Decompresses a DEFLATE stream into `target`. Returns false if it is invalid or does not fill `target` exactly. */
export function inflateBlock(source: Uint8Array, target: Uint8Array): boolean {
  const stored = storedContents(source);
  if (stored?.length !== target.length)
    return decoderModule()?.inflate(source, target) ?? inflateWithZlib(source, target);
  copyBytes(stored, target, 0);
  return true;
}

function inflateWithZlib(source: Uint8Array, target: Uint8Array): boolean {
  try {
    const inflated = inflateRawSync(source, { maxOutputLength: target.length + 1, chunkSize: ZLIB_CHUNK });
    if (inflated.length !== target.length) return false;
    copyBytes(inflated, target, 0);
    return true;
  } catch {
    return false;
  }
}
