import assert from 'node:assert';
import { inflateRawSync } from 'node:zlib';
import { inflateRaw } from 'pako';
import { deflateRecords, inflateBlock } from '../../dist/formats/deflate/codec.js';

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

/** Our inflater must take and refuse what zlib does. Tells whether the stream was good. */
export function checkInflater(stream, size) {
  let expected;
  try {
    expected = inflateRawSync(stream, { maxOutputLength: size + 1 });
  } catch {
    // The stream is damaged.
  }
  const ours = Buffer.alloc(size);
  const isGood = inflateBlock(stream, ours);
  assert.equal(isGood, expected?.length === size, 'our inflater and node:zlib disagree on whether the stream is good');
  assert(!isGood || ours.equals(expected), 'our inflater gives other bytes than node:zlib');
  return isGood;
}
