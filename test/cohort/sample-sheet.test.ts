// Cohorts that keep their read groups.
import { rmSync } from 'node:fs';
import { expect } from 'vitest';
import { planRequestOf } from '../../dist/cli/jobs/settings.js';
import { planJobs } from '../../dist/cohort/jobs/plan-jobs.js';
import { runJob } from '../../dist/cohort/jobs/run-job.js';
import { runCohort } from '../../dist/index.js';
import { fieldsOf, HEADER, record, tagOf } from '../support/records';
import { test } from '../support/workspace';
import { statusesOf } from './cohort-folder';

/** One read for each @RG line. All have the same end. */
function lane(at, name, ...groups) {
  const reads = groups.map((fields, index) =>
    record({ name: `M:1:FC:1:1:${name.charCodeAt(0)}:${index}`, tags: [`RG:Z:${/ID:(\w+)/.exec(fields)[1]}`] }),
  );
  return at.bam(`${name}.bam`, reads, [...HEADER, ...groups.map((fields) => `@RG\t${fields.replaceAll(' ', '\t')}`)], {
    index: true,
  });
}

const run = (at, sheet, options = {}) =>
  runCohort({ config: at.write('sheet.csv', sheet), outDir: at.path('out'), mode: 'merge', threads: 1, ...options });
const groupsIn = async (at, name) =>
  (await at.read(`out/${name}`)).header
    .filter((line) => line.startsWith('@RG'))
    .map((line) => line.slice(4).replaceAll('\t', ' '));
const flagsIn = async (at, name) => (await at.read(`out/${name}`)).records.map((line) => fieldsOf(line).flag);

test('the command needs no mode, and writes verified and indexed files with every field', async ({ at }) => {
  await lane(at, 'a', 'ID:1 SM:S PL:ONT DS:model=x');
  at.write('sheet.csv', 'sample,bam\nS,a.bam\n');
  expect(at.succeed('--config sheet.csv --outDir out').stdout).toMatch(/out\/a.bam +1 +1 +done/);
  expect(at.names('out')).toEqual(['.a.bam.resume.json', 'a.bam', 'a.bam.bai', 'a.bam.log', 'a.bam.md5']);
  expect([await groupsIn(at, 'a.bam'), at.text('out/a.bam.log')]).toEqual([
    ['ID:1 SM:S PL:ONT DS:model=x'],
    expect.stringContaining('Verified the output'),
  ]);
  expect(at.refuse('--config sheet.csv --outDir .')).toContain('would overwrite the input');
  expect(at.refuse('--config sheet.csv --outDir out --keepLibraries', 2)).toContain('needs --mode flowcell-lane');
});

test('a row sets the library and the centre as plain text, and a missing sample', async ({ at }) => {
  await lane(at, 'a', 'ID:1 LB:old');
  await lane(at, 'b', 'ID:2 SM:S LB:own CN:own');
  await run(at, 'sample,bam,library,centre\nS,a.bam,{ID},C\nS,b.bam,,\n', { perSample: true });
  expect(await groupsIn(at, 'S.bam')).toEqual(['ID:1 LB:{ID} SM:S CN:C', 'ID:2 SM:S LB:own CN:own']);
});

test('another sample fails its output alone, and --renameSamples does not redo the others', async ({ at }) => {
  await lane(at, 'a', 'ID:1 SM:S');
  await lane(at, 'b', 'ID:2 SM:N');
  const sheet = 'S,a.bam\nT,b.bam\n';
  const reasons = (await run(at, sheet)).units.map(({ reason }) => reason).sort();
  expect(reasons).toEqual([expect.stringMatching(/^Row 2 of .* "T", but .*b.bam has "N".*--renameSamples/), undefined]);
  const { units } = await run(at, sheet, { resume: true, renameSamples: true });
  expect([statusesOf(units).sort(), await groupsIn(at, 'b.bam')]).toEqual([['done', 'skipped'], ['ID:2 SM:T']]);
});

test('a file without read groups is told how to get some', async ({ at }) => {
  at.sam('a.sam', [record()]);
  const [{ reason }] = (await run(at, 'S,a.sam\n')).units;
  expect(at.shell(/`(.+)`/.exec(reason)[1])).toMatchObject({ status: 0 });
  expect(statusesOf((await run(at, 'S,NEW.bam\n')).units)).toEqual(['done']);
});

test.for([
  ['merge', 'S.bam'],
  ['flowcell-lane', 'S.rh.bam'],
])('in %s mode a sample is sorted, marked and counted', async ([mode, name], { at }) => {
  await lane(at, 'a', 'ID:1 SM:S');
  await lane(at, 'b', 'ID:2 SM:S');
  const options = { mode, markDuplicates: true, sort: true, qc: true, headers: 'compatible' };
  await run(at, 'S,a.bam\nS,b.bam\n', { ...options, perSample: true });
  expect(await flagsIn(at, name)).toEqual([0, 1024]);
  expect(at.names('out')).toEqual(expect.arrayContaining([`${name}.duplicate_metrics`, `${name}.flagstat`]));
  expect((await run(at, 'S,a.bam\nS,b.bam\n', options)).warnings).toEqual([expect.stringContaining('Add --perSample')]);
});

