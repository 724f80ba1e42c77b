import { deflateRawSync } from 'node:zlib';
import { type Deflated, storedIfSmaller, storedStream } from './stored.js';
import { WasmEncoder } from './wasm-encoder.js';
import { startOnce } from './wasm-module.js';

/** 0 to 9, or undefined for the default. */
export type Level = number | undefined;

const DEFAULT_ZLIB_LEVEL = 6;

const wasmEncoder = startOnce('encoder', WasmEncoder);

/** Tells whether this thread has the BAM-aware encoder. */
export function hasBamEncoder(): boolean {
  return wasmEncoder() !== undefined;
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
  const codec = (level ?? 1) === 1 && end > start ? wasmEncoder() : undefined;
  if (!codec) return deflateBlock(source, level);
  return storedIfSmaller(codec.deflate(records, start, end, record, level === 1), source);
}
