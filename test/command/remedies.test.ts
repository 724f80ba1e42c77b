import { expect } from 'vitest';
import { parseArguments } from '../../dist/cli/arguments.js';
import { mergeBam } from '../../dist/index.js';
import { HEADER, record, sequenceLines } from '../support/records';
import { test } from '../support/workspace';

test('headers that state different orders get the advice to sort, which works', async ({ at }) => {
  at.sam('a', [record()]);
  at.sam('b', [record({ position: 9 }), record({ position: 1 })], ['@HD\tVN:1.6\tSO:unsorted', ...sequenceLines()]);
  expect((await at.failureOf(['a', 'b'])).message).toContain('use --sort');
  expect(await at.failureOf(['a', 'b'], 'out.bam', { sort: true })).toBeUndefined();
});

test('an old sample name in our own @PG line gets the advice to leave that out, which works', async ({ at }) => {
  const files = [at.sam('Alice.sam', [record({ tags: ['RG:Z:g'] })], [...HEADER, '@RG\tID:g\tSM:Alice'])];
  const options = { files, output: at.path('m.bam'), sample: 'P1', dropPG: true, overwrite: true, threads: 1 };
  expect((await mergeBam({ ...options, addPG: true })).warnings).toEqual([
    expect.stringContaining('Leave out --addPG'),
  ]);
  expect((await mergeBam(options)).warnings).toEqual([]);
});

test.for([
  [{ memory: '1G' }, 'needs --sort'],
  [{ namePattern: '(?<flowcell>X)(?<lane>1)', changeRG: 'OLD:g\tSM:S' }, '--changeRG with a LANE'],
])('%j would have no effect, and is refused', async ([options, words], { at }) => {
  expect((await at.failureOf(['a', 'b'], 'out.bam', options)).message).toContain(words);
});

test('tags that differ in letter case are different orders', () => {
  expect(() => parseArguments(['-t', 'cb', '--order', 'tag:CB'])).toThrow('Give only one of them');
});
