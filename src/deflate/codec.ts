import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** 0 to 9, or undefined for the default. */
export type Level = number | undefined;

/** Tells whether this thread has the BAM-aware encoder. */
export function hasBamEncoder(): boolean {
  return false;
}

/** Fills `target` exactly from one whole DEFLATE stream, and tells whether the stream was that. */
export function inflateBlock(source: Uint8Array, target: Uint8Array): boolean {
  try {
    const inflated = inflateRawSync(source, { maxOutputLength: target.length + 1 });
    if (inflated.length !== target.length) return false;
    target.set(inflated);
    return true;
  } catch {
    return false;
  }
}

/** Compresses any bytes. The result is valid until the next call. */
export function deflateBlock(source: Uint8Array, level: Level): Uint8Array {
  return deflateRawSync(source, { level: level ?? 6 });
}

/** Compresses `records` from `start` to `end`. `record` is where some record starts. */
export function deflateRecords(
  records: Uint8Array,
  start: number,
  end: number,
  record: number,
  level: Level,
): Uint8Array {
  void record;
  return deflateBlock(records.subarray(start, end), level);
}
