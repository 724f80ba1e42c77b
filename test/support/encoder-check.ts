import assert from 'node:assert';
import { inflateRawSync } from 'node:zlib';
import { inflateRaw } from 'pako';
import { deflateBlock, deflateRecords } from '../../dist/formats/deflate/codec.js';
import { inflateOne } from './inflate';

/** A sample with no `record` is bytes that are no records. */
export function compress([records, start, end, record], level) {
  if (record === undefined) return Buffer.concat(deflateBlock(records.subarray(start, end), level));
  return Buffer.concat(deflateRecords(records, start, end, record, level));
}

/** Compresses a sample, and has three inflaters give it back, or the two fast ones. Gives the stream. */
export function checkRoundTrip(sample, level, { withPako = true } = {}) {
  const [records, start, end] = sample;
  const source = records.subarray(start, end);
  const stream = compress(sample, level);
  const { buffer, engine } = inflateRawSync(stream, { info: true, chunkSize: source.length + 64 });
  assert(stream.length <= source.length + 5, 'the stream is larger than a stored block');
  assert(source.equals(buffer) && engine.bytesWritten === stream.length, 'node:zlib gives other bytes');
  if (withPako) assert(source.equals(inflateRaw(stream)), 'pako gives other bytes');
  assert(inflateOne(stream, source.length)?.equals(source), 'our inflater gives other bytes');
  return stream;
}
