import zlib, { deflateRawSync, inflateRawSync } from 'node:zlib';
import { type Deflated, storedIfSmaller, storedStream } from './stored.js';
import { WasmCodec } from './wasm-codec.js';

/** 0 to 9, or undefined for the default. */
export type Level = number | undefined;

const DEFAULT_ZLIB_LEVEL = 6;
/** Room for a whole block, so that zlib gives its result in one piece. */
const ZLIB_CHUNK = 66000;
const WORTH_FOLDING = 16384;

let loaded: { codec: WasmCodec | undefined } | undefined;

function wasmCodec(): WasmCodec | undefined {
  return (loaded ??= { codec: WasmCodec.load() }).codec;
}

/** Tells whether this thread has the BAM-aware encoder. */
export function hasBamEncoder(): boolean {
  return wasmCodec() !== undefined;
}

/** Of up to 65,536 bytes. */
export function crc32(bytes: Uint8Array): number {
  if (bytes.length === 0) return 0;
  // Node has zlib.crc32 from 20.15 on. Before that, a gzip trailer gives the same number.
  if (!Object.hasOwn(zlib, 'crc32')) return zlib.gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE();
  const folded = bytes.length >= WORTH_FOLDING ? wasmCodec()?.foldForCrc(bytes) : undefined;
  return folded ? zlib.crc32(folded, 0xffffffff) : zlib.crc32(bytes);
}

/** Fills `target` exactly from one whole DEFLATE stream, and tells whether the stream was that. */
export function inflateBlock(source: Uint8Array, target: Uint8Array): boolean {
  return wasmCodec()?.inflate(source, target) ?? inflateWithZlib(source, target);
}

function inflateWithZlib(source: Uint8Array, target: Uint8Array): boolean {
  try {
    const inflated = inflateRawSync(source, { maxOutputLength: target.length + 1, chunkSize: ZLIB_CHUNK });
    if (inflated.length !== target.length) return false;
    target.set(inflated);
    return true;
  } catch {
    return false;
  }
}

/** Compresses up to 65,535 bytes of any kind, to at most five bytes more. */
export function deflateBlock(source: Uint8Array, level: Level): Deflated {
  if (level === 0) return storedStream(source);
  return storedIfSmaller(deflateRawSync(source, { level: level ?? DEFAULT_ZLIB_LEVEL }), source);
}

/**
 * As `deflateBlock`, for BAM `records` from `start` to `end`. `record` is where the first or second of them starts.
 * The result is valid until the next call.
 */
export function deflateRecords(
  records: Uint8Array,
  start: number,
  end: number,
  record: number,
  level: Level,
): Deflated {
  const source = records.subarray(start, end);
  const codec = (level ?? 1) === 1 && end > start ? wasmCodec() : undefined;
  if (!codec) return deflateBlock(source, level);
  return storedIfSmaller(codec.deflate(records, start, end, record, level === 1), source);
}
