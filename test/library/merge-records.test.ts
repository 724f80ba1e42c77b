import { execFileSync } from 'node:child_process';
import { appendFileSync, createWriteStream, mkdirSync, readdirSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { mergeRecords, SamFileWriter } from '../../dist/index.js';
import { buildRecords, fieldsOf, HEADER, naiveMerge, record, samText } from '../support/records';
import { TINY, useSizes } from '../support/sizes';
import { test } from '../support/workspace';

const lanes = [1, 2].map((lane) => buildRecords(lane, 120, { lane, span: 40 }));
const writeLanes = (at) => lanes.map((lines, index) => at.sam(`${index}.sam`, lines));

async function linesOf(merged) {
  const lines = [];
  for await (const each of merged) lines.push(String(each));
  return lines;
}

test.for([
  {},
  { readGroup: ['ID:a', 'SM:b'], addPG: true },
  { regions: ['chr2:10-30'], sort: true, order: 'queryname' },
  { mode: 'flowcell-lane', sample: 'x' },
  { mode: 'flowcell-lane', sample: 'x', sort: true, selectRG: 'PU:FC1.1' },
])('the header and the records are those that mergeBam writes, with %j', async (options, { at }) => {
  useSizes({ ...TINY, sortMemoryBytes: 20_000 });
  const inputs = writeLanes(at);
  expect(await at.failureOf(['0.sam', '1.sam'], 'out.sam', options)).toBeUndefined();
  const written = await at.read('out.sam');
  expect(written.records.length).toBeGreaterThan(20);
  const merged = await mergeRecords({ inputs, threads: 1, ...options });
  expect({ header: merged.header.lines(), records: await linesOf(merged) }).toEqual(written);
  expect(await linesOf(merged)).toEqual([]);
});

test('a program filters and changes reads while it merges, and records stay valid', async ({ at }) => {
  useSizes();
  const merged = await mergeRecords({ inputs: writeLanes(at), threads: 1 });
  const writer = await SamFileWriter.open(at.path('out.bam'), merged.header, { index: true, threads: 1 });
  const kept = [];
  for await (const each of merged) {
    if (each.flag & 16) continue;
    each.setTag('XY', 'z');
    kept.push(each);
    await writer.write(each);
  }
  await writer.close();
  const wanted = naiveMerge(lanes).flatMap((line) => (fieldsOf(line).flag & 16 ? [] : `${line}\tXY:Z:z`));
  expect((await at.read('out.bam')).records).toEqual(wanted);
  expect(kept.map(String)).toEqual(wanted);
});

test('leaving the loop stops the threads and removes the temporary files', async ({ at }) => {
  useSizes({ ...TINY, sortMemoryBytes: 20_000, jobsBeforeThreads: 0 });
  const exits = [];
  const onWorker = (worker) => worker.once('exit', (exits[exits.length] = vi.fn()));
  process.on('worker', onWorker);
  mkdirSync(at.path('tmp'));
  const merged = await mergeRecords({ inputs: writeLanes(at), sort: true, tmpDir: at.path('tmp'), threads: 2 });
  for await (const each of merged) {
    expect(each.referenceName).toBe('chr1');
    expect(at.names('tmp')).toHaveLength(1);
    break;
  }
  process.off('worker', onWorker);
  expect(at.names('tmp')).toEqual([]);
  expect(exits.map(({ mock }) => mock.calls.length)).toEqual([1]);
  await expect(linesOf(merged)).rejects.toMatchObject({ code: 'INVALID_STATE' });
});

test('close does not wait for a pipe that has stalled', async ({ at }) => {
  useSizes();
  const [first] = writeLanes(at);
  execFileSync('mkfifo', [at.path('pipe')]);
  const openFiles = readdirSync('/proc/self/fd').length;
  const pipe = createWriteStream(at.path('pipe'));
  pipe.write(samText(lanes[1]));
  const merged = await mergeRecords({ inputs: [first, at.path('pipe')], threads: 1 });
  await merged.close();
  await new Promise((resolve) => pipe.close(resolve));
  expect(readdirSync('/proc/self/fd').length).toBeLessThanOrEqual(openFiles);
});

test('a signal stops the loop at the next record', async ({ at }) => {
  const stop = new AbortController();
  const merged = await mergeRecords({ inputs: writeLanes(at), threads: 1, signal: stop.signal });
  const records = merged[Symbol.asyncIterator]();
  await records.next();
  stop.abort();
  await expect(records.next()).rejects.toMatchObject({ code: 'ABORTED' });
});

test('a fault in an input ends the loop with its error, each time', async ({ at }) => {
  useSizes();
  const inputs = [at.sam('a.sam', lanes[0]), at.sam('b.sam', [...lanes[1], record()])];
  const merged = await mergeRecords({ inputs, threads: 1 });
  for (let attempt = 0; attempt < 2; attempt++)
    await expect(linesOf(merged)).rejects.toMatchObject({ code: 'NOT_SORTED', message: /b\.sam, line 125/ });
});

test('an input that changes during the loop is noticed', async ({ at }) => {
  const inputs = writeLanes(at);
  const records = (await mergeRecords({ inputs, threads: 1 }))[Symbol.asyncIterator]();
  await records.next();
  appendFileSync(inputs[0], `${record({ contig: '*' })}\n`);
  await expect(linesOf({ [Symbol.asyncIterator]: () => records })).rejects.toThrow('changed');
});

test('the warnings of a merge reach onLog', async ({ at }) => {
  const inputs = ['a', 'b'].map((id) =>
    at.sam(`${id}.sam`, [record({ name: id, tags: [`RG:Z:${id}`] })], [...HEADER, `@RG\tID:${id}\tSM:${id}`]),
  );
  const onLog = vi.fn();
  await linesOf(await mergeRecords({ inputs, threads: 1, onLog }));
  expect(onLog).toHaveBeenCalledWith(expect.stringContaining('has 2 samples'), 'warning');
});

test('bad options and missing inputs are refused before the loop', async ({ at }) => {
  const inputs = writeLanes(at);
  for (const option of [{ output: 'a.bam' }, { verify: true }, { log: 'a.log' }])
    await expect(mergeRecords({ inputs, ...option })).rejects.toThrow(`not have the option ${Object.keys(option)}`);
  await expect(mergeRecords({ inputs, memory: '1G' })).rejects.toThrow('needs --sort');
  await expect(mergeRecords({ files: [at.path('none.bam')] })).rejects.toThrow('none.bam');
  await expect(mergeRecords()).rejects.toThrow('an object');
});
