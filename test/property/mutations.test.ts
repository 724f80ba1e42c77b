import { afterAll, expect, test } from 'vitest';
import { loadTargets } from '../fuzz/all-targets';
import { seededRandom } from '../support/random';
import { isThorough } from '../support/thorough';

const targets = await loadTargets();
afterAll(() => targets.close());

test.for(Object.keys(targets.all))('mutated input to %s is refused clearly or read rightly', async (name) => {
  const outcomes = new Set();
  for (let seed = 0; seed < (isThorough ? 600 : 100); seed++) outcomes.add(await targets.all[name](seededRandom(seed)));
  expect(outcomes).toEqual(new Set(name === 'encoder' ? [true] : [true, false]));
});
