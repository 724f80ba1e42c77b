/** The most that one stored block holds, and so the most that is compressed in one call. */
export const LARGEST_SOURCE = 65535;
const HEADER_BYTES = 5;
const LAST_STORED_BLOCK = 1;

/** A DEFLATE stream in pieces, which spares a stored block a copy. */
export type Deflated = readonly Uint8Array[];

/** A stream that holds `source` as it is. */
export function storedStream(source: Uint8Array): Deflated {
  const { length } = source;
  return [Uint8Array.of(LAST_STORED_BLOCK, length, length >> 8, ~length, ~length >> 8), source];
}

/** Returns the contents of a stream that is a single stored block, as in uncompressed BAM, and otherwise undefined. */
export function storedContents(stream: Uint8Array): Uint8Array | undefined {
  if (stream[0] !== LAST_STORED_BLOCK || stream.length < HEADER_BYTES) return undefined;
  const [length, complement] = [stream[1] | (stream[2] << 8), stream[3] | (stream[4] << 8)];
  const isValid = length === stream.length - HEADER_BYTES && length + complement === LARGEST_SOURCE;
  return isValid ? stream.subarray(HEADER_BYTES) : undefined;
}

export function storedIfSmaller(deflated: Uint8Array, source: Uint8Array): Deflated {
  return deflated.length <= HEADER_BYTES + source.length ? [deflated] : storedStream(source);
}
