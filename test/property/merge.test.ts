import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect } from 'vitest';
import { dissectBam, packBlocks } from '../support/bgzf';
import { buildRecords, HEADER, naiveMerge, record } from '../support/records';
import { isThorough } from '../support/thorough';
import { test } from '../support/workspace';

const input = fc.record({
  seed: fc.nat(),
  count: fc.nat(300),
  span: fc.constantFrom(1, 5, 10_000),
  blockSize: fc.constantFrom(0, 37, 1000, 20_000),
});

test('any inputs merge as the naive model does, wherever their blocks end', async ({ at }) => {
  const property = fc.asyncProperty(fc.array(input, { minLength: 2, maxLength: 9 }), async (inputs) => {
    const lists = inputs.map(({ seed, count, span }) => buildRecords(seed, count, { span }));
    for (const [index, { blockSize }] of inputs.entries()) {
      await at.bam(`${index}`, lists[index], HEADER, { format: blockSize ? 'bam' : 'sam' });
      if (blockSize) at.write(`${index}`, packBlocks(gunzipSync(at.bytes(`${index}`)), blockSize));
    }
    expect(await at.failureOf(Object.keys(lists), 'out.bam', { verify: true, index: true })).toBeUndefined();
    expect((await at.read('out.bam')).records).toEqual(naiveMerge(lists));
  });
  await fc.assert(property, { seed: 1, numRuns: isThorough ? 60 : 8 });
});

test('any number survives SAM to BAM to SAM to BAM', async ({ at }) => {
  const singles = fc.sample(fc.float({ noNaN: true, noDefaultInfinity: true }), { seed: 1, numRuns: 5000 });
  const integers = fc.sample(fc.integer({ min: -(2 ** 31), max: 2 ** 32 - 1 }), { seed: 1, numRuns: 5000 });
  const spell = (value) => (Object.is(value, -0) ? '-0' : value);
  at.sam(
    '0.sam',
    singles.map((value, index) => record({ tags: [`XI:i:${integers[index]}`, `XF:f:${spell(value)}`] })),
  );
  at.sam('none.sam', []);
  for (const [from, to] of [
    ['0.sam', '1.bam'],
    ['1.bam', '2.sam'],
    ['2.sam', '3.bam'],
  ])
    await at.failureOf([from, 'none.sam'], to);
  expect(dissectBam(at.bytes('3.bam')).records.map((bytes) => bytes.readFloatLE(bytes.length - 4))).toEqual(singles);
  expect((await at.read('3.bam')).records.map((line) => Number(/XI:i:(\S+)/.exec(line)[1]))).toEqual(integers);
});

test('a tag that holds whole records is never taken for them, where a thread starts within it', async ({ at }) => {
  await at.bam('decoys.bam', buildRecords(1, 300));
  const decoys = Buffer.concat(dissectBam(at.bytes('decoys.bam')).records).join();
  const records = Array.from({ length: 70 }, (_, index) => record({ position: index + 1, tags: [`XB:B:C,${decoys}`] }));
  await at.bam('a.bam', records);
  at.write('a.bam', packBlocks(gunzipSync(at.bytes('a.bam'))));
  at.sam('none.sam', []);
  expect(await at.failureOf(['a.bam', 'none.sam'], 'out.bam', { level: 0 })).toBeUndefined();
  expect(gunzipSync(at.bytes('out.bam')).equals(gunzipSync(at.bytes('a.bam')))).toBe(true);
});
