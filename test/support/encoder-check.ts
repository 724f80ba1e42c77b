import assert from 'node:assert';
import { inflateRawSync } from 'node:zlib';
import { inflateRaw } from 'pako';
import { deflateRecords } from '../../dist/formats/deflate/codec.js';
import { inflateBlock } from '../../dist/formats/deflate/inflate.js';

/** Compresses a sample, and has three inflaters give it back. Gives the stream. */
export function checkRoundTrip([records, start, end, record], level) {
  const source = records.subarray(start, end);
  const stream = Buffer.concat(deflateRecords(records, start, end, record, level));
  const ours = Buffer.alloc(source.length);
  const { buffer, engine } = inflateRawSync(stream, { info: true });
  assert(stream.length <= source.length + 5, 'the stream is larger than a stored block');
  assert(source.equals(buffer) && engine.bytesWritten === stream.length, 'node:zlib gives other bytes');
  assert(source.equals(inflateRaw(stream)), 'pako gives other bytes');
  assert(inflateBlock(stream, ours) && source.equals(ours), 'our inflater gives other bytes');
  return stream;
}
