import { spawnSync } from 'node:child_process';
import { renameSync, utimesSync } from 'node:fs';
import { expect } from 'vitest';
import { temporaryPathBeside } from '../../dist/base/io/temporary.js';
import { planRequestOf } from '../../dist/cli/jobs/settings.js';
import { planJobs } from '../../dist/cohort/jobs/plan-jobs.js';
import { runJob } from '../../dist/cohort/jobs/run-job.js';
import { cohort, statusesOf } from '../cohort/cohort-folder';
import { buildRecords, HEADER, record } from '../support/records';
import { test } from '../support/workspace';

test.for([
  [[], true],
  [['--order', 'lexicographic'], false],
])('a sample with --sort %j is one job, which states its memory', async ([words, hasIndex], { at }) => {
  await at.bam('a.bam', buildRecords(1, 300), HEADER, { index: true });
  const list = at.write('lanes.tsv', 'BAM\tID\tSM\na.bam\ta\tS\n');
  const merge_options = ['--sort', '--memory', '3M', ...words];
  const { jobs } = await planJobs(
    planRequestOf({ list, out_dir: at.path('out'), shard_gigabytes: 1e-6, merge_options }),
  );
  expect(jobs).toMatchObject([{ kind: 'merge', sortMemoryBytes: 3 * 2 ** 20 }]);
  expect(await runJob(jobs[0], { threads: 1 })).toMatchObject({ status: 'done', reads: 300 });
  expect(at.has('out/S.bam.bai')).toBe(hasIndex);
});

test('a cohort sorts its files, and --resume clears the sorted runs that killed runs left in --tmpDir', async ({
  at,
}) => {
  at.sam(
    'a.sam',
    [9, 3, 5].map((position) => record({ name: `M:1:FC:1:1:1:${position}`, position })),
  );
  at.write('tmp/keep', '');
  const options = { sort: true, tmpDir: at.path('tmp'), resume: true };
  expect(statusesOf(await cohort(at, ['S a.sam'], options))).toEqual(['done']);
  expect((await at.read('out/a.rh.bam')).records.map((line) => line.split('\t')[3])).toEqual(['3', '5', '9']);

  const own = temporaryPathBeside(at.path('tmp/a.rh.bam'));
  const killed = own.replace(`-${process.pid}-`, `-${spawnSync('true').pid}-`);
  const elsewhere = own.replace(/-\w+(-\d+-\w*\.tmp)$/, '-elsewhere$1');
  for (const folder of [killed, elsewhere]) {
    at.write('runs/1', 'records');
    renameSync(at.path('runs'), folder);
  }
  utimesSync(elsewhere, 1, 1);
  expect(statusesOf(await cohort(at, ['S a.sam'], { ...options, memory: '1M' }))).toEqual(['skipped']);
  expect(at.names('tmp')).toEqual(['keep']);
});
