import { copyFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { packBlocks } from '../support/bgzf';
import { seededRandom } from '../support/random';
import {
  buildRecords,
  CONTIGS,
  HEADER,
  naiveMerge,
  overlapping,
  record,
  sequenceLines,
  SORTED,
} from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const MANY_SHORT = Object.fromEntries(Array.from({ length: 3000 }, (_, id) => [`c${id}`, 200 + id]));

/** `samtools view` answers each of many regions in turn. */
function expectSameAnswersAsSamtools(at, contigs, kind) {
  copyFileSync(at.path('ours.bam'), at.path('theirs.bam'));
  at.samtools(`index ${kind === 'csi' ? '-c' : '-b'} theirs.bam`);
  expect(at.names().filter((name) => /^ours.*i$/.test(name))).toEqual([`ours.bam.${kind}`]);
  expect(at.samtools('idxstats ours.bam')).toBe(at.samtools('idxstats theirs.bam'));
  const random = seededRandom(9);
  const regions = Array.from({ length: 300 }, () => {
    const [name, length] = random.pick(Object.entries(contigs));
    const start = random.between(1, length);
    return `${name}:${start}-${start + Math.floor(length * random.fraction() ** 8 * 0.05)}`;
  });
  const [ours, theirs] = ['ours.bam', 'theirs.bam'].map((file) => at.samtools(['view', file, ...regions, '*']));
  expect(theirs.split('\n').length).toBeGreaterThan(300);
  expect(ours === theirs).toBe(true);
}

test.skipIf(!hasSamtools).for([
  ['long spliced reads', '--index', 'bai', CONTIGS],
  ['long spliced reads', '--csi', 'csi', CONTIGS],
  ['many short contigs', '--index', 'bai', MANY_SHORT],
  ['a contig over 2^29 bases', '--index', 'csi', { wheat: 2 ** 31 - 400_000, small: 90_000 }],
])("with %s, %s answers as samtools' index does", ([, option, kind, contigs], { at }) => {
  const header = [SORTED, ...sequenceLines(contigs)];
  const giant = record({
    contig: Object.keys(contigs)[0],
    position: 1,
    cigar: '150000M',
    sequence: 'ACG'.repeat(50_000),
  });
  at.sam('a.sam', buildRecords(1, 12_000, { contigs }), header);
  at.sam('b.sam', [giant, giant, ...buildRecords(2, 3000, { contigs })], header);
  at.succeed(`-i a.sam -i b.sam -o ours.bam ${option}`);
  expectSameAnswersAsSamtools(at, contigs, kind);
});

test.skipIf(!hasSamtools)('copied blocks that cut through records are indexed too', async ({ at }) => {
  const all = buildRecords(1, 30_000);
  const parts = [overlapping(all, 'chr1'), all.slice(overlapping(all, 'chr1').length)];
  for (const [index, part] of parts.entries()) {
    await at.bam('part.bam', part);
    at.write(`${index}.bam`, packBlocks(gunzipSync(at.bytes('part.bam')), 33_333));
  }
  at.succeed('-i 0.bam -i 1.bam -o ours.bam --index --report r.json');
  expect(at.json('r.json').output.copiedBlocks).toBeGreaterThan(100);
  expectSameAnswersAsSamtools(at, CONTIGS, 'bai');
});

test('a replaced output keeps no older index or MD5 file, and a failed run leaves them', ({ at }) => {
  at.sam('a.sam', []);
  at.write('bad.sam', 'not SAM');
  const older = ['x.bai', 'x.bam', 'x.bam.bai', 'x.bam.csi', 'x.bam.md5'];
  for (const name of older) at.write(name, 'older');
  const beside = () => at.names().filter((name) => /^x.*(?<!log)$/.test(name));
  at.refuse('-i a.sam -i bad.sam -o x.bam');
  expect(beside().map(at.text)).toEqual(older.map(() => 'older'));
  at.succeed('-i a.sam -i a.sam -o x.bam --csi');
  expect(beside()).toEqual(['x.bam', 'x.bam.csi']);
});

test("an output does not take another file's index for its own", async ({ at }) => {
  await at.bam('a.bam', []);
  at.write('a.bai', 'of a.bam');
  at.succeed('-i a.bam -i a.bam -o a');
  expect(at.text('a.bai')).toBe('of a.bam');
});

test.for([1, 3, 7, 40])('%i shards, gathered, are the unsharded run', async (count, { at }) => {
  const inputs = [1, 2].map((seed) => buildRecords(seed, count === 40 ? 30 : 20_000));
  await at.bam('a.bam', inputs[0], HEADER, { index: 'bai' });
  await at.bam('b.bam', inputs[1], HEADER, { index: 'csi' });
  at.write('rg.tsv', 'BAM\tID\tSM\na.bam\ta\tS\nb.bam\tb\tS\n');
  const shards = Array.from({ length: count }, (_, index) => `${index + 1}.bam`);
  for (const [index, name] of shards.entries())
    at.succeed(`-l rg.tsv --addPG -o ${name} --shard ${index + 1}/${count}`);
  at.succeed('-l rg.tsv --addPG -o whole.bam');
  if (count > 1) at.succeed(`${shards.map((name) => `-i ${name}`).join(' ')} -o gathered.bam --report r.json`);
  const whole = gunzipSync(at.bytes('whole.bam'));
  expect(gunzipSync(at.bytes(count > 1 ? 'gathered.bam' : '1.bam')).equals(whole)).toBe(true);
  expect((await at.read('whole.bam')).records).toHaveLength(naiveMerge(inputs).length);
  if (count !== 3) return;
  expect(at.json('r.json').output.copiedBlocks).toBeGreaterThan(80);
  expect(Math.max(...shards.map((name) => at.bytes(name).length))).toBeLessThan(
    (1.25 * at.bytes('whole.bam').length) / 3,
  );
});

test('a shard needs indexes', async ({ at }) => {
  await at.bam('a.bam', []);
  expect(at.refuse('-i a.bam -i a.bam -o x.bam --shard 1/2')).toContain('a.bam has no usable index');
});
