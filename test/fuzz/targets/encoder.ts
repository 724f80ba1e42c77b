import assert from 'node:assert';
import { checkRoundTrip, compress } from '../../support/encoder-check';
import { blockSampler } from '../samples';

/** The default most often, and the two that take ten times as long least. */
const LEVELS = [...[1, 2, 3, 4, 5, 7].flatMap((level) => [level, level]), ...Array(6).fill(undefined), 8, 9];

export function targets({ realFiles }) {
  const draw = blockSampler(realFiles);
  return {
    encoder: (random) => {
      const [sample, level] = [draw(random), random.pick(LEVELS)];
      const stream = checkRoundTrip(sample, level, { withPako: random.chance(0.1) });
      if (random.chance(0.1)) {
        compress(draw(random), random.pick(LEVELS));
        assert(stream.equals(compress(sample, level)), 'the stream depends on the block before');
      }
      return true;
    },
  };
}
