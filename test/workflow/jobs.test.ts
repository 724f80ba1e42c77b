import { createHash } from 'node:crypto';
import { renameSync, utimesSync } from 'node:fs';
import { expect } from 'vitest';
import { temporaryPathBeside } from '../../dist/base/io/temporary.js';
import { planRequestOf } from '../../dist/cli/jobs/settings.js';
import { planJobs, updatePlan } from '../../dist/cohort/jobs/plan-jobs.js';
import { runJob } from '../../dist/cohort/jobs/run-job.js';
import { runCohort } from '../../dist/index.js';
import { buildRecords, HEADER } from '../support/records';
import { test } from '../support/workspace';

async function plan(at, header = HEADER) {
  for (const [seed, name] of ['a', 'b'].entries())
    await at.bam(`${name}.bam`, buildRecords(seed + 1, 1200), header, { index: true });
  const list = at.write('lanes.tsv', 'BAM\tID\tSM\na.bam\ta\tS\nb.bam\tb\tS\n');
  const cohort = at.write('cohort.tsv', 'S\ta.bam\n');
  const request = planRequestOf({ list, cohort, out_dir: at.path('out'), shard_gigabytes: 1e-4 });
  return JSON.parse(JSON.stringify(await planJobs(request)));
}

const run = async (job, hooks) => (await runJob(job, { threads: 1, ...hooks })).status;

test('of two copies of each job, one does the work, and late copies change nothing', async ({ at }) => {
  const planned = await plan(at);
  expect(new Set(planned.jobs.map(({ kind }) => kind))).toEqual(new Set(['repair', 'shard', 'gather']));
  for (const job of planned.jobs) expect((await Promise.all([run(job), run(job)])).sort()).toEqual(['done', 'skipped']);
  for (const job of planned.jobs) expect(await run(job)).toBe('skipped');

  expect(updatePlan(planned).outputs).toMatchObject([1200, 2400].map((reads) => ({ status: 'done', reads })));
  expect(at.names('out').filter((name) => name.startsWith('.') && !name.endsWith('.resume.json'))).toEqual([]);
  for (const output of ['out/a.rh.bam', 'out/S.bam']) {
    expect(at.text(`${output}.md5`)).toContain(createHash('md5').update(at.bytes(output)).digest('hex'));
    expect(at.text(`${output}.log`).match(/^(Input list|Finished|ERROR)/gm)).toEqual(['Input list', 'Finished']);
  }
});

test.for([
  [true, ['done', 'skipped']],
  [false, ['done', 'done']],
])('two copies of a task outside the workflow take turns, with resume %s', async ([resume, statuses], { at }) => {
  await at.bam('a.bam', buildRecords(1, 300));
  const options = { config: at.write('c.tsv', 'S\ta.bam\n'), outDir: at.path('out'), task: 1, resume, threads: 1 };
  const steps = [];
  const onLog = (line) => steps.push(...(line.match(/^(Total of|Finished)/g) ?? []));
  const reports = await Promise.all([1, 2].map(() => runCohort({ ...options, onLog })));
  expect(reports.map(({ units }) => units[0].status).sort()).toEqual(statuses);
  expect(steps.join()).toMatch(/^Total of,Finished(,Total of,Finished)?$/);
  expect(at.text('out/a.rh.bam.md5')).toContain(createHash('md5').update(at.bytes('out/a.rh.bam')).digest('hex'));
  expect(at.names('out').filter((name) => name.endsWith('.tmp'))).toEqual([]);
});

test('a job waits for the lock of a job on another machine until that is no longer renewed', async ({ at }) => {
  const [job] = (await plan(at)).jobs;
  const own = temporaryPathBeside(at.path('out/a.rh.bam.lock'));
  const foreign = own.replace(/-\w+(-\d+-\w*\.tmp)$/, '-elsewhere$1');
  renameSync(at.write('out/claim', ''), foreign);
  const lines = [];
  const onLog = (line) => {
    if (!line.startsWith('WARNING') || lines.push(line) > 1) return;
    expect(at.has('out/a.rh.bam.log')).toBe(false);
    utimesSync(foreign, 1, 1);
  };
  expect(await run(job, { onLog })).toBe('done');
  expect(lines[0]).toContain(`Waiting for another copy of this job, which holds ${foreign}`);
  expect(at.names('out').filter((name) => name.endsWith('.tmp'))).toEqual([]);
});

test("a gathered sample's log has the warnings of its shards", async ({ at }) => {
  const { jobs } = await plan(at, [...HEADER, '@RG\tID:old\tSM:S']);
  for (const job of jobs.slice(1)) await run(job);
  const warnings = at.text('out/S.bam.log').match(/^WARNING: In .*/gm);
  expect(warnings.filter((line) => line.includes('"old"'))).toEqual([
    expect.stringMatching(/In every shard: .*--replaceRG/),
  ]);
});
