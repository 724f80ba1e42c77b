import { utimesSync } from 'node:fs';
import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { seededRandom } from '../support/random';
import { buildRecords, HEADER, overlapping, record } from '../support/records';
import { test } from '../support/workspace';

/** Records of one size, so that in stored blocks any such file has its records at the same offsets. */
const evenReads = (first, count = 6000) =>
  Array.from({ length: count }, (_, index) => record({ position: first + 50 * index }));

async function take(at, options) {
  const lines = [];
  const onLog = (line) => lines.push(line);
  const output = at.path('out.bam');
  await mergeBam({ files: [at.path('a.bam')], output, overwrite: true, threads: 1, level: 0, onLog, ...options });
  return { records: (await at.read('out.bam')).records, log: lines.join('\n') };
}

async function takeShards(at, count) {
  const records = [];
  for (let index = 1; index <= count; index++) records.push(...(await take(at, { shard: { index, count } })).records);
  return records;
}

/** Leaves a.bam with the index of other reads, which is as new as the file. */
async function writeWithStaleIndex(at, reads, indexed, index) {
  await at.bam('a.bam', indexed, HEADER, { index, level: 0 });
  const stale = at.bytes(`a.bam.${index}`);
  await at.bam('a.bam', reads, HEADER, { level: 0 });
  return at.write(`a.bam.${index}`, stale);
}

test.for([
  ['bai', 1, 500_000],
  ['bai', 500_000, 1],
  ['csi', 1, 500_000],
  ['csi', 200_000, 190_000],
])('a %s of reads at other places loses none (%i, %i)', async ([index, first, firstIndexed], { at }) => {
  const reads = evenReads(first);
  await writeWithStaleIndex(at, reads, evenReads(firstIndexed), index);
  expect(await takeShards(at, 4)).toEqual(reads);
  const [start, end] = [first + 100_000, first + 150_000];
  const { records, log } = await take(at, { regions: [`chr1:${start}-${end}`] });
  expect(records).toEqual(overlapping(reads, 'chr1', start, end));
  expect(log).toContain('so the file is scanned instead');
});

test('an index that is older than its file is not trusted with regions, and the log says so', async ({ at }) => {
  // Only the index could tell that the second read now reaches the region.
  const indexed = evenReads(1).map((line) => line.replace('4M', '2M1N2M'));
  const reads = indexed.with(1, indexed[1].replace('1N', '200000N'));
  const path = await writeWithStaleIndex(at, reads, indexed, 'bai');
  utimesSync(path, new Date(2020, 1), new Date(2020, 1));
  const { records, log } = await take(at, { regions: ['chr1:150000-150100'] });
  expect(records).toEqual(overlapping(reads, 'chr1', 150_000, 150_100));
  expect(records).toContain(reads[1]);
  expect(log).toContain('a.bam.bai is older than');
});

test('one flipped bit in an index loses no read of the shards, or stops the run', async ({ at }) => {
  const reads = buildRecords(1, 1200);
  await at.bam('a.bam', reads, HEADER, { index: true });
  const index = at.bytes('a.bam.bai');
  const random = seededRandom(4);
  let finished = 0;
  for (let round = 0; round < 20; round++) {
    const byte = random.below(index.length);
    at.write('a.bam.bai', index.with(byte, index[byte] ^ (1 << random.below(8))));
    const records = await takeShards(at, 3).catch((error) => expect(error.code).toBe('INDEX_REQUIRED'));
    if (!Array.isArray(records)) continue;
    expect(records.join('\n') === reads.join('\n'), `byte ${byte}`).toBe(true);
    finished++;
  }
  expect(finished).toBeGreaterThan(12);
});

test('an index without the placed unmapped reads in its windows, as from samtools 1.14, loses none', async ({ at }) => {
  // Each window starts with an unmapped read, which the index takes for the last of the window before.
  const starts = Array.from({ length: 30 }, (_, window) => 16_384 * (window + 1) + 1);
  const placed = (shift) =>
    starts.flatMap((start) => [record({ position: start + shift, flag: 4 }), record({ position: start + 9 })]);
  await writeWithStaleIndex(at, placed(0), placed(-1), 'bai');
  expect(await takeShards(at, 11)).toEqual(placed(0));
  const { records } = await take(at, { regions: [`chr1:${starts[7]}-${starts[8]}`] });
  expect(records).toEqual(overlapping(placed(0), 'chr1', starts[7], starts[8]));
});

test('an index whose windows all start too late loses no read', async ({ at }) => {
  const reads = evenReads(1);
  await at.bam('a.bam', reads, [HEADER[0], HEADER[1]], { index: true });
  // The offsets of the one contig's windows stand last, before the count of unplaced reads.
  const index = at.bytes('a.bam.bai');
  const windows = index.subarray(-8 - 8 * Math.ceil(300_000 / 16_384), -8);
  windows.copyWithin(0, 8 * 4);
  at.write('a.bam.bai', index);
  expect(await takeShards(at, 4)).toEqual(reads);
  expect((await take(at, { regions: ['chr1:100000-150000'] })).records).toEqual(
    overlapping(reads, 'chr1', 100_000, 150_000),
  );
});
