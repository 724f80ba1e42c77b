import { readFileSync } from 'node:fs';
import { dissectBam } from '../support/bgzf';
import { BLOCK_CONTENT, DEGENERATE, disguised, recordStreams, stretchOf } from '../support/block-samples';
import { mutate } from '../support/mutation';

export const recordsOf = (file) => Buffer.concat(dissectBam(file).records);

/** Gives a function that draws a block from made-up records, those of `realFiles`, and bytes that are none. */
export function blockSampler(realFiles) {
  const streams = [...recordStreams(1), ...realFiles.map((path) => recordsOf(readFileSync(path)))];
  return (random) => {
    if (random.chance(0.2)) {
      const size = Math.ceil(BLOCK_CONTENT * random.fraction() ** 3) || 1;
      return disguised(random, random.pick(Object.values(DEGENERATE))(random, size));
    }
    const [records, start, end, first] = stretchOf(random, random.pick(streams));
    if (random.chance(0.8)) return [records, start, end, first];
    const damaged = mutate(random, records.subarray(start, end)).subarray(0, BLOCK_CONTENT);
    return [damaged, 0, damaged.length, 0];
  };
}
