import { appendFileSync, copyFileSync, renameSync, rmSync, statSync, truncateSync, utimesSync } from 'node:fs';
import { expect } from 'vitest';
import { SamFileReader } from '../../dist/index.js';
import { record } from '../support/records';
import { test } from '../support/workspace';

const LINE = `${record()}\n`;
/** A whole second, which can be set again exactly. */
const TIME = 1_700_000_000;
const keepingTime = (change) => (path) => {
  change(path);
  utimesSync(path, TIME, TIME);
};

/** Each changes one thing only, so that no other check can cover for the one that it tests. */
const CHANGES = {
  grows: keepingTime((path) => appendFileSync(path, LINE)),
  shrinks: keepingTime((path) => truncateSync(path, statSync(path).size - LINE.length)),
  'is rewritten in place': (path) => utimesSync(path, TIME, TIME + 1),
  'is replaced by a copy': keepingTime((path) => {
    copyFileSync(path, `${path}.new`);
    renameSync(`${path}.new`, path);
  }),
  'is deleted': (path) => rmSync(path),
};

test.for(Object.keys(CHANGES))('an input that %s after its last read stops the run', async (change, { at }) => {
  at.sam('a.sam', [record()]);
  utimesSync(at.sam('b.sam', [record(), record()]), TIME, TIME);
  at.write('x.bam', 'older');
  const onLog = (line) => line.startsWith('Verified the output') && CHANGES[change](at.path('b.sam'));
  const failure = await at.failureOf(['a.sam', 'b.sam'], 'x.bam', { verify: true, onLog });
  expect(failure).toMatchObject({
    code: 'IO_ERROR',
    message: expect.stringMatching(/b\.sam .* while it was being read/),
  });
  expect(at.text('x.bam')).toBe('older');
});

test.for(['grows', 'shrinks'])("a file that %s under the library's reader is an error", async (change, { at }) => {
  const path = at.sam('a.sam', Array(5000).fill(record()));
  const reader = await SamFileReader.open(path, { threads: 1 });
  CHANGES[change](path);
  const readAll = async () => {
    for await (const each of reader) void each;
  };
  await expect(readAll()).rejects.toThrow(/a\.sam changed while it was being read/);
  await reader.close();
});
