import { createReadStream, createWriteStream, renameSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { expect, vi } from 'vitest';
import { SamFileHeader, SamFileReader, SamFileWriter, SamRecord, SamStatistics } from '../../dist/index.js';
import { buildRecords, HEADER, overlapping, record, samText } from '../support/records';
import { test } from '../support/workspace';
import { all, failure } from './reading';

const lines = buildRecords(1, 20_000);
const header = new SamFileHeader(samText([]));

test.for(['bam', 'sam', 'sam.gz'])(
  '%s goes through streams, and kept records outlive the reader',
  async (format, { at }) => {
    const writer = await SamFileWriter.open(createWriteStream(at.path('x')), header, { format, threads: 2 });
    for (const line of lines) await writer.write(SamRecord.parse(line, header));
    await writer.close();
    const reader = await SamFileReader.open(createReadStream(at.path('x')), { threads: 2, sortValidation: 'header' });
    const records = await all(reader);
    expect([reader.format, reader.recordCount, writer.recordCount, reader.hasEnded]).toEqual([
      format.slice(0, 3),
      20_000,
      20_000,
      true,
    ]);
    await reader.close();
    expect(records.map(String)).toEqual(lines);
    await expect(reader.read()).rejects.toEqual(failure('INVALID_STATE'));
  },
);

test('a second loop goes on where the first one stopped, and calls made at once keep their order', async ({ at }) => {
  const reader = await SamFileReader.open(await at.bam('a.bam', lines));
  const first = await Promise.all([reader.read(), reader.read()]);
  for await (const each of reader) if (first.push(each) === 5) break;
  expect([...first, ...(await all(reader))].map(String)).toEqual(lines);
  expect(await reader.read()).toBeUndefined();
  await reader.close();
});

test.for(['bai', 'csi'])('sections go by name or ID through a %s index, in any order', async (index, { at }) => {
  const reader = await SamFileReader.open(await at.bam('a.bam', lines, HEADER, { index }), {
    sortValidation: 'coordinate',
  });
  const section = async (...args) => (await all(await reader.setSection(...args))).map(String);
  await reader.read();
  expect(await section('chr2', 1000, 50_000)).toEqual(overlapping(lines, 'chr2', 1001, 50_000));
  await (await reader.setSection('chrM')).read();
  expect(await section(0)).toEqual(overlapping(lines, 'chr1'));
  for (const unplaced of ['*', '', -1]) expect(await section(unplaced)).toEqual(overlapping(lines, '*'));
  expect(await section('chr1', 5000, 5000)).toEqual([]);
  for (const bad of [['1'], [3], ['chr1', 9, 5]])
    await expect(section(...bad)).rejects.toEqual(failure('INVALID_REGION'));
  await reader.close();
});

test('a section needs an index, which may lie anywhere, and counts overlaps', async ({ at }) => {
  const spliced = record({ position: 6, cigar: '4M10N4M3I2M4D3M', sequence: 'ACTGACTGAAACCATT' });
  renameSync(`${await at.bam('a.bam', [spliced], HEADER, { index: true })}.bai`, at.path('elsewhere'));
  const plain = await SamFileReader.open(at.path('a.bam'));
  await expect(plain.setSection('chr1')).rejects.toEqual(failure('INDEX_REQUIRED'));
  expect(plain.countOverlaps(await plain.read())).toBe(13);
  const reader = await SamFileReader.open(at.path('a.bam'), { index: at.path('elsewhere') });
  const read = await (await reader.setSection('chr1', 9, 20)).read();
  expect(reader.countOverlaps(read)).toBe(1);
  expect((await reader.setSection('chr2', 9, 20)).countOverlaps(read)).toBe(0);
  await Promise.all([plain.close(), reader.close()]);
});

test.for([
  ['none', 'coordinate', ['b', 'a'], 2],
  ['header', 'unsorted', ['b', 'a'], 2],
  ['header', 'coordinate', ['a', 'b'], 1],
  ['coordinate', 'unsorted', ['a', 'b'], 1],
  ['header', 'queryname', ['r2', 'r10', 'r11'], 3],
  ['queryname', 'unsorted', ['r10', 'r2', 'r3'], 3],
  ['queryname', 'unsorted', ['r2', 'r10', 'r3'], 2],
])('validation %s with SO:%s takes of %j the first %i', async ([sortValidation, order, names, taken], { at }) => {
  const records = names.map((name, index) => record({ name, position: 900 - index }));
  const reader = await SamFileReader.open(at.sam('a.sam', records, HEADER.with(0, `@HD\tVN:1.6\tSO:${order}`)), {
    sortValidation,
  });
  const writer = await SamFileWriter.open(at.path('x.sam'), reader.header, { sortValidation });
  const errors = [await all(reader).catch((error) => error.code)];
  for (const line of records) await writer.write(SamRecord.parse(line, header)).catch(({ code }) => errors.push(code));
  await Promise.all([reader.close(), writer.close()]);
  expect([reader.recordCount, writer.recordCount]).toEqual([taken, taken]);
  expect(errors.filter((code) => code === 'NOT_SORTED')).toHaveLength(taken < names.length ? 2 : 0);
  expect((await at.read('x.sam')).records).toEqual(records.slice(0, taken));
});

test("a writer renumbers another header's contigs, and refuses what it cannot hold", async ({ at }) => {
  const writer = await SamFileWriter.open(at.path('x.bam'), new SamFileHeader(samText([], [HEADER[3], HEADER[2]])));
  const good = record({ contig: 'chr2', mate: 'chrM' });
  for (const bad of [{ contig: 'chr1' }, { contig: 'chr2', mate: 'elsewhere' }, { contig: 'chr2', cigar: '9M' }]) {
    await expect(writer.write(SamRecord.parse(record(bad), header))).rejects.toEqual(failure('INVALID_RECORD'));
  }
  await writer.write(SamRecord.parse(good, header));
  expect(at.has('x.bam')).toBe(false);
  await writer.close();
  expect((await at.read('x.bam')).records).toEqual([good]);
});

test('an aborted writer leaves the older file, and cannot be closed as if it had written', async ({ at }) => {
  const writer = await SamFileWriter.open(at.write('x.bam', 'older'), header, { index: true, md5: true });
  await writer.write(SamRecord.parse(lines[0], header));
  await writer.abort();
  await expect(writer.close()).rejects.toEqual(failure('ABORTED'));
  expect([at.names(), at.text('x.bam')]).toEqual([['x.bam'], 'older']);
});

test.for([
  ['its stream is destroyed', ({ stream }) => stream.destroy(new Error('gone')), 'IO_ERROR'],
  ['its signal aborts', ({ controller }) => controller.abort(), 'ABORTED'],
  ['it is aborted', ({ writer }) => writer.abort(), 'ABORTED'],
])('a writer that waits for a full stream fails when %s', async ([, interrupt, code]) => {
  const [stream, controller] = [new PassThrough(), new AbortController()];
  const writer = await SamFileWriter.open(stream, header, { signal: controller.signal, threads: 1 });
  const writeAll = async () => {
    for (const line of lines) await writer.write(SamRecord.parse(line, header));
    await writer.close();
  };
  const outcome = writeAll().catch((error) => error);
  await vi.waitUntil(() => stream.writableLength > 100_000, { timeout: 60_000 });
  await interrupt({ stream, controller, writer });
  expect([await outcome, stream.destroyed]).toEqual([failure(code), true]);
});

test('an abort during close keeps the older file', async ({ at }) => {
  const writer = await SamFileWriter.open(at.write('x.bam', 'older'), header);
  const closing = writer.close().catch((error) => error);
  await writer.abort();
  expect([await closing, at.names(), at.text('x.bam')]).toEqual([failure('ABORTED'), ['x.bam'], 'older']);
});

test('a section that changes under a loop, or a file that is replaced, is an error and not an early end', async ({
  at,
}) => {
  const path = await at.bam('a.bam', lines, HEADER, { index: true });
  const [reader, other] = [await SamFileReader.open(path), await SamFileReader.open(path)];
  const loop = reader[Symbol.asyncIterator]();
  const moving = reader.setSection('chr1');
  await expect(Promise.allSettled([reader.read(), reader.setSection('chr2')])).resolves.toMatchObject(
    Array(2).fill({ reason: failure('INVALID_STATE') }),
  );
  await moving;
  await expect(loop.next()).rejects.toEqual(failure('INVALID_STATE'));
  await at.bam('b.bam', [], HEADER, { index: true });
  for (const ending of ['', '.bai']) renameSync(at.path(`b.bam${ending}`), path + ending);
  await expect(other.setSection('chr2')).rejects.toEqual(failure('IO_ERROR'));
  await Promise.all([reader.close(), other.close()]);
});

test('statistics have the format of libStatGen, in millions past a million reads', async ({ at }) => {
  const reader = await SamFileReader.open(
    at.sam(
      'a.sam',
      [3, 1 + 4, 2 + 1024, 512].map((flag) => record({ flag })),
    ),
  );
  const [first] = await all(reader);
  await reader.close();
  expect(String(reader.statistics).split('\n')).toEqual([
    ...['TotalReads\t4.00', 'MappedReads\t3.00', 'PairedReads\t2.00', 'ProperPair\t1.00'],
    ...['DuplicateReads\t1.00', 'QCFailureReads\t1.00', '', 'MappingRate(%)\t75.00', 'PairedReads(%)\t50.00'],
    ...['ProperPair(%)\t25.00', 'DupRate(%)\t25.00', 'QCFailRate(%)\t25.00', ''],
    ...['TotalBases\t16.00', 'BasesInMappedReads\t12.00', ''],
  ]);
  const many = new SamStatistics();
  for (let count = 0; count < 1e6; count++) many.add(first);
  expect(String(many)).toMatch(/^TotalReads\t1000000.00\n/);
  many.add(first);
  expect(String(many)).toMatch(/^TotalReads\(e6\)\t1.00\n[^]*\nBasesInMappedReads\(e6\)\t4.00\n$/);
});

test('a writer refuses what is no SamRecord, and goes on', async ({ at }) => {
  const writer = await SamFileWriter.open(at.path('x.sam'), header, { threads: 1 });
  const parsed = SamRecord.parse(lines[0], header);
  for (const other of [lines[0], parsed.toJSON(), undefined])
    await expect(writer.write(other)).rejects.toEqual(failure('INVALID_OPTION'));
  await writer.write(parsed);
  await writer.close();
  expect(String(at.bytes('x.sam'))).toBe(samText([lines[0]]));
});
