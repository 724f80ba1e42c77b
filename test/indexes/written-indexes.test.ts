import { copyFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { packBlocks } from '../support/bgzf';
import { seededRandom } from '../support/random';
import { buildRecords, CONTIGS, overlapping, record, sequenceLines, SORTED } from '../support/records';
import { hasSamtools } from '../support/tools';
import { isThorough } from '../support/thorough';
import { test } from '../support/workspace';

const MANY_SHORT = Object.fromEntries(Array.from({ length: 3000 }, (_, id) => [`c${id}`, 200 + id]));
const MANY_LONG = Object.fromEntries(Array.from({ length: 40 }, (_, id) => [`c${id}`, 200_000_000]));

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

const SLOW_CASES = [
  ['long spliced reads', '--csi', 'csi', CONTIGS],
  ['many short contigs', '--index', 'bai', MANY_SHORT],
  ['few reads on many long contigs', '--index', 'bai', MANY_LONG],
];

test
  .skipIf(!hasSamtools)
  .for([
    ...(isThorough ? SLOW_CASES : []),
    ['long spliced reads', '--index', 'bai', CONTIGS],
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

/** The bins that hold a contig's reads, and its number of windows, from the first entry of a BAI. */
function firstEntryOf(index) {
  const bins = [];
  let at = 12;
  for (let left = index.readInt32LE(8); left > 0; left--, at += 8 + 16 * index.readInt32LE(at + 4)) {
    bins.push(index.readInt32LE(at));
  }
  return { bins: bins.filter((bin) => bin !== 37_450), windows: index.readInt32LE(at) };
}

test.for([
  ['ends on the last base of a window', { position: 16_381 }, 4681, 1],
  ['ends on the first base of the next', { position: 16_382 }, 585, 2],
  ['starts on the last base of a window', { position: 16_384 }, 585, 2],
  ['starts on the first base of the next', { position: 16_385 }, 4682, 2],
  ['crosses by its deletion', { position: 16_381, cigar: '2M1D2M' }, 585, 2],
  ['would cross by its insertion', { position: 16_382, cigar: '2M1I1M' }, 4681, 1],
  ['crosses into a larger bin', { position: 131_070 }, 73, 9],
  ['is unmapped, on the last base of a window', { position: 16_384, flag: 4, cigar: '*' }, 4681, 1],
])('a read that %s is in the bin and windows of the specification', async ([, fields, bin, windows], { at }) => {
  await mergeBam({ files: [at.sam('a.sam', [record(fields)])], output: at.path('x.bam'), index: true, threads: 1 });
  expect(firstEntryOf(at.bytes('x.bam.bai'))).toEqual({ bins: [bin], windows });
});
