import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { planRequestOf } from '../../dist/cli/jobs/settings.js';
import { planJobs, updatePlan } from '../../dist/cohort/jobs/plan-jobs.js';
import { runJob } from '../../dist/cohort/jobs/run-job.js';
import { buildRecords, HEADER, record, sequenceLines, SORTED } from '../support/records';
import { hasSamtools } from '../support/tools';
import { ROOT, test } from '../support/workspace';

const IN_SHARDS = { shard_gigabytes: 1e-4 };

const lane = (at, name, seed) => at.bam(`${name}.bam`, buildRecords(seed, 1200), HEADER, { index: true });
const list = (at, ...names) =>
  at.write('lanes.tsv', `BAM\tID\tSM\n${names.map((n) => `${n}.bam\t${n}\tS\n`).join('')}`);

async function twoLanes(at) {
  await lane(at, 'a', 1);
  await lane(at, 'b', 2);
  list(at, 'a', 'b');
}

async function plan(at, settings = {}) {
  const request = planRequestOf({ list: at.path('lanes.tsv'), out_dir: at.path('out'), ...settings });
  return JSON.parse(JSON.stringify(await planJobs(request)));
}

async function run(jobs) {
  const results = [];
  for (const job of jobs) results.push(await runJob(job, { threads: 1 }));
  return results.map(({ status, reason }) => (status === 'failed' ? reason : status));
}

const kindsOf = ({ jobs }) => jobs.map(({ kind }) => kind).join(' ');

test('a plan holds when its table is gone, and then tells how its outputs stand', async ({ at }) => {
  await twoLanes(at);
  const cohort = at.write('cohort.tsv', 'S\ta.bam\n');
  const planned = await plan(at, { cohort });
  expect(updatePlan(planned).outputs).toMatchObject([{ status: 'not done' }, { status: 'not done' }]);
  for (const table of ['lanes.tsv', 'cohort.tsv']) rmSync(at.path(table));
  expect(await run(planned.jobs)).toEqual(['done', 'done']);
  expect(updatePlan(planned).outputs).toMatchObject([
    { target: 'repair', status: 'done', reads: 1200 },
    { target: 'merge', status: 'done', reads: 2400, readGroups: 2 },
  ]);
  expect(await run(planned.jobs)).toEqual(['skipped', 'skipped']);
});

test.for([[[]], [['--addPG', '--comment', 'a note']], [['--regions', 'chr2', '--csi']], [['--setRG', 'CN:x']]])(
  'shards give what one piece does, with %j',
  async ([words], { at }) => {
    await twoLanes(at);
    const merge_options = ['--qc', ...words];
    const planned = await plan(at, { ...IN_SHARDS, merge_options });
    expect(kindsOf(planned)).toMatch(/^(shard ){2,}gather$/);
    expect(planned.jobs.at(-1).after).toEqual(planned.jobs.slice(0, -1).map(({ name }) => name));
    const whole = await plan(at, { merge_options, out_dir: at.path('whole') });
    expect(new Set(await run([...planned.jobs, ...whole.jobs]))).toEqual(new Set(['done']));
    expect(await at.read('out/S.bam')).toEqual(await at.read('whole/S.bam'));
    expect(at.names('out')).toEqual(at.names('whole'));
    for (const ending of ['.flagstat', '.idxstats', '_mqc.json'])
      expect(at.text(`out/S.bam${ending}`)).toBe(at.text(`whole/S.bam${ending}`));
    if (hasSamtools) expect(at.text('out/S.bam.idxstats')).toBe(at.samtools('idxstats out/S.bam'));
    expect((await plan(at, { merge_options })).jobs).toEqual([]);
  },
);

