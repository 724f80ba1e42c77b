import { readdirSync, readlinkSync, writeFileSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { SamFileReader } from '../../dist/index.js';
import { buildRecords, CONTIGS, fieldsOf, HEADER, overlapping, record } from '../support/records';
import { test } from '../support/workspace';
import { failure, linesOf } from './reading';

const lines = buildRecords(1, 6000);
const indexed = async (at, index = 'bai', options = {}) =>
  SamFileReader.open(await at.bam('a.bam', lines, HEADER, { index }), options);

test.for(['bai', 'csi'])(
  'queries run at once through a %s index, and the reader keeps its place',
  async (index, { at }) => {
    const reader = await indexed(at, index, { sortValidation: 'header' });
    const first = await reader.read();
    const cases = [
      [['chr1:1,000-200,000'], overlapping(lines, 'chr1', 1000, 200_000)],
      [['chr1:100000'], overlapping(lines, 'chr1', 100_000)],
      [['chrM'], overlapping(lines, 'chrM')],
      [['*'], overlapping(lines, '*')],
      [['chr2', 1000, 50_000], overlapping(lines, 'chr2', 1001, 50_000)],
      [[1, 400_000], overlapping(lines, 'chr2', 400_001)],
      [['chr1', 5000, 5000], []],
    ];
    // The second round gets the inputs that the first has given back.
    for (const round of [cases, cases.toReversed()]) {
      const found = await Promise.all(round.map(([region]) => linesOf(reader.query(...region))));
      expect(found).toEqual(round.map(([, expected]) => expected));
    }
    expect([String(first), ...(await linesOf(reader))]).toEqual(lines);
    expect(reader.recordCount).toBe(lines.length);
    await reader.close();
  },
);

test('a query counts from 1 and includes both ends', async ({ at }) => {
  const reads = [96, 97, 200, 201].map((position) => record({ position }));
  const reader = await SamFileReader.open(await at.bam('a.bam', reads, HEADER, { index: true }));
  expect(await linesOf(reader.query('chr1:100-200'))).toEqual(reads.slice(1, 3));
  for (const bad of ['1:5', 'chr1:9-5', 'chr1:x', { contig: 'chr1' }]) {
    expect(() => reader.query(bad)).toThrow(failure('INVALID_REGION'));
  }
  await reader.close();
});

test('a query within a query leaves the outer one where it was', async ({ at }) => {
  const reader = await indexed(at);
  const outer = [];
  for await (const each of reader.query('chr1')) {
    if (outer.push(String(each)) % 500 !== 0) continue;
    for await (const inner of reader.query('chr2')) if (inner) break;
  }
  expect(outer).toEqual(overlapping(lines, 'chr1'));
  await reader.close();
});

test.for([
  ['closed', ({ reader }) => reader.close(), 'INVALID_STATE'],
  ['aborted', ({ controller }) => controller.abort(), 'ABORTED'],
])('a query of a reader that is %s fails, and does not end early', async ([, stop, code], { at }) => {
  const controller = new AbortController();
  const reader = await indexed(at, 'bai', { signal: controller.signal });
  const [begun, waiting, later] = ['chr1', 'chr2', 'chrM'].map((region) => reader.query(region));
  await begun.next();
  const opening = waiting.next().catch((error) => error);
  await stop({ reader, controller });
  expect(await opening).toMatchObject({ name: 'MergeBamError' });
  for (const query of [begun, later]) await expect(query.next()).rejects.toEqual(failure(code));
  await reader.close();
});

test.runIf(process.platform === 'linux')('many queries print no warning, and leave no file open', async ({ at }) => {
  const path = await at.bam('a.bam', lines, HEADER, { index: true });
  const openFiles = () => readdirSync('/proc/self/fd').filter((fd) => targetOf(`/proc/self/fd/${fd}`) === path).length;
  const reader = await SamFileReader.open(path, { threads: 1 });
  for (let count = 0; count < 20; count++) await linesOf(reader.query('chr1:1-10'));
  expect(openFiles()).toBe(2);
  const warn = vi.spyOn(process, 'emitWarning');
  await Promise.all(Array.from({ length: 20 }, () => reader.query('chr1').next()));
  expect(warn).not.toHaveBeenCalled();
  await reader.close();
  expect(openFiles()).toBe(0);
});

test('queries and counts need an index, and find one that is made later', async ({ at }) => {
  const reader = await SamFileReader.open(await at.bam('a.bam', lines));
  await expect(linesOf(reader.query('chrM'))).rejects.toEqual(failure('INDEX_REQUIRED'));
  await expect(reader.indexCounts()).rejects.toEqual(failure('INDEX_REQUIRED'));
  await at.bam('b.bam', lines, HEADER, { index: true });
  at.write('a.bam.bai', at.bytes('b.bam.bai'));
  expect(await linesOf(reader.query('chrM'))).toEqual(overlapping(lines, 'chrM'));
  await reader.close();
});

test.for(['bai', 'csi'])('a %s index counts the reads of each contig', async (index, { at }) => {
  const kept = lines.filter((line) => fieldsOf(line).contig !== 'chr2');
  const reader = await SamFileReader.open(await at.bam('a.bam', kept, HEADER, { index }));
  const count = (name, unmapped) =>
    kept.map(fieldsOf).filter(({ contig, flag }) => contig === name && (flag & 4) === unmapped).length;
  expect(await reader.indexCounts()).toEqual({
    contigs: Object.entries(CONTIGS).map(([name, length]) => ({
      name,
      length,
      mapped: count(name, 0),
      unmapped: count(name, 4),
    })),
    unplaced: count('*', 4),
  });
  await reader.close();
});

test('an index without counts is refused, and not taken for zeros', async ({ at }) => {
  const reader = await indexed(at);
  writeFileSync(at.path('a.bam.bai'), at.bytes('a.bam.bai').subarray(0, -8));
  await expect(reader.indexCounts()).rejects.toEqual(failure('INVALID_INDEX'));
  await reader.close();
});

function targetOf(link) {
  try {
    return readlinkSync(link);
  } catch {
    return undefined;
  }
}
