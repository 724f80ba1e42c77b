import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { crc32 } from '../../dist/formats/deflate/inflate.js';
import { seededRandom } from '../support/random';

test("the folded CRC32 is gzip's, at any length", () => {
  const bytes = seededRandom(3).bytes(65536);
  for (let length = bytes.length; length >= 0; length -= 37) {
    const piece = bytes.subarray(bytes.length - length);
    expect(crc32(piece)).toBe(gzipSync(piece, { level: 0 }).subarray(-8).readUInt32LE());
  }
});
