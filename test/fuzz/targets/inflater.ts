import assert from 'node:assert';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { inflateBlock } from '../../../dist/formats/deflate/inflate.js';
import { mutate } from '../../support/mutation';
import { blockSampler } from '../samples';

/** Our inflater must take and refuse what zlib does. Tells whether the stream was good. */
function checkInflater(stream, size) {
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

export function targets({ realFiles }) {
  const sample = blockSampler(realFiles);
  return {
    inflater: (random) => {
      const [records, start, end] = sample(random);
      const source = records.subarray(start, Math.min(end, start + 3000));
      const stream = deflateRawSync(source, {
        level: random.below(10),
        strategy: random.below(5),
        memLevel: random.between(1, 9),
      });
      return checkInflater(random.chance(0.8) ? mutate(random, stream) : stream, source.length);
    },
  };
}
