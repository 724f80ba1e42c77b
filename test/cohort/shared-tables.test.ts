import { expect } from 'vitest';
import { record } from '../support/records';
import { test } from '../support/workspace';
import { cohort } from './cohort-folder';

const READS = [1, 500].map((position) => record({ name: `M:1:FC:1:1:1:${position}`, position }));

test('regions from a pipe serve one output of a cohort, and are refused for several', async ({ at }) => {
  for (const name of ['a', 'b']) at.sam(name, READS);
  const several = cohort(at, ['S a', 'T b'], { regionFile: '-' });
  await expect(several).rejects.toThrow('--regionFile needs a regular file');
  const run = at.shell('mergeBam --mode flowcell-lane --config samples.tsv --outDir out --task 1 -R <(echo chr1:1-9)');
  expect(run.status, run.stderr).toBe(0);
  expect((await at.read('out/a.rh.bam')).records).toHaveLength(1);
});

test('a mistake in the table of contig names stops a cohort before any work', async ({ at }) => {
  at.sam('a', READS);
  await expect(cohort(at, ['S a'], { renameContigs: at.write('names.tsv', '1\n') })).rejects.toThrow('no new names');
  expect(at.has('out')).toBe(false);
});
