import { expect, test } from 'vitest';
import { WriteGatherer } from '../../dist/base/io/sinks/write-gatherer.js';
import { seededRandom } from '../support/random';

async function writesFor(pieces) {
  const writes = [];
  const gatherer = new WriteGatherer({ write: async (bytes) => void writes.push(Buffer.from(bytes)) });
  for (const piece of pieces) {
    const reused = Buffer.from(piece);
    await gatherer.write(reused);
    reused.fill(0);
  }
  await gatherer.flush();
  return writes;
}

test('small and large pieces reach the sink whole and in their order', async () => {
  const random = seededRandom(3);
  const pieces = Array.from({ length: 60 }, (_, at) => Buffer.alloc(random.pick([0, 1, 1e5, 3e5, 2e6]), at + 1));
  expect(Buffer.concat(await writesFor(pieces)).equals(Buffer.concat(pieces))).toBe(true);
});

test('small pieces are joined, and no more than a megabyte of them is held back', async () => {
  const writes = await writesFor(Array.from({ length: 100 }, () => Buffer.alloc(50_000, 1)));
  expect(writes.length).toBeLessThanOrEqual(10);
  expect(Math.max(...writes.map(({ length }) => length))).toBeLessThan(2 ** 20);
});
