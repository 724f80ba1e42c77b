/** The numbers by which JavaScript and WebAssembly describe a DEFLATE stream that is to be decompressed. */
export const enum StreamField {
  /** The stream's offsets in PACKED. */
  Start,
  End,
  /** The address and the size of its contents. */
  Target,
  Size,
  /** The results. A stream is valid only if it gives exactly that size. */
  IsValid,
  Crc,
  Width,
}

/** The length of the list. */
export const MOST_STREAMS = 64;
