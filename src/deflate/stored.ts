/** The most that one stored block holds, and so the most that is compressed in one call. */
export const LARGEST_SOURCE = 65535;
const HEADER_BYTES = 5;
const LAST_STORED_BLOCK = 1;

const stream = Buffer.alloc(HEADER_BYTES + LARGEST_SOURCE);

/** A DEFLATE stream that holds `source` as it is. Valid until the next call. */
export function storedStream(source: Uint8Array): Uint8Array {
  stream[0] = LAST_STORED_BLOCK;
  stream.writeUInt16LE(source.length, 1);
  stream.writeUInt16LE(source.length ^ 0xffff, 3);
  stream.set(source, HEADER_BYTES);
  return stream.subarray(0, HEADER_BYTES + source.length);
}

export function storedIfSmaller(deflated: Uint8Array, source: Uint8Array): Uint8Array {
  return deflated.length <= HEADER_BYTES + source.length ? deflated : storedStream(source);
}