test('a read group that is not selected may be of another sample', async ({ at }) => {
  await lane(at, 'a', 'ID:1 SM:S', 'ID:2 SM:N');
  expect(statusesOf((await run(at, 'S,a.bam\n', { selectRG: 'ID:2' })).units)).toEqual(['failed']);
  await run(at, 'S,a.bam\n', { selectRG: 'SM:S' });
  expect(await groupsIn(at, 'a.bam')).toEqual(['ID:1 SM:S']);
  await run(at, 'S,a.bam\n', { mode: 'flowcell-lane', selectRG: 'PU:FC.1' });
  expect(await flagsIn(at, 'a.rh.bam')).toHaveLength(2);
});

test.for([
  ['merge', 'S.bam', ['1', '1.1']],
  ['flowcell-lane', 'S.rh.bam', ['FC.1.S_1', 'FC.1.S_1.1']],
])('in %s mode --keepRG keeps the read groups of two centres apart', async ([mode, name, ids], { at }) => {
  await lane(at, 'a', 'ID:1 SM:S');
  await lane(at, 'b', 'ID:1 SM:S');
  const sheet = 'S,a.bam,here\nS,b.bam,there\n';
  expect((await run(at, sheet, { mode, perSample: true })).units).toMatchObject([{ errorCode: 'HEADER_CONFLICT' }]);
  await run(at, sheet, { mode, perSample: true, keepRG: true });
  expect((await at.read(`out/${name}`)).records.map((line) => tagOf(line, 'RG'))).toEqual(ids);
});

test.for([
  [{}, { ignoreEOF: true, keepRG: true, headers: 'strict' }, 'skipped'],
  [{ ignoreEOF: true, ignorePI: true }, {}, 'skipped'],
  [{ markDuplicates: true }, { markDuplicates: true, opticalDistance: 100, memory: '9M' }, 'skipped'],
  [{ markDuplicates: true }, { markDuplicates: true, opticalDistance: 2500 }, 'done'],
  [{}, { markDuplicates: true }, 'done'],
  [{ keepRG: true }, { ignorePI: true }, 'done'],
  [{ addPG: true }, { addPG: true, keepRG: true }, 'done'],
  [{ selectRG: 'SM:S' }, { selectRG: 'SM:S', renameSamples: true }, 'done'],
])('after a run with %j, --resume with %j has the status %s', async ([before, after, status], { at }) => {
  await lane(at, 'a', 'ID:1 SM:S');
  await run(at, 'S,a.bam\n', before);
  expect(statusesOf((await run(at, 'S,a.bam\n', { ...after, resume: true })).units)).toEqual([status]);
});

test('an output whose original is gone is kept', async ({ at }) => {
  await lane(at, 'a', 'ID:1 SM:S');
  await lane(at, 'b', 'ID:2 SM:S');
  await run(at, 'S,a.bam\n', { perSample: true });
  rmSync(at.path('a.bam'));
  expect(statusesOf((await run(at, 'S,a.bam\n', { perSample: true })).units)).toEqual(['skipped']);
  expect((await run(at, 'S,b.bam\n', { perSample: true })).units).toMatchObject([{ errorCode: 'WOULD_OVERWRITE' }]);
});

test('a plan makes one job of each marked sample, with its memory', async ({ at }) => {
  await lane(at, 'a', 'ID:1 SM:S');
  await lane(at, 'b', 'ID:2 SM:S');
  const marks = ['--markDuplicates', '--memory', '9M'];
  const request = planRequestOf({
    ...{
      cohort: at.write('sheet.csv', 'S,a.bam\nS,b.bam\n'),
      cohort_mode: 'merge',
      per_sample: true,
      repair_options: marks,
    },
    ...{
      list: at.write('rg.tsv', 'BAM\tID\tSM\na.bam\tx\tT\nb.bam\ty\tT\n'),
      shard_gigabytes: 1e-7,
      merge_options: marks,
    },
    out_dir: at.path('out'),
  });
  const { jobs } = JSON.parse(JSON.stringify(await planJobs(request)));
  expect(jobs.map(({ kind, sortMemoryBytes }) => [kind, sortMemoryBytes / 2 ** 20])).toEqual([
    ['repair', 9],
    ['merge', 9],
  ]);
  for (const job of jobs) await runJob(job, { threads: 1 });
  expect([await flagsIn(at, 'S.bam'), await flagsIn(at, 'T.bam')]).toEqual([
    [0, 1024],
    [0, 1024],
  ]);
  expect(await groupsIn(at, 'S.bam')).toEqual(['ID:1 SM:S', 'ID:2 SM:S']);
});
