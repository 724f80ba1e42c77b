import { expect, vi } from 'vitest';
import { openSource } from '../../dist/base/io/sources/open-source.js';
import { withPool } from '../../dist/pipeline/file-pool.js';
import { mergeRange } from '../../dist/pipeline/merge/merged-range.js';
import { MergeOrder } from '../../dist/pipeline/merge/merge-order.js';
import { RangeMerge } from '../../dist/pipeline/merge/range-merge.js';
import { BatchReader } from '../../dist/pipeline/read/batch-reader.js';
import { Input } from '../../dist/pipeline/input/input.js';
import { CoordinateKey } from '../../dist/formats/order/coordinate-key.js';
import { seededRandom } from '../support/random';
import { record } from '../support/records';
import { test } from '../support/workspace';

/** Sorted by position only, so the strands at one position are in no order. A few reads are much longer than a range. */
function crowdedReads(seed) {
  const random = seededRandom(seed);
  const positions = Array.from({ length: random.between(50, 400) }, () => random.between(1, random.pick([3, 30])));
  return positions
    .sort((a, b) => a - b)
    .map((position, index) => {
      const sequence = 'A'.repeat(random.chance(0.02) ? 9000 : random.between(1, 60));
      return { name: `in${seed}-${index}`, position, flag: random.pick([0, 0, 0, 16]), sequence, cigar: '*' };
    });
}

/** Takes one read at a time: the lowest position, then the forward strand, then the earliest input. */
function mergedNames(inputs) {
  const waiting = inputs.map((reads) => [...reads]);
  const keyOf = ([read]) => (read ? 100 * read.position + read.flag : Infinity);
  return inputs
    .flat()
    .map(() => waiting.reduce((best, each) => (keyOf(each) < keyOf(best) ? each : best)).shift().name);
}

/** The records of each range, as names and sizes. */
function rangesOf(paths, rangeBytes, chunkSize, watched = (reader) => reader) {
  return withPool(1, async (pool) => {
    const inputs = await Promise.all(paths.map(async (path) => (await Input.open(await openSource(path), {})).input));
    const readers = inputs.map((input) => new BatchReader(input, { order: 'coordinate' }, pool, chunkSize));
    const ranges = [];
    const take = (range) => ranges.push(range.process(async (shared) => describe(mergeRange(shared))));
    const merge = new RangeMerge(readers.map(watched), new MergeOrder({ order: 'coordinate' }), 1, () => {});
    await merge.sendTo({ rangeBytes, take, isFull: false });
    await Promise.all(inputs.map((input) => input.close()));
    return (await Promise.all(ranges)).map(({ reads }) => reads);
  });
}

function describe({ bytes, undecidedRules }) {
  const [buffer, reads] = [Buffer.from(bytes), []];
  for (let at = 0; at < buffer.length; at += reads.at(-1).size) {
    reads.push({
      name: buffer.toString('latin1', at + 36, at + 35 + buffer[at + 12]),
      size: buffer.readInt32LE(at) + 4,
    });
  }
  return { reads, undecidedRules };
}

test.for([1, 2, 5, 12])(
  '%i inputs are cut into the longest ranges that fit, also within ties',
  async (count, { at }) => {
    const inputs = Array.from({ length: count }, (_, seed) => crowdedReads(10 * count + seed));
    const paths = inputs.map((reads, index) => (at.sam(`${index}.sam`, reads.map(record)), at.path(`${index}.sam`)));
    const rangeBytes = 3000;
    const ranges = await rangesOf(paths, rangeBytes, 2000);

    expect(ranges.flat().map(({ name }) => name)).toEqual(mergedNames(inputs));
    for (const [index, reads] of ranges.entries()) {
      const bytes = reads.reduce((sum, { size }) => sum + size, 0);
      if (reads.length > 1) expect(bytes).toBeLessThanOrEqual(rangeBytes);
      expect(bytes + (ranges[index + 1]?.[0].size ?? Infinity)).toBeGreaterThan(rangeBytes);
    }
    expect(await rangesOf(paths, rangeBytes, 50_000)).toEqual(ranges);
  },
);

test('cutting a range takes a few comparisons for each input, also where all inputs tie', async ({ at }) => {
  const inputs = 200;
  const reads = Array.from({ length: 60 }, (_, index) => record({ position: index + 1 }));
  const path = at.sam('same.sam', reads);
  const compare = vi.spyOn(CoordinateKey.prototype, 'compare');
  const ranges = await rangesOf(Array(inputs).fill(path), 53_000, 1500);
  const comparisons = compare.mock.calls.length;
  compare.mockRestore();
  expect(ranges.flat()).toHaveLength(inputs * reads.length);
  expect(comparisons / inputs / ranges.length).toBeLessThan(40);
});

test('of hundreds of inputs, only those that are due next are read ahead', async ({ at }) => {
  const inputs = 300;
  const path = at.sam(
    'same.sam',
    Array.from({ length: 100 }, (_, index) => record({ position: index + 1 })),
  );
  const prepared = new Set();
  const loads = { ready: 0, unready: 0, mostPrepared: 0 };
  const ranges = await rangesOf(Array(inputs).fill(path), 50_000, 1000, (reader) => ({
    prepare() {
      loads.mostPrepared = Math.max(loads.mostPrepared, prepared.add(reader).size);
      reader.prepare();
    },
    next(ahead) {
      loads[prepared.delete(reader) ? 'ready' : 'unready']++;
      return reader.next(ahead);
    },
  }));
  expect(ranges.flat()).toHaveLength(inputs * 100);
  // Only the first batch of each input is asked for without notice.
  expect(loads.unready).toBe(inputs);
  expect(loads.ready).toBeGreaterThan(2 * inputs);
  expect(loads.mostPrepared).toBeLessThan(inputs / 2);
});

test('a range that is too large for the WebAssembly memory is merged in the same order', async ({ at }) => {
  const longer = (read) => ({ ...read, sequence: read.sequence.padEnd(2000, 'C') });
  const inputs = Array.from({ length: 12 }, (_, seed) => crowdedReads(seed).map(longer));
  const paths = inputs.map((reads, index) => at.sam(`${index}.sam`, reads.map(record)));
  const ranges = await rangesOf(paths, 5_000_000, 50_000);
  expect(ranges[0].reduce((sum, { size }) => sum + size, 0)).toBeGreaterThan(4_900_000);
  expect(ranges.flat().map(({ name }) => name)).toEqual(mergedNames(inputs));
});
