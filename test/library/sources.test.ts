import { openAsBlob } from 'node:fs';
import { Readable } from 'node:stream';
import { expect } from 'vitest';
import { SamFileReader } from '../../dist/index.js';
import { buildRecords, HEADER } from '../support/records';
import { test } from '../support/workspace';
import { failure, linesOf } from './reading';

const lines = buildRecords(2, 1500);

const SOURCES = {
  'a part of a Uint8Array': (bytes) =>
    new Uint8Array(Buffer.concat([Buffer.alloc(7), bytes, bytes])).subarray(7, 7 + bytes.length),
  'a Blob': (bytes) => new Blob([bytes.subarray(0, 9), bytes.subarray(9)]),
  'a stream of DataViews': (bytes) => Readable.from([new DataView(new Uint8Array(bytes).buffer)]),
  'a web stream': (bytes) => new Response(bytes).body,
};

async function readAll(source) {
  const reader = await SamFileReader.open(source, { threads: 1 });
  return linesOf(reader).finally(() => reader.close());
}

test.for(Object.keys(SOURCES))('%s is read as a file is, and is refused when cut short', async (kind, { at }) => {
  await at.bam('a.bam', lines);
  at.sam('a.sam', lines);
  for (const name of ['a.bam', 'a.sam']) expect(await readAll(SOURCES[kind](at.bytes(name)))).toEqual(lines);
  await expect(readAll(SOURCES[kind](at.bytes('a.bam').subarray(0, -28)))).rejects.toEqual(failure('TRUNCATED'));
});

test('a blob of a file is read, but only a path can be queried', async ({ at }) => {
  const reader = await SamFileReader.open(await openAsBlob(await at.bam('a.bam', lines)));
  await expect(linesOf(reader.query('chr1'))).rejects.toEqual(failure('INDEX_REQUIRED'));
  expect(await linesOf(reader)).toEqual(lines);
  await reader.close();
});

test("a web stream's failure is the reader's, and closing the reader cancels the stream", async ({ at }) => {
  at.sam('a.sam', lines);
  let isCancelled = false;
  const start = (controller) => controller.enqueue(at.bytes('a.sam'));
  await (await SamFileReader.open(new ReadableStream({ start, cancel: () => (isCancelled = true) }))).close();
  expect(isCancelled).toBe(true);
  const cause = new Error('the connection broke');
  const broken = new ReadableStream({ start, pull: (controller) => controller.error(cause) });
  await expect(readAll(broken)).rejects.toMatchObject({ code: 'IO_ERROR', cause });
});

test('a relative path can be queried after the working folder has changed', async ({ at, onTestFinished }) => {
  await at.bam('data/a.bam', lines, undefined, { index: true });
  const before = process.cwd();
  onTestFinished(() => process.chdir(before));
  process.chdir(at.path('data'));
  const reader = await SamFileReader.open('a.bam');
  process.chdir(before);
  expect(await linesOf(reader.query('chr1'))).toEqual(lines.filter((line) => line.split('\t')[2] === 'chr1'));
  await reader.close();
});

test('a null in a web stream is refused, and not taken for its end', async ({ at }) => {
  at.sam('a.sam', lines);
  const start = (controller) => [at.bytes('a.sam'), null].forEach((piece) => controller.enqueue(piece));
  await expect(readAll(new ReadableStream({ start }))).rejects.toEqual(failure('INVALID_OPTION'));
});

test('what is no source is refused', async () => {
  const locked = new ReadableStream();
  locked.getReader();
  const streamsOfObjects = [{ name: 'r1' }, 64, new ArrayBuffer(8)].map((piece) => Readable.from([piece]));
  for (const source of [undefined, 5, new URL('file:///a.bam'), new ArrayBuffer(8), locked, ...streamsOfObjects]) {
    await expect(SamFileReader.open(source)).rejects.toEqual(failure('INVALID_OPTION'));
  }
});

const header = HEADER.map((line) => `${line}\n`);

test.for([
  ['no line has a newline', [...HEADER, ...lines.slice(0, 3)], 1],
  ['lines end in a carriage return', [...HEADER, ...lines.slice(0, 3)].map((line) => `${line}\r`), 1],
  ['the last header line has no newline', [...header, '@RG\tID:a\tSM:s', `${lines[0]}\n`, `${lines[1]}\n`], 5],
  ['all records follow a comment', [...header, '@CO\tnote', lines[0], lines[1]], 5],
])('records are not lost in the header when %s', async ([, pieces, line]) => {
  await expect(readAll(Readable.from(pieces))).rejects.toMatchObject({
    code: 'INVALID_HEADER',
    message: expect.stringMatching(`^the stream, line ${line}: .* newline`),
  });
});

test('a comment that contains a record is kept, with a warning', async () => {
  const warnings = [];
  const source = Readable.from([...header, `@CO\t${lines[0]}\n`, `${lines[1]}\n`]);
  const reader = await SamFileReader.open(source, { threads: 1, onWarning: (warning) => warnings.push(warning) });
  expect([reader.header.comments, await linesOf(reader)]).toEqual([[lines[0]], [lines[1]]]);
  expect(warnings).toEqual([expect.stringMatching(/line 5: .* newline/)]);
  await reader.close();
});
