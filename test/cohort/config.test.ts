import { rmSync, utimesSync } from 'node:fs';
import { expect } from 'vitest';
import { planCohort } from '../../dist/index.js';
import { buildRecords, tagOf } from '../support/records';
import { test } from '../support/workspace';

const COHORT = '--mode flowcell-lane --config samples.tsv --outDir out';

async function setUp(at, config = 'S1\tsmall.bam\tKCG\nS1   large.bam  Ramaciotti  2a\nS2\tmiddle.bam\tKCG\n') {
  await at.bam('small.bam', buildRecords(1, 100, { lane: 1 }));
  await at.bam('large.bam', buildRecords(2, 900, { lane: 2 }));
  await at.bam('middle.bam', buildRecords(3, 400, { lane: 3 }));
  at.write('samples.tsv', config);
}

const tableOf = ({ stdout }) =>
  stdout
    .trimEnd()
    .split('\n')
    .slice(1)
    .map((row) => row.split(/ {2,}/));
const statusesOf = (run) => tableOf(run).map((row) => row[3]);

test('each row gives a verified file with its index, MD5 and log, largest first', async ({ at }) => {
  await setUp(at);
  expect(tableOf(at.succeed(`${COHORT} --report run.json`))).toEqual([
    ['out/large.rh.bam', '900', '1', 'done'],
    ['out/middle.rh.bam', '400', '1', 'done'],
    ['out/small.rh.bam', '100', '1', 'done'],
  ]);
  const endings = ['', '.bai', '.log', '.md5'];
  expect(at.names('out').filter((name) => name.startsWith('large'))).toEqual(
    endings.map((end) => `large.rh.bam${end}`),
  );
  const { header } = await at.read('out/large.rh.bam');
  expect(header.at(-1)).toBe('@RG\tID:FC0.2.S1_2a\tPL:illumina\tPU:FC0.2\tSM:S1\tLB:S1_2a\tCN:Ramaciotti');
  expect(at.json('run.json').units.map(({ report }) => report.output.verified)).toEqual([true, true, true]);
});

test.for([
  'S1 small.bam KCG\n',
  'sample\tBAM\tcentre\tlibrary\nS1\tsmall.bam\tKCG\t1\n',
  '\ufeffSample,BAM path,Centre\r\n"S1","small.bam","KCG"\r\n',
  'Cohort of run 7\nS1\tsmall.bam\tKCG\t# done again\n',
  'Run 7, lanes 1 to 8\nSample ID  Full path to BAM  Site  Library\nS1 small.bam KCG\n',
  '# cohort\n\n  S1 \t small.bam    KCG  \n',
])('the config %j names one file', async (config, { at }) => {
  await setUp(at, config);
  at.succeed(COHORT);
  expect((await at.read('out/small.rh.bam')).header.at(-1)).toMatch(/\tSM:S1\tLB:S1_1\tCN:KCG$/);
});

test("--perSample merges a sample's files, each with its own library and centre", async ({ at }) => {
  await setUp(at);
  expect(tableOf(at.succeed(`${COHORT} --perSample`))[0]).toEqual(['out/S1.rh.bam', '1000', '2', 'done']);
  const { header, records } = await at.read('out/S1.rh.bam');
  expect(header.slice(-2).map((line) => line.split('\t').slice(-2).join(' '))).toEqual([
    'LB:S1_2a CN:Ramaciotti',
    'LB:S1_1 CN:KCG',
  ]);
  expect(records.filter((line) => tagOf(line, 'RG') === 'FC1.1.S1_1')).toHaveLength(100);
});

test('the whole config is checked before any work', async ({ at }) => {
  await setUp(at, 'S1\tsmall.bam\tKCG\nS2\tgone.bam\tKCG\nS3\tother/small.bam\tKCG\n');
  at.write('other/small.bam', at.bytes('small.bam'));
  expect(at.refuse(COHORT)).toMatch(/row 2: "gone.bam"[^]*row 3: it would write out\/small.rh.bam, as row 1 does/);
});

test.for([
  ['S1\tsmall.bma\tKCG\nS2\tlarge.bam\tKCG\n', 'row 1: "small.bma" is neither'],
  ['sample1\tfile1\tKCG\nS2\tlarge.bam\tKCG\n', 'row 1: "file1" is neither'],
  ['S1 small KCG\nS2 large.bam KCG\n', 'row 1: "small" is neither'],
  ['S1\t\tKCG\nS2\tlarge.bam\tKCG\n', 'row 1: '],
])('the first row of %j is never passed over as a heading', async ([config, words], { at }) => {
  await setUp(at, config);
  expect(at.refuse(COHORT)).toContain(words);
});

test('a centre that may hold a library, and a library that may be a centre, give warnings', async ({ at }) => {
  await setUp(at, 'S1\tsmall.bam\tRamaciotti 2a\nS2\tlarge.bam\t\tKCG\nS3\tmiddle.bam\tBroad Institute\n');
  expect(at.succeed(`${COHORT} --dryRun`).stderr).toMatch(
    /^WARNING.*row 1: all of .*\nWARNING.*row 2: the centre is empty.*\n$/,
  );
});

test('one bad file does not stop the others, and --resume does only what is missing or changed', async ({ at }) => {
  await setUp(at);
  const whole = at.bytes('large.bam');
  at.write('large.bam', whole.subarray(0, -100));
  const run = at.run(COHORT);
  expect(run.status).toBe(1);
  expect(statusesOf(run)).toEqual(['failed', 'done', 'done']);
  expect(tableOf(run)[0][4]).toMatch(/large\.bam: .*truncated/);
  expect(at.names('out').filter((name) => name.includes('large'))).toEqual(['large.rh.bam.log']);

  at.write('large.bam', whole);
  expect(statusesOf(at.succeed(`${COHORT} --resume`))).toEqual(['done', 'skipped', 'skipped']);
  rmSync(at.path('out/middle.rh.bam.bai'));
  utimesSync(at.path('small.bam'), 1, 1);
  expect(statusesOf(at.succeed(`${COHORT} --resume`))).toEqual(['skipped', 'done', 'done']);
  expect(statusesOf(at.succeed(`${COHORT} --resume --platform ELEMENT`))).toEqual(['done', 'done', 'done']);
});

test('--task runs one unit, and --dryRun none', async ({ at }) => {
  await setUp(at);
  expect(at.succeed(`${COHORT} --dryRun`).stdout).toContain('checked');
  expect(at.has('out')).toBe(false);
  expect(at.refuse(`${COHORT} --task 4`, 2)).toContain('from 1 to 3');
  expect(tableOf(at.succeed(`${COHORT} --task 2`))).toEqual([['out/middle.rh.bam', '400', '1', 'done']]);
  expect(at.names('out').filter((name) => name.endsWith('.bam'))).toEqual(['middle.rh.bam']);
});

test("a spreadsheet's error does not pass for a note", async ({ at }) => {
  await setUp(at, 'S1\tsmall.bam\t#N/A\t2\nS1\tlarge.bam\tKCG\t#DIV/0!\nS2\tmiddle.bam\tKCG\t# again!\n');
  const { warnings } = await planCohort({ config: at.path('samples.tsv'), outDir: at.path('out') });
  expect(warnings).toEqual([
    expect.stringMatching(/row 1: "#N\/A" .* no centre/),
    expect.stringMatching(/row 2: "#DIV\/0!" .* no library/),
  ]);
});
