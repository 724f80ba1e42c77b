import { expect } from 'vitest';
import { NeedsDecoding } from '../../dist/formats/cram/faults.js';
import { orderOf } from '../../dist/pipeline/cram/slice-order.js';
import { buildCram } from '../support/cram';
import { forSeeds } from '../support/generators';
import { HEADER } from '../support/records';
import { test } from '../support/workspace';

const OPTIONS = { sample: 'S', index: true, overwrite: true };
const cram = (at, containers) => at.write('in.cram', buildCram([...HEADER, '@RG\tID:a'], containers));
const placed = (position, contig = 0) => ({ name: 'r', contig, position });

test('a repair names the first two reads that are out of order, wherever slices and containers end', ({ at }) =>
  forSeeds(25, async (random) => {
    const positions = Array.from({ length: 9 }, (_, index) => 100 + 10 * index);
    const first = random.between(1, 8);
    positions[first] -= 15;
    if (first < 7) positions[random.between(first + 2, 8)] = 5;
    const containers = [[[]]];
    for (const position of positions) {
      const slices = containers.at(-1);
      if (slices.at(-1).length > 0 && random.chance(0.2)) slices.push([]);
      else if (slices.at(-1).length > 0 && random.chance(0.25)) containers.push([[]]);
      containers.at(-1).at(-1).push(placed(position));
    }
    cram(at, containers);
    const error = await at.failureOf([], 'out.cram', { ...OPTIONS, inputs: undefined, files: [at.path('in.cram')] });
    expect(error.code).toBe('NOT_SORTED');
    expect(error.message.match(/chr1:\d+/g).sort()).toEqual(
      [first - 1, first].map((at) => `chr1:${positions[at]}`).sort(),
    );
  }));

test.for([[[placed(5, 3)]], [[placed(5, 0), placed(5, 3)]], [[placed(5, 0), placed(5, -2)]]])(
  'a read on a contig that the header lacks is refused: %j',
  async ([reads], { at }) => {
    const files = [cram(at, [[reads]])];
    const error = await at.failureOf([], 'out.cram', { ...OPTIONS, inputs: undefined, files });
    expect(error.message).toMatch(/in\.cram.*contig/);
  },
);

test.for([
  ['is checked by its start', 0, false, new NeedsDecoding(), true],
  ['needs a decoder for an index', 0, true, new NeedsDecoding(), false],
  ['needs a decoder if it has several contigs', -2, false, new NeedsDecoding(), false],
  ['is refused if it is damaged', 0, false, new Error(), false],
])('a slice whose positions cannot be read %s', async ([, contig, needsEveryPosition, error, hasOrder]) => {
  const series = { slice: { contig, start: 7, records: 2 }, integers: () => Promise.reject(error) };
  const start = { contig, position: 7 };
  const found = await orderOf(series, { contigCount: 1, needsEveryPosition }).catch((thrown) => thrown);
  expect(found).toEqual(hasOrder ? { first: start, last: start } : error);
});
