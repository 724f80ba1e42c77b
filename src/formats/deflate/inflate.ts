import zlib, { inflateRawSync } from 'node:zlib';
import { copyBytes } from '../../base/support/bytes.js';
import { orNothing } from '../../base/support/errors.js';
import { storedContents } from './stored.js';
import { decoderModule, type Inflation } from './wasm-decoder.js';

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

/** Decompresses each stream into its target, and sets its `crc`. Several streams together are faster than one by one. */
export function inflateAll(inflations: readonly Inflation[]): void {
  const compressed: Inflation[] = [];
  for (const each of inflations) {
    const stored = storedContents(each.stream);
    if (stored) accept(each, stored);
    else compressed.push(each);
  }
  const decoder = decoderModule();
  if (decoder) decoder.inflate(compressed);
  else for (const each of compressed) accept(each, inflateWithZlib(each));
}

function accept(inflation: Inflation, contents: Uint8Array | undefined): void {
  if (contents?.length !== inflation.target.length) return;
  copyBytes(contents, inflation.target, 0);
  inflation.crc = crc32(inflation.target);
}

function inflateWithZlib({ stream, target }: Inflation): Uint8Array | undefined {
  return orNothing(() => inflateRawSync(stream, { maxOutputLength: target.length + 1, chunkSize: ZLIB_CHUNK }));
}
