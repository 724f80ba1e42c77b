import fs, { cpSync, linkSync, renameSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { expect, vi } from 'vitest';
import { buildRecords, record } from '../support/records';
import { test } from '../support/workspace';
import { cohort, readsIn, statusesOf } from './cohort-folder';

const [FIRST, SECOND] = [['S one/aligned.bam'], ['S two/aligned.bam']];
const [OUTPUT, STATE] = ['out/aligned.rh.bam', 'out/.aligned.rh.bam.resume.json'];

async function twoBatches(at) {
  await at.bam('one/aligned.bam', buildRecords(1, 100));
  await at.bam('two/aligned.bam', buildRecords(2, 10));
}

async function expectKept(at, units, words, output = OUTPUT) {
  expect(units).toMatchObject([{ status: 'failed', errorCode: 'WOULD_OVERWRITE' }]);
  expect(units[0].reason).toContain(words);
  expect(units[0].reason).toContain('--overwrite');
  expect(await readsIn(at, output)).toBe(100);
}

test.for([{}, { resume: true }, { dryRun: true }])(
  'a later batch with the same base name leaves the output and its log, with %j',
  async (options, { at }) => {
    await twoBatches(at);
    await cohort(at, FIRST);
    rmSync(at.path('one'), { recursive: true });
    const log = at.text(`${OUTPUT}.log`);
    await expectKept(at, await cohort(at, SECOND, options), 'one/aligned.bam');
    expect(at.text(`${OUTPUT}.log`)).toBe(log);
  },
);

test('--overwrite replaces it, and the new output is guarded in turn', async ({ at }) => {
  await twoBatches(at);
  await cohort(at, SECOND);
  expect(statusesOf(await cohort(at, FIRST, { overwrite: true }))).toEqual(['done']);
  await expectKept(at, await cohort(at, SECOND), 'one/aligned.bam');
});

test('a --perSample top-up needs the earlier files too', async ({ at }) => {
  await twoBatches(at);
  const options = { perSample: true, resume: true };
  await cohort(at, FIRST, options);
  await expectKept(at, await cohort(at, SECOND, options), 'one/aligned.bam', 'out/S.rh.bam');
  expect(await cohort(at, [...SECOND, ...FIRST], options)).toMatchObject([{ status: 'done', reads: 110 }]);

  rmSync(at.path('one/aligned.bam'));
  await at.bam('three.bam', buildRecords(3, 5));
  const [unit] = await cohort(at, [...SECOND, ...FIRST, 'S three.bam'], { ...options, overwrite: true });
  expect(unit.reason).toMatch(/cannot be made without .*one\/aligned.bam.* is kept/);
  expect(await readsIn(at, 'out/S.rh.bam')).toBe(110);
});

test('another file at the same path is not the original, even with its size and time', async ({ at }) => {
  for (const sequence of ['ACGT', 'TTTT']) {
    utimesSync(at.sam('aligned.sam', Array(100).fill(record({ name: 'M:1:FC:1:1:1:1', sequence }))), 5, 5);
    const units = await cohort(at, ['S aligned.sam'], { resume: true });
    if (sequence === 'TTTT') await expectKept(at, units, 'an earlier file at');
  }
});

test.for([symlinkSync, linkSync, renameSync, cpSync])(
  'the original under another path may replace its output (way %#)',
  async (give, { at }) => {
    await twoBatches(at);
    await cohort(at, FIRST);
    rmSync(at.path('two/aligned.bam'));
    give(at.path('one/aligned.bam'), at.path('two/aligned.bam'));
    expect(await cohort(at, SECOND, { resume: true, library: '2' })).toMatchObject([{ status: 'done', reads: 100 }]);
  },
);

test('an output is guarded through a link, after a copy, and without its state', async ({ at }) => {
  await twoBatches(at);
  await cohort(at, FIRST);
  at.write('links/keep', '');
  symlinkSync(at.path(OUTPUT), at.path('links/aligned.rh.bam'));
  await expectKept(at, await cohort(at, SECOND, { outDir: at.path('links') }), 'one/aligned.bam');
  utimesSync(at.path(OUTPUT), 1, 1);
  await expectKept(at, await cohort(at, SECOND), 'one/aligned.bam');
  for (const damaged of ['', 'null', '{"stateVersion":2}']) {
    at.write(STATE, damaged);
    await expectKept(at, await cohort(at, SECOND), 'one/aligned.bam');
  }
  rmSync(at.path(STATE));
  expect(statusesOf(await cohort(at, FIRST, { resume: true }))).toEqual(['done']);
  at.write(STATE, '{"stateVersion":3}');
  expect(await cohort(at, FIRST)).toMatchObject([{ errorCode: 'INVALID_STATE' }]);
});

test.for([[[STATE]], [[STATE, `${OUTPUT}.log`]]])(
  'without %j, an output is replaced only by a run that has the same reads',
  async ([lost], { at }) => {
    await twoBatches(at);
    await cohort(at, FIRST);
    for (const name of lost) rmSync(at.path(name));
    utimesSync(await at.bam('one/aligned.bam', buildRecords(2, 100)), 1, 1);
    await expectKept(at, await cohort(at, FIRST, { resume: true }), 'its 100 reads are not the same as the 100');
    at.write('one/aligned.bam', 'damaged');
    await expectKept(at, await cohort(at, FIRST), 'cannot be compared');
    await at.bam('one/aligned.bam', buildRecords(1, 100));
    expect(statusesOf(await cohort(at, FIRST, { library: '2' }))).toEqual(['done']);
  },
);

test('a file that another program puts at the output during the run is kept', async ({ at }) => {
  await twoBatches(at);
  const onProgress = () => cpSync(at.path('one/aligned.bam'), at.path(OUTPUT));
  await expectKept(at, await cohort(at, SECOND, { onProgress }), 'during this run');
});

test('a batch that starts while another runs waits for it, and does not replace it', async ({ at }) => {
  await twoBatches(at);
  let second;
  await cohort(at, FIRST, { onProgress: () => void (second ??= cohort(at, SECOND)) });
  await expectKept(at, await second, 'one/aligned.bam');
});

test('a batch that a release without locks finishes meanwhile is not replaced', async ({ at }) => {
  await twoBatches(at);
  await cohort(at, FIRST, { outDir: at.path('other') });
  const onProgress = () => cpSync(at.path('other'), at.path('out'), { recursive: true });
  await expectKept(at, await cohort(at, SECOND, { onProgress }), 'one/aligned.bam');
});

/** Lets `count` files get their names, and no more. */
async function crashingAfter(count, run) {
  const real = fs.renameSync;
  const rename = vi.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
    if (count-- <= 0) throw new Error('the power has failed');
    real(from, to);
  });
  syncBuiltinESMExports();
  try {
    expect(statusesOf(await run())).toEqual(['failed']);
  } finally {
    rename.mockRestore();
    syncBuiltinESMExports();
  }
}

test.for([0, 1, 2, 3, 4])(
  'after a crash at rename %i, the state is that of the file which is there',
  async (count, { at }) => {
    await twoBatches(at);
    await cohort(at, SECOND);
    await crashingAfter(count, () => cohort(at, FIRST, { overwrite: true }));
    rmSync(at.path(`${OUTPUT}.log`));
    const [own, other] = (await readsIn(at, OUTPUT)) === 100 ? [FIRST, SECOND] : [SECOND, FIRST];
    expect(own).toBe(count < 2 ? SECOND : FIRST);
    expect(await cohort(at, other, { resume: true })).toMatchObject([{ errorCode: 'WOULD_OVERWRITE' }]);
    expect(statusesOf(await cohort(at, own, { resume: true }))).toEqual([count === 0 ? 'skipped' : 'done']);
    expect(statSync(at.path(`${OUTPUT}.bai`)).size).toBeGreaterThan(0);
  },
);
