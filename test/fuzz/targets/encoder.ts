import { checkRoundTrip } from '../../support/encoder-check';
import { blockSampler } from '../samples';

export function targets({ realFiles }) {
  const sample = blockSampler(realFiles);
  return { encoder: (random) => checkRoundTrip(sample(random), random.pick([undefined, undefined, 1])).length > 0 };
}
