import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { headerOfLines } from '../../dist/formats/header/header-lines.js';
import { mergeBam } from '../../dist/index.js';
import { withPool } from '../../dist/pipeline/file-pool.js';
import { ScratchFolder } from '../../dist/pipeline/sort/scratch-folder.js';
import { encoded } from '../pipeline/sample-records';
import { packBlocks } from '../support/bgzf';
import { record } from '../support/records';
import { test } from '../support/workspace';
import { gunzipSync } from 'node:zlib';
import { shuffledRecords, UNSORTED } from './shuffled';

const records = shuffledRecords(4, 1200, 2000);

/** `onSpill` gets the path of the first temporary file, once that is complete. */
function sortWithSpills(at, onSpill, options = {}) {
  mkdirSync(at.path('tmp'), { recursive: true });
  const onLog = (line) => {
    if (/temporary files/.test(line)) onSpill(join(at.path('tmp'), readdirSync(at.path('tmp'))[0], '1'));
  };
  const files = [at.sam('in.sam', records, UNSORTED)];
  const settings = { sort: true, memory: '1M', tmpDir: at.path('tmp'), threads: 1 };
  return mergeBam({ files, output: at.path('out.bam'), ...settings, onLog, ...options });
}

const expectNothingLeft = (at) => expect([at.names(), at.names('tmp')]).toEqual([['in.sam', 'tmp'], []]);

test('temporary files are private, are counted, and are removed', async ({ at }) => {
  const [modes, stages] = [[], new Map()];
  const onProgress = (progress) => stages.set(progress.stage, progress);
  const look = (file) => modes.push(...[file, join(file, '..')].map((path) => statSync(path).mode & 0o777));
  const { sort } = await sortWithSpills(at, look, { onProgress });
  expect(modes).toEqual([0o600, 0o700]);
  expect(sort).toMatchObject({ memoryBytes: 2 ** 20, spilledBytes: stages.get('merge').spilledBytes });
  expect(sort.spilledBytes).toBeGreaterThan(2 ** 20);
  expect([...stages.keys()]).toEqual(['sort', 'merge']);
  expect(stages.get('merge')).toMatchObject({ records: records.length, bytesRead: encoded(...records).length });
  expect(at.names('tmp')).toEqual([]);
});

test.for([
  ['a changed byte', (bytes) => bytes.fill(bytes[5000] ^ 1, 5000, 5001)],
  ['a lost end', (bytes) => bytes.subarray(0, 70_000)],
])('%s in a temporary file is noticed', async ([, damage], { at }) => {
  const sorting = sortWithSpills(at, (file) => writeFileSync(file, damage(readFileSync(file))));
  await expect(sorting).rejects.toThrow(/temporary file in .*tmp was damaged.*--tmpDir/);
  expectNothingLeft(at);
});

test('--verify compares with the inputs, so it notices damage that has a valid checksum', async ({ at }) => {
  const changeBase = (file) => {
    const plain = gunzipSync(readFileSync(file));
    plain[400] ^= 0x33;
    writeFileSync(file, packBlocks(plain));
  };
  await expect(sortWithSpills(at, changeBase, { verify: true })).rejects.toMatchObject({ code: 'VERIFY_FAILED' });
  expectNothingLeft(at);
});

test('an abort and a bad record leave no temporary file', async ({ at }) => {
  const controller = new AbortController();
  await expect(sortWithSpills(at, () => controller.abort(), { signal: controller.signal })).rejects.toMatchObject({
    code: 'ABORTED',
  });
  expectNothingLeft(at);
  const files = [at.path('in.sam'), at.sam('tmp/../bad.sam', ['not a record'], UNSORTED)];
  await expect(sortWithSpills(at, () => undefined, { files })).rejects.toThrow('bad.sam');
  expect(at.names('tmp')).toEqual([]);
});

test('a full disk names the folder and --tmpDir', ({ at }) => {
  at.sam('in.sam', records, UNSORTED);
  mkdirSync(at.path('tmp'));
  const { status, stderr } = at.shell(
    'trap "" XFSZ; ulimit -f 500; mergeBam --sort --memory 1M --tmpDir tmp -o out.bam -L - in.sam',
  );
  expect([status, stderr]).toEqual([1, expect.stringMatching(/Cannot write temporary files in tmp:.*--tmpDir/)]);
  expectNothingLeft(at);
});

test('a missing --tmpDir is refused before the inputs are read', async ({ at }) => {
  const files = [at.sam('in.sam', [record()])];
  const sorting = mergeBam({ files, output: at.path('out.bam'), sort: true, tmpDir: at.path('none') });
  await expect(sorting).rejects.toThrow(/none: .*--tmpDir/);
});

test('a temporary file is removed as soon as it has been read back', async ({ at }) => {
  const folder = new ScratchFolder(at.path('out.bam'));
  const file = folder.newFile();
  await withPool(1, async (pool) => {
    await file.openWriter(0, pool).finish();
    expect(existsSync(file.name)).toBe(true);
    await file.readBack(headerOfLines([], 'x').references, {}, pool).next(0);
  });
  expect(existsSync(file.name)).toBe(false);
  await folder.close();
});
