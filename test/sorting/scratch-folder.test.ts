import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { expect } from 'vitest';
import { ByteBuilder } from '../../dist/base/support/bytes.js';
import { ScratchFolder } from '../../dist/pipeline/sort/scratch-folder.js';
import { packBlocks } from '../support/bgzf';
import { systemError } from '../support/file-system';
import { record } from '../support/records';
import { TINY } from '../support/sizes';
import { tinyRun } from '../support/tiny-run';
import { test } from '../support/workspace';

test('the folder of a killed run is removed, but not that of a run that goes on here or elsewhere', async ({ at }) => {
  const running = new ScratchFolder(at.path('out.bam'));
  running.newFile();
  const [own] = at.names();
  const killed = own.replace(`-${process.pid}-`, '-4194999-');
  const elsewhere = killed.replace(/-\w+-4194999-/, '-other-4194999-');
  for (const name of [killed, elsewhere]) mkdirSync(at.path(name));
  await new ScratchFolder(at.path('out.bam')).close();
  expect(at.names()).toEqual([own, elsewhere].sort());
  await running.close();
});

test('a folder that cannot be used gets the right remedy', ({ at }) => {
  const folder = new ScratchFolder(at.path('out.bam'));
  const remedies = ['ENOSPC', 'EDQUOT', 'EFBIG', 'EACCES'].map((code) => folder.writeError(systemError(code)).message);
  expect(
    remedies.map((message) => /^Cannot write temporary files in .* Use --tmpDir to name (.*)\.$/.exec(message)[1]),
  ).toEqual([...Array(3).fill('a folder with more room'), 'another folder']);
  expect(() => new ScratchFolder(`${at.write('file', '')}/out.bam`)).toThrow('it is not a folder');
  mkdirSync(at.path('gone'));
  const lost = new ScratchFolder(at.path('gone/out.bam'));
  rmSync(at.path('gone'), { recursive: true });
  expect(() => lost.newFile()).toThrow(/gone: .*--tmpDir/);
});

test('a temporary file that is too short or gone is named, with its cause', async ({ at }) => {
  const folder = new ScratchFolder(at.path('out.bam'));
  const file = folder.newFile();
  await file.write(packBlocks(Buffer.from('abc')));
  const failureOf = (end) => file.readBlocks([[0, end]], new ByteBuilder()).catch((error) => error);
  expect(await failureOf(file.size)).toBeUndefined();
  expect(await failureOf(file.size + 1)).toMatchObject({
    code: 'TRUNCATED',
    cause: { code: 'TRUNCATED' },
    message:
      `A temporary file in ${at.folder} was damaged or removed before it was read back (${file.name} is too short). ` +
      'The inputs are not affected. Check the disk, or use --tmpDir to name another folder.',
  });
  await file.abandon();
  await file.abandon();
  expect([existsSync(file.name), (await failureOf(1)).code]).toEqual([false, 'IO_ERROR']);
  await folder.close();
});

const reads = (count) =>
  Array.from({ length: count }, (_, at) => record({ position: count - at, cigar: '600M', sequence: 'A'.repeat(600) }));
const RECORD_BYTES = 945;

test.for([
  [100, 0.7, 1.1],
  [600, 0.2, 0.35],
])('of %i reads, only eight times the memory is spilled without compression', async ([count, least, most], { at }) => {
  const sizes = {
    ...TINY,
    blockBytes: Infinity,
    sortMemoryBytes: 16_000,
    filesMergedAtOnce: 500,
    extraSortMemoryBytes: 2 ** 26,
  };
  const { sort } = await tinyRun(at, sizes, {
    files: [at.sam('in.sam', reads(count), ['@SQ\tSN:chr1\tLN:9999'])],
    sort: true,
  });
  expect(sort.spilledBytes / count / RECORD_BYTES).toSatisfy((share) => share > least && share < most);
});
