import { inflateAll } from '../../dist/formats/deflate/inflate.js';

/** Gives what our inflater makes of a stream with this stated size, or undefined if it refuses the stream. */
export function inflateOne(stream, size) {
  const inflation = { stream, target: Buffer.alloc(size), crc: undefined };
  inflateAll([inflation]);
  return inflation.crc === undefined ? undefined : inflation.target;
}
