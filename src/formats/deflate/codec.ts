import { deflateRawSync } from 'node:zlib';
import { type Section, sectionsOfRecords, sectionsOfText } from './sections.js';
import { type Deflated, storedIfSmaller, storedStream } from './stored.js';
import { WasmEncoder } from './wasm-encoder.js';
import { startOnce } from './wasm-module.js';

/** 0 to 9, or undefined for the default. */
export type Level = number | undefined;

const DEFAULT_LEVEL = 6;
/** For files that are soon read again and deleted. */
export const FAST_LEVEL = 1;

const wasmEncoder = startOnce('encoder', WasmEncoder);

/** Tells whether this thread has the BAM-aware encoder. */
export function hasBamEncoder(): boolean {
  return wasmEncoder() !== undefined;
}

/** Compresses the contents of a BGZF block. The result is at most five bytes larger, and valid until the next call. */
export function deflateBlock(source: Uint8Array, level: Level): Deflated {
  return deflate(source, () => sectionsOfText(source), level);
}

/** Like `deflateBlock`, for the bytes of BAM `records` from `start` to `end`. A record starts at offset `record`. */
export function deflateRecords(
  records: Uint8Array,
  start: number,
  end: number,
  record: number,
  level: Level,
): Deflated {
  return deflate(records.subarray(start, end), () => sectionsOfRecords(records, start, end, record), level);
}

function deflate(source: Uint8Array, sectionsOf: () => Section[], level = DEFAULT_LEVEL): Deflated {
  if (level === 0 || source.length === 0) return storedStream(source);
  return storedIfSmaller(
    wasmEncoder()?.deflate(source, sectionsOf, level) ?? deflateRawSync(source, { level }),
    source,
  );
}
