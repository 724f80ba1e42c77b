import { copyFileSync, rmSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { buildRecords, HEADER, record } from '../support/records';
import { test } from '../support/workspace';

const run = (at, output, options) => mergeBam({ output: at.path(output), threads: 1, ...options });
const gather = (at, names, output = 'all.bam', options = {}) =>
  run(at, output, { files: names.map(at.path), ...options });
const marksOf = async (at, name) => (await at.read(name)).header.filter((line) => line.includes('mergeBam shard'));

async function writeInputs(at, reads = 1500) {
  await at.bam('a.bam', buildRecords(1, reads), HEADER, { index: 'bai' });
  await at.bam('b.bam', buildRecords(2, reads), HEADER, { index: 'csi' });
  return { list: at.write('rg.tsv', `BAM\tID\tSM\n${at.path('a.bam')}\ta\tS\n${at.path('b.bam')}\tb\tS\n`) };
}

/** Writes 1.bam, 2.bam and so on, and gives their names. */
async function writeShards(at, count, options) {
  const names = Array.from({ length: count }, (_, index) => `${index + 1}.bam`);
  for (const [index, name] of names.entries()) await run(at, name, { ...options, shard: { index: index + 1, count } });
  return names;
}

const expectSameContents = (at, first, second) =>
  expect(gunzipSync(at.bytes(first)).equals(gunzipSync(at.bytes(second)))).toBe(true);

test.for([
  [1, 1500],
  [3, 20_000],
  [7, 1500],
  [40, 30],
])('%i shards, gathered, are the unsharded run', async ([count, reads], { at }) => {
  const options = { ...(await writeInputs(at, reads)), addPG: true };
  const shards = await writeShards(at, count, options);
  const whole = await run(at, 'whole.bam', options);
  const { output } = await gather(at, shards, 'all.bam', { verify: true });
  expect(whole.reads).toBe(2 * reads);
  expectSameContents(at, 'all.bam', 'whole.bam');
  if (count !== 3) return;
  expect(output.copiedBlocks).toBeGreaterThan(80);
  expect(Math.max(...shards.map((name) => at.bytes(name).length))).toBeLessThan((1.25 * whole.output.bytes) / 3);
});

test('a shard needs indexes', async ({ at }) => {
  await at.bam('a.bam', []);
  expect(at.refuse('-i a.bam -i a.bam -o x.bam --shard 1/2')).toContain('a.bam has no usable index');
});

test('a shard that comes twice is refused, also inside a part', async ({ at }) => {
  const shards = await writeShards(at, 3, await writeInputs(at));
  copyFileSync(at.path('2.bam'), at.path('again.bam'));
  await expect(gather(at, [...shards, 'again.bam'])).rejects.toThrow(/2\.bam and .*again\.bam both hold shard 2\/3/);
  await gather(at, ['1.bam', '2.bam'], 'part.bam');
  await expect(gather(at, ['part.bam', '2.bam', '3.bam'])).rejects.toThrow('would be written twice');
  expect(at.has('all.bam')).toBe(false);
});

test('an incomplete set fails --verify, and otherwise stays marked until the rest comes', async ({ at }) => {
  const options = await writeInputs(at);
  await writeShards(at, 4, options);
  const lack = /2 of 4 shards, and lack the reads of shards 2\/4 to 3\/4 \(from chr1:\d+ up to chr\w:\d+\)/;
  await expect(gather(at, ['1.bam', '4.bam'], 'part.bam', { verify: true })).rejects.toMatchObject({
    code: 'VERIFY_FAILED',
    message: expect.stringMatching(lack),
  });
  expect((await gather(at, ['4.bam', '1.bam'], 'part.bam')).warnings).toEqual([expect.stringMatching(lack)]);
  expect(await marksOf(at, 'part.bam')).toHaveLength(2);
  await gather(at, ['part.bam', '3.bam', '2.bam'], 'all.bam', { verify: true });
  await run(at, 'whole.bam', options);
  expectSameContents(at, 'all.bam', 'whole.bam');
});

test.for([
  ['another count', () => ({ shard: { index: 2, count: 4 } })],
  ['another setting', () => ({ setRG: 'LB:other' })],
  ['other regions', () => ({ regions: ['chr1'] })],
  ['another input', async (at) => void (await at.bam('a.bam', buildRecords(3, 1500), HEADER, { index: true }))],
  [
    'another index',
    async (at) => {
      await at.bam('b.bam', buildRecords(2, 1500), HEADER, { index: 'bai' });
      rmSync(at.path('b.bam.csi'), { force: true });
    },
  ],
])('a shard that was made with %s is refused', async ([, change], { at }) => {
  const options = await writeInputs(at);
  const shards = await writeShards(at, 3, options);
  await run(at, '2.bam', { ...options, shard: { index: 2, count: 3 }, ...(await change(at)) });
  await expect(gather(at, shards)).rejects.toThrow('come from different runs');
});

test('shards without marks gather as any files do', async ({ at }) => {
  const shards = await writeShards(at, 3, await writeInputs(at, 100));
  for (const name of shards) {
    const { header, records } = await at.read(name);
    const unmarked = header.filter((line) => !line.startsWith('@CO'));
    await at.bam(name, records, unmarked);
  }
  expect(await gather(at, shards, 'all.bam', { verify: true })).toMatchObject({ reads: 200, warnings: [] });
});

test.for([
  ['--changeRG OLD:g\\tLANE:FC.1\\tID:h', '--changeRG OLD:g\\tLANE:FC.2\\tID:h'],
  ['--defaultRG ID:g', '--defaultRG ID:k'],
])('shards that were made with %s and with %s are not gathered', async (options, { at }) => {
  const reads = [1, 2, 1, 2].map((lane, index) =>
    record({ name: `M:1:FC:${lane}:1:2:3`, position: 1 + 200_000 * index, tags: ['RG:Z:g'] }),
  );
  await at.bam('in.bam', reads, [...HEADER, '@RG\tID:g\tSM:S', '@RG\tID:k\tSM:S'], { index: true });
  options.forEach((option, index) => at.succeed(`${option} --shard ${index + 1}/2 -o ${index}.bam in.bam`));
  expect(at.refuse('-o all.bam 0.bam 1.bam')).toMatch(/settings|options/);
});