test.skipIf(!hasSamtools)('CRAM lanes are merged in CRAM shards, which are gathered by a join', async ({ at }) => {
  const contigs = { chr1: 3000, chr2: 3000 };
  const fasta = Object.entries(contigs).map(([name, length]) => `>${name}\n${'ACGGT'.repeat(length / 5)}\n`);
  const reference = at.write('ref.fa', fasta.join(''));
  const readsOf = (name, offset) =>
    Array.from({ length: 200 }, (_, index) =>
      record({ name: name + index, contig: index < 100 ? 'chr1' : 'chr2', position: offset + 20 * (index % 100) }),
    );
  for (const [offset, name] of ['a', 'b'].entries()) {
    at.sam('lane.sam', readsOf(name, offset + 1), [SORTED, ...sequenceLines(contigs)]);
    at.samtools(`view --no-PG -T ref.fa -O cram,seqs_per_slice=20 --write-index -o ${name}.cram lane.sam`);
  }
  at.write('lanes.tsv', 'BAM\tID\tSM\na.cram\ta\tS\nb.cram\tb\tS\n');
  const merge_options = ['--outFormat', 'cram', '--reference', reference];
  const planned = await plan(at, { merge_options, shard_gigabytes: at.bytes('a.cram').length * 1.5e-9 });
  expect(await run(planned.jobs)).toEqual(['done', 'done', 'done']);
  expect(at.text('out/S.cram.log')).toContain('Joining 2 CRAM 3.0 files without decoding');
  const names = readsOf('a', 1).flatMap((_, index) => [`a${index}`, `b${index}`]);
  expect(at.samtools('view -T ref.fa out/S.cram chr1 chr2').match(/^\w+/gm)).toEqual(names);
  expect((await plan(at, { merge_options })).jobs).toEqual([]);
});

test.for([
  ['no index', (at) => rmSync(at.path('b.bam.bai'))],
  ["another file's index", (at) => cpSync(at.path('a.bam.bai'), at.path('b.bam.bai'))],
])('a lane with %s is merged in one piece', async ([, spoil], { at }) => {
  await twoLanes(at);
  spoil(at);
  const planned = await plan(at, IN_SHARDS);
  expect(planned.warnings).toEqual([expect.stringMatching(/in one piece: .*b\.bam has no usable index/)]);
  expect([kindsOf(planned), await run(planned.jobs)]).toEqual(['merge', ['done']]);
});

test('a bad lane fails its job, not the plan', async ({ at }) => {
  await twoLanes(at);
  at.write('b.bam', at.bytes('b.bam').subarray(0, -100));
  const planned = await plan(at, IN_SHARDS);
  await run(planned.jobs);
  expect(updatePlan(planned).outputs).toMatchObject([{ status: 'failed', reason: expect.stringMatching(/truncated/) }]);
});

test('finished shards are not made again, and those of a changed lane are not gathered', async ({ at }) => {
  await twoLanes(at);
  const { jobs } = await plan(at, IN_SHARDS);
  await run(jobs.slice(0, -1));
  expect(kindsOf(await plan(at, IN_SHARDS))).toBe('gather');
  await lane(at, 'b', 3);
  expect(await run(jobs.slice(-1))).toEqual([expect.stringContaining('its lanes have changed')]);
  expect(await run((await plan(at, IN_SHARDS)).jobs)).toEqual(jobs.map(() => 'done'));
});

test.skipIf(!hasSamtools)('shards that two indexes have cut are made again', async ({ at }) => {
  await twoLanes(at);
  const { jobs } = await plan(at, IN_SHARDS);
  await run(jobs.slice(0, 1));
  for (const name of ['a', 'b']) rmSync(at.path(`${name}.bam.bai`));
  at.samtools('index -M -c -m 20 a.bam b.bam');
  expect((await run(jobs)).at(-1)).toContain('different runs');
  expect(await run((await plan(at, IN_SHARDS)).jobs)).toEqual(jobs.map(() => 'done'));
});

test.for([{}, IN_SHARDS])('a sample whose lanes are deleted stays done, and is kept: %j', async (settings, { at }) => {
  await twoLanes(at);
  await run((await plan(at, settings)).jobs);
  const made = at.bytes('out/S.bam');
  await lane(at, 'c', 3);
  for (const name of ['a.bam', 'b.bam']) rmSync(at.path(name));
  expect(await plan(at, settings)).toMatchObject({ outputs: [{ status: 'done', reads: 2400 }], jobs: [] });
  const expectKept = async (reason) => {
    const outputs = [{ status: 'failed', reason: expect.stringMatching(reason) }];
    expect(await plan(at, settings)).toMatchObject({ outputs, jobs: [] });
  };
  list(at, 'a', 'b', 'c');
  await expectKept(/cannot be made without .*a\.bam/);
  list(at, 'c');
  await expectKept(/only copy: it was made from .*a\.bam/);
  rmSync(at.path('out/.S.bam.resume.json'));
  await expectKept(/only copy: its state is lost/);
  expect(at.bytes('out/S.bam')).toEqual(made);
  await run((await plan(at, { ...settings, merge_options: ['--overwrite'] })).jobs);
  expect((await at.read('out/S.bam')).records).toHaveLength(1200);
});

