import { once } from 'node:events';
import { realpathSync, renameSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { planCohort, runCohort } from '../../dist/index.js';
import { buildRecords, record } from '../support/records';
import { test } from '../support/workspace';
import { cohort, readsIn, statusesOf } from './cohort-folder';

const ROWS = ['S1 in/small.bam', 'S2 in/large.bam', 'S3 middle.bam'];

async function threeFiles(at) {
  await at.bam('in/small.bam', buildRecords(1, 10));
  await at.bam('in/large.bam', buildRecords(2, 90));
  await at.bam('middle.bam', buildRecords(3, 40));
}

test.for([{}, { resume: true }, { perSample: true }])(
  'tasks keep their numbers while finished originals are deleted, with %j',
  async (options, { at }) => {
    await threeFiles(at);
    for (const [index, reads] of [90, 40, 10].entries()) {
      const [unit] = await cohort(at, ROWS, { ...options, task: index + 1 });
      expect(unit).toMatchObject({ status: 'done', reads });
      rmSync(unit.inputs[0]);
    }
    rmSync(at.path('in'), { recursive: true });
    expect(await cohort(at, ROWS, options)).toMatchObject([90, 40, 10].map((reads) => ({ status: 'skipped', reads })));
  },
);

test('an original may go with its link, and the whole folder may move', async ({ at }) => {
  await at.bam('store/1234.bam', buildRecords(1, 10));
  const config = at.write('before/samples.tsv', 'S\ta.bam\tKCG\n');
  symlinkSync(at.path('store/1234.bam'), at.path('before/a.bam'));
  await runCohort({ config, outDir: at.path('before/out') });
  for (const name of ['store', 'before/a.bam']) rmSync(at.path(name), { recursive: true });
  renameSync(at.path('before'), at.path('after'));
  const { units } = await runCohort({ config: at.path('after/samples.tsv'), outDir: at.path('after/out') });
  expect(statusesOf(units)).toEqual(['skipped']);
});

test('a missing file is passed over only for an output that was made from it, as it is wanted', async ({ at }) => {
  await threeFiles(at);
  await cohort(at, ROWS);
  rmSync(at.path('middle.bam'));
  await expect(cohort(at, ['S3 typo/middle.bam'], { resume: true })).rejects.toThrow('"typo/middle.bam" is neither');
  const units = await cohort(at, ROWS, { resume: true, library: '2' });
  expect(statusesOf(units)).toEqual(['done', 'failed', 'done']);
  expect(units[1].reason).toMatch(
    /middle.bam, which no longer exists.* kept, although it was made with other settings/,
  );
  expect(await readsIn(at, 'out/middle.rh.bam')).toBe(40);
  rmSync(at.path('out/middle.rh.bam'));
  expect(await cohort(at, ['S3 middle.bam'])).toMatchObject([{ status: 'failed', errorCode: 'FILE_NOT_FOUND' }]);
  const plan = await planCohort({ config: at.path('samples.tsv'), outDir: at.path('out') });
  expect(plan.units[0].inputBytes).toBeGreaterThan(0);
});

test('only what changes an output makes it again', async ({ at }) => {
  at.sam('mgi.sam', [record({ name: 'V350099999L2C003R01200012345' })]);
  const statusWith = async (options) => (await cohort(at, ['S mgi.sam'], { resume: true, ...options }))[0].status;
  await statusWith({});
  expect(await statusWith({ threads: 2, stats: true, keepPG: false, comment: [], centre: 'overruled' })).toBe(
    'skipped',
  );
  for (const options of [{ platform: 'illumina' }, { comment: 'x' }, { index: false }, { qc: true }, { setRG: 'DS:x' }])
    expect([await statusWith(options), await statusWith(options), await statusWith({})]).toEqual([
      'done',
      'skipped',
      'done',
    ]);
});

/** As version 1.0 writes it for `middle.bam`. .ci/checks/release has that version itself write one. */
function writeVersion1(at, settings) {
  const mark = (path, name = realpathSync(at.path(path))) => {
    const { size, mtimeMs } = statSync(at.path(path));
    return { path: name, size, modified: mtimeMs };
  };
  const inputs = [{ ...mark('middle.bam'), sample: 'S3', library: '1', platform: 'illumina', centre: 'KCG' }];
  const outputs = ['', '.md5', '.bai'].map((end) => mark(`out/middle.rh.bam${end}`, `middle.rh.bam${end}`));
  const state = { stateVersion: 1, recipe: { inputs, ...settings }, outputs, reads: 40, readGroups: 1 };
  at.write('out/.middle.rh.bam.resume.json', JSON.stringify(state));
}

test('a state of version 1 is skipped with the same options, and guards its output', async ({ at }) => {
  await threeFiles(at);
  const settings = { level: 1, regions: ['chr1', 'chr2', 'chrM', '*'], keepPG: true };
  const run = (options, row = ROWS[2]) => cohort(at, [row], { resume: true, ...settings, ...options });
  await run();
  for (const [options, status] of [
    [{}, 'skipped'],
    [{ platform: 'illumina', ignorePI: true }, 'skipped'],
    [{ platform: 'ONT' }, 'done'],
    [{ level: 2 }, 'done'],
  ]) {
    writeVersion1(at, settings);
    expect(await run(options)).toMatchObject([{ status, reads: 40 }]);
  }
  writeVersion1(at, settings);
  rmSync(at.path('middle.bam'));
  expect(statusesOf(await run())).toEqual(['skipped']);
  await at.bam('middle.bam', buildRecords(4, 40));
  expect(await run()).toMatchObject([{ errorCode: 'WOULD_OVERWRITE' }]);
});

test("--resume clears a killed run's temporary files, and those from elsewhere after a day", async ({ at }) => {
  at.sam('a.sam', Array(200_000).fill(record({ name: 'M:1:FC:1:1:1:1' })));
  at.write('samples.tsv', 'S\ta.sam\tKCG\n');
  at.write('out/keep', '');
  const temporaries = () => at.names('out').filter((name) => name.endsWith('.tmp'));
  const child = at.start('--mode flowcell-lane --config samples.tsv --outDir out');
  await vi.waitUntil(() => temporaries().length > 0, { interval: 1, timeout: 60_000 });
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect(temporaries()).not.toEqual([]);

  const [old, recent, foreign] = ['.a.rh.bam.1-old.tmp', '.a.rh.bam.2-new.tmp', '.b.rh.bam.3-old.tmp'];
  for (const name of [old, foreign]) utimesSync(at.write(`out/${name}`, ''), 1, 1);
  at.write(`out/${recent}`, '');
  at.sam('a.sam', [record({ name: 'M:1:FC:1:1:1:1' })]);
  const { warnings } = await runCohort({ config: at.path('samples.tsv'), outDir: at.path('out'), resume: true });
  expect(temporaries()).toEqual([recent, foreign]);
  expect(warnings).toEqual([
    expect.stringContaining(`${recent} is a temporary file that may belong to a run on another machine`),
  ]);
});
