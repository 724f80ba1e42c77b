import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename } from 'node:path';
import { afterEach, expect, vi } from 'vitest';
import { replaceFile } from '../../dist/base/io/sinks/staged-file.js';
import { SamFileHeader, SamFileWriter } from '../../dist/index.js';
import { fileHandlePrototype, systemError } from '../support/file-system';
import { record } from '../support/records';
import { test } from '../support/workspace';

/** Enough to be flushed once on the way. */
const LARGE = 'x'.repeat(17 * 2 ** 20);

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

function replaceCall(name, standIn) {
  vi.spyOn(fs, name).mockImplementation(standIn);
  syncBuiltinESMExports();
}

/** Gives the list of renames, with whether all of each file's bytes had been flushed, and of flushed folders. */
async function watchDisk() {
  const events = [];
  const flushedSizes = new Map();
  const { renameSync } = fs;
  vi.spyOn(await fileHandlePrototype(), 'sync').mockImplementation(async function () {
    const { ino, size } = await this.stat();
    await new Promise((resolve) => setTimeout(resolve, 20));
    flushedSizes.set(ino, size);
  });
  replaceCall('fsyncSync', (fd) => events.push(fs.fstatSync(fd).isDirectory() ? 'folder flushed' : 'file flushed'));
  replaceCall('renameSync', (from, to) => {
    const { ino, size } = fs.statSync(from);
    events.push(`${basename(to)} ${flushedSizes.get(ino) === size ? 'flushed' : 'NOT FLUSHED'}`);
    renameSync(from, to);
  });
  return events;
}

test('every output is on disk before it gets its name, and the names before the run ends', async ({ at }) => {
  at.sam('a.sam', [record()]);
  const events = await watchDisk();
  await at.failureOf(['a.sam', 'a.sam'], 'x.bam', { index: true, md5: true, report: at.path('r.json') });
  expect(events).toEqual(['x.bam', 'x.bam.bai', 'x.bam.md5', 'r.json', 'folder'].map((name) => `${name} flushed`));
});

test("so is the file of the library's writer", async ({ at }) => {
  const events = await watchDisk();
  await (await SamFileWriter.open(at.path('x.sam'), new SamFileHeader())).close();
  expect(events).toEqual(['x.sam flushed', 'folder flushed']);
});

test.for(['EINVAL', 'ENOTSUP', 'ENOSYS'])(
  'a file system that answers a flush with %s is used',
  async (code, { at }) => {
    const prototype = await fileHandlePrototype();
    const spies = ['sync', 'datasync'].map((call) => vi.spyOn(prototype, call).mockRejectedValue(systemError(code)));
    replaceCall('fsyncSync', () => {
      throw systemError(code);
    });
    await replaceFile(at.path('x'), LARGE);
    expect(fs.statSync(at.path('x')).size).toBe(LARGE.length);
    for (const spy of spies) expect(spy).toHaveBeenCalled();
  },
);

test.for([
  ['sync', 'EIO'],
  ['sync', 'EROFS'],
  ['sync', 'EDQUOT'],
  ['datasync', 'EIO'],
])('%s that fails with %s leaves the older file', async ([call, code], { at }) => {
  at.write('x', 'older');
  vi.spyOn(await fileHandlePrototype(), call).mockRejectedValueOnce(systemError(code));
  await expect(replaceFile(at.path('x'), LARGE)).rejects.toMatchObject({ code: 'IO_ERROR', cause: { code } });
  expect([at.names(), at.text('x')]).toEqual([['x'], 'older']);
});

test('a folder whose flush fails is an error', async ({ at }) => {
  replaceCall('fsyncSync', () => {
    throw systemError('EIO');
  });
  await expect(replaceFile(at.path('x'), 'new')).rejects.toThrow(/^Cannot flush the folder .*EIO/);
});
