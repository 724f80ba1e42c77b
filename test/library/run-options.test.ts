import { setTimeout as delay } from 'node:timers/promises';
import { expect } from 'vitest';
import { inspectFiles, mergeBam, planCohort, runCohort } from '../../dist/index.js';
import { OPTIONS } from '../../dist/run/options/option-schema.js';
import { commandOf, recipeOf } from '../../dist/run/options/stated-options.js';
import { record } from '../support/records';
import { test } from '../support/workspace';

const optionsIn = (at) => ({ files: [at.sam('a.sam', [record()])], output: at.path('x.bam'), threads: 1 });

test.for([
  { shard: '1/2' },
  { shard: { index: 1, total: 2 } },
  { regions: 'chr1' },
  { files: 'a.sam' },
  { files: [7] },
  { verify: 'false' },
  { level: '1' },
  { setRG: { SM: 'x' } },
  { onLog: 'log.txt' },
  { signal: {} },
  { dryrun: true },
  { verfy: true },
  { mode: 'inspect' },
])('%j is an invalid option', async (mistake, { at }) => {
  await expect(mergeBam({ ...optionsIn(at), ...mistake })).rejects.toMatchObject({ code: 'INVALID_OPTION' });
  expect(at.names()).toEqual(['a.sam']);
});

test.for([mergeBam, runCohort, planCohort, inspectFiles])('%o refuses what are no options', async (run) => {
  for (const options of [undefined, 'a.bam', { thread: 1 }])
    await expect(run(options)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
});

test('another unknown key gets a warning, and null is no value', async ({ at }) => {
  const { warnings } = await mergeBam({ ...optionsIn(at), colour: 'red', regions: null });
  expect(warnings).toEqual([expect.stringContaining('"colour" is unknown')]);
});

const own = new Error('my own');
const failures = {
  throws: () => {
    throw own;
  },
  rejects: () => delay(30).then(() => Promise.reject(own)),
};

test.for(['onLog', 'onProgress'].flatMap((name) => Object.keys(failures).map((how) => [name, how])))(
  'an %s that %s stops the run with its error as the cause',
  async ([name, how], { at }) => {
    await expect(mergeBam({ ...optionsIn(at), [name]: failures[how] })).rejects.toMatchObject({
      code: 'ABORTED',
      cause: own,
    });
    expect(at.names()).toEqual(['a.sam']);
  },
);

test.for(Object.keys(failures))('a callback that %s after the commit does not fail the run', async (how, { at }) => {
  const onLog = (line) => line.startsWith('Finished') && failures[how]();
  expect((await mergeBam({ ...optionsIn(at), onLog })).reads).toBe(1);
  await delay(60);
});

test('the @PG command and the resume recipe have each option that changes the output, and no other', () => {
  const given = {
    inputs: ['a b.bam', 'c.bam'],
    setRG: ['SM:x', 'LB:y'],
    keepPG: true,
    addPG: false,
    level: 3,
    threads: 2,
    regionFile: 'r',
  };
  expect(commandOf({ ...given, output: 'x.bam' })).toBe(
    "mergeBam --in 'a b.bam' --in c.bam --setRG SM:x --setRG LB:y --regionFile r --keepPG",
  );
  expect(recipeOf(given, 'merge', (path) => ({ path }), ['inputs'])).toEqual({
    setRG: given.setRG,
    keepPG: true,
    level: 3,
    regionFile: { path: 'r' },
  });
  expect(new Set(OPTIONS.map(({ flag }) => flag)).size).toBe(OPTIONS.length);
});