test('a job keeps an output that another batch has made since the plan', async ({ at }) => {
  await twoLanes(at);
  const both = await plan(at);
  list(at, 'a');
  const one = await plan(at);
  expect(await run([...both.jobs, ...one.jobs])).toEqual(['done', expect.stringContaining('only copy')]);
});

test.for([
  [{ outdir: 'x' }, 'Did you mean out_dir?'],
  [{ list: null }, 'Name a cohort or a list'],
  [{ per_sample: 'no' }, 'per_sample must be true or false'],
  [{ shard_gigabytes: 0 }, 'a number above 0'],
  [{ merge_options: '--qc' }, 'a list of words'],
  [{ merge_options: ['--qcc'] }, 'In merge_options: '],
  [{ merge_options: ['--shard', '1/2'] }, '--shard is for the plan to decide'],
  [{ merge_options: ['--outFormat', 'sam'] }, '--outFormat must be bam or cram'],
])('the settings %j are refused', async ([settings, message], { at }) => {
  await expect(plan(at, settings)).rejects.toThrow(message);
});

test("no job writes over another's input, and the summary not over a table", async ({ at }) => {
  await lane(at, 'a', 1);
  await lane(at, 'out/T', 2);
  at.write('lanes.tsv', 'BAM\tID\tSM\na.bam\t1\tT\nout/T.bam\t2\tU\n');
  await expect(plan(at)).rejects.toMatchObject({ code: 'WOULD_OVERWRITE' });
  const table = at.write('out/summary.tsv', 'BAM\tID\tSM\nT.bam\t1\tS\n');
  await expect(plan(at, { list: table })).rejects.toMatchObject({ code: 'WOULD_OVERWRITE' });
});

test('the command prints a plan and runs its jobs, and docs/cluster.md names each field', ({ at }) => {
  cpSync(join(ROOT, 'fixtures'), at.folder, { recursive: true });
  const { stdout } = at.succeed('--plan -', { input: '{"cohort": "cohort.tsv"}' });
  const planned = JSON.parse(stdout);
  const [job] = planned.jobs;
  at.succeed('--job - --threads 1', { input: JSON.stringify(job) });
  const { outputs } = JSON.parse(at.succeed('--plan -', { input: stdout }).stdout);
  expect(outputs.map(({ status }) => status)).toEqual(['done', 'not done']);
  job.order.unit.rows[0].sample = 'other';
  expect(at.refuse('--job -', 1, { input: JSON.stringify(job) })).toContain('is not a job of plan version 1');
  const page = readFileSync(join(ROOT, 'docs/cluster.md'), 'utf8');
  expect([planned, outputs[0], job].flatMap(Object.keys).filter((key) => !page.includes(`\`${key}\``))).toEqual([]);
});

test("no job's report is written over a table, reads or its output", async ({ at }) => {
  await twoLanes(at);
  await lane(at, 'other', 3);
  const cohort = at.write('cohort.tsv', 'S\ta.bam\n');
  const jobs = [...(await plan(at, { cohort })).jobs, ...(await plan(at, IN_SHARDS)).jobs];
  expect(new Set(jobs.map(({ kind }) => kind)).size).toBe(4);
  for (const job of jobs) {
    const [table, output] = job.kind === 'repair' ? ['cohort.tsv', 'a.rh.bam'] : ['lanes.tsv', 'S.bam'];
    for (const name of ['a.bam', 'other.bam', table, `out/${output}`, `out/.${output}.resume.json`]) {
      await expect(runJob(job, { report: at.path(name) })).rejects.toMatchObject({ code: 'WOULD_OVERWRITE' });
    }
  }
  await runJob(jobs[0], { threads: 1, report: at.path('report.json') });
  expect(JSON.parse(at.bytes('report.json')).units).toMatchObject([{ status: 'done', reads: 1200 }]);
});

test.for([
  ['{"list": "lanes.tsv",}', 2, /standard input does not contain a JSON object: .* position 21/],
  ['{"planVersion": 2, "outputs": [], "jobs": []}', 1, /standard input is not a plan of version 1/],
])('--plan says what is wrong with %s', ([input, status, message], { at }) => {
  expect(at.refuse('--plan -', status, { input })).toMatch(message);
});
