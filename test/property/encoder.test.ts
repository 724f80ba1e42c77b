import { deflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { hasBamEncoder } from '../../dist/formats/deflate/codec.js';
import { BLOCK_CONTENT, DEGENERATE, disguised, recordStreams, stretchOf } from '../support/block-samples';
import { checkRoundTrip } from '../support/encoder-check';
import { seededRandom } from '../support/random';

const streams = recordStreams(2);

test('the BAM-aware encoder is what these tests run', () => {
  expect(hasBamEncoder()).toBe(true);
});

test.for(Object.keys(DEGENERATE))('a block of %s inflates to itself', (kind) => {
  const random = seededRandom(1);
  for (const size of [1, 2, 3, 4, 257, 258, 259, 32768, 32769, BLOCK_CONTENT]) {
    for (let round = 0; round < 8; round++) {
      const stream = checkRoundTrip(disguised(random, DEGENERATE[kind](random, size)), round % 2 ? 1 : undefined);
      if (kind === 'one symbol') expect(stream.length).toBeLessThan(40 + size / 100);
    }
  }
});

test('whole, partial and giant records inflate to themselves, and no block depends on the last', () => {
  const random = seededRandom(2);
  const samples = streams.flatMap((records) => Array.from({ length: 60 }, () => stretchOf(random, records)));
  for (const level of [undefined, 1]) {
    const forwards = samples.map((sample) => checkRoundTrip(sample, level));
    const backwards = samples.toReversed().map((sample) => checkRoundTrip(sample, level));
    expect(Buffer.concat(backwards.reverse()).equals(Buffer.concat(forwards))).toBe(true);
  }
});

test("each kind of read compresses to near zlib's default", () => {
  for (const records of streams) {
    const ours = checkRoundTrip([records, 0, BLOCK_CONTENT, 0], undefined);
    expect(ours.length / deflateRawSync(records.subarray(0, BLOCK_CONTENT)).length).toBeLessThan(1.1);
  }
});
