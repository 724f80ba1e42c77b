import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import * as library from '../../dist/index.js';
import { buildRecords, HEADER } from '../support/records';
import { ROOT, test } from '../support/workspace';

const lines = buildRecords(1, 30_000);

test('the exports are those that we have promised', () => {
  expect(Object.keys(library).sort()).toEqual([
    ...['Cigar', 'MergeBamError', 'SamFileHeader', 'SamFileReader', 'SamFileWriter', 'SamFlag', 'SamRecord'],
    ...['SamStatistics', 'inspectFiles', 'mergeBam', 'mergeRecords', 'planCohort', 'readList', 'runCohort'],
  ]);
});

test('a merge reports its progress by stage, and gives the report', async ({ at }) => {
  const input = await at.bam('a.bam', lines);
  const latest = new Map();
  const onProgress = (progress) => latest.set(progress.stage, progress);
  const report = await library.mergeBam({ inputs: [input, input], output: at.path('x.bam'), verify: true, onProgress });
  expect(report).toMatchObject({ reads: 60_000, output: { verified: true } });
  const ends = [...latest.values()].map(({ stage, records, bytesRead, totalBytes }) => [
    stage,
    records,
    bytesRead / totalBytes,
  ]);
  expect(ends).toEqual([
    ['merge', 60_000, 1],
    ['verify', 60_000, 1],
  ]);
  expect(at.names()).toEqual(['a.bam', 'x.bam']);
});

test('an AbortSignal stops it, and leaves nothing', async ({ at }) => {
  at.sam('a.sam', lines);
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort(), threads: 2 };
  expect(await at.failureOf(['a.sam', 'a.sam'], 'x.bam', options)).toMatchObject({ code: 'ABORTED' });
  expect(at.names()).toEqual(['a.sam']);
});

test('a pool that is closed just as a thread becomes ready does not end the program', ({ at }) => {
  at.write(
    'program.mjs',
    `import { createFilePool } from '${pathToFileURL(ROOT)}dist/pipeline/file-pool.js';
    const pool = createFilePool(2);
    pool.start();
    // Blocks, so that the thread's first message waits unread.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
    await pool.close();
    console.log('closed');`,
  );
  expect(at.shell('"$NODE" program.mjs')).toMatchObject({ status: 0, stdout: 'closed\n' });
});

test('it prints nothing, and leaves no thread running, in success and failure', ({ at }) => {
  at.sam('a.sam', lines, [...HEADER, '@RG\tID:a\tSM:1', '@RG\tID:b\tSM:2']);
  at.sam('bad.sam', [...lines, lines[0]], HEADER);
  at.write(
    'program.mjs',
    `import { mergeBam } from '${pathToFileURL(ROOT)}dist/index.js';
    const workers = new Set();
    process.on('worker', (worker) => workers.add(worker));
    const { warnings } = await mergeBam({ inputs: ['a.sam', 'a.sam'], output: 'x.bam', threads: 3 });
    const { code } = await mergeBam({ inputs: ['a.sam', 'bad.sam'], output: 'y.bam', threads: 3 }).catch((error) => error);
    console.log(warnings.length > 0, code, [...workers].map((worker) => worker.threadId).join());`,
  );
  expect(at.shell('"$NODE" program.mjs')).toMatchObject({
    status: 0,
    stdout: 'true NOT_SORTED -1,-1,-1,-1\n',
    stderr: '',
  });
});
