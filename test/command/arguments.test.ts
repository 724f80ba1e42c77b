import { expect } from 'vitest';
import { FLAGS } from '../../dist/cli/flags.js';
import { EVERYDAY_FLAGS } from '../../dist/cli/usage.js';
import { progressLine } from '../../dist/cli/progress-bar.js';
import { buildRecords, record } from '../support/records';
import { hasScript } from '../support/tools';
import { test } from '../support/workspace';

test.for([
  '--in=001 --in=002 --out=out.sam',
  '-i001 -i 002 -oout.sam -vI',
  '--in 001 --in 002 --ou out.sam --noph --ig --verb',
  '-i 001 -i 002 -o out.sam --nophonehome --phoneHomeThinning 50 --phonehomethinning 0',
  '-vIi 001 -i 002 -o ignored.sam -o out.sam',
])('takes the getopt form %s', (args, { at }) => {
  at.sam('001', [record({ name: 'a' })]);
  at.sam('002', [record({ name: 'b' })]);
  at.succeed(args);
  expect(at.text('out.sam')).toContain(`${record({ name: 'a' })}\n${record({ name: 'b' })}\n`);
});

const TWO = '-i a.sam -i b.sam';
const LANES = '--mode flowcell-lane --sample S -i a.sam';
const COHORT = '--mode flowcell-lane --config c.tsv --outDir out';

test.for([
  ['-i a.sam -o x.bam', 'at least two'],
  [TWO, '--out'],
  [`${TWO} -l rg.tsv -o x.bam`, '--in or --list'],
  ['-l rg.tsv -o x.bam stray', 'stray word'],
  [`${TWO} -o x.bam --thread 2`, 'Did you mean --threads?'],
  [`${TWO} -o x.bam --reg chr1`, '--regions or --regionFile'],
  [`${TWO} -o x.bam -r chr1 -R r.txt`, 'not both'],
  [`${TWO} -o`, 'needs a value'],
  [`${TWO} -o x.bam --threads 999`, '--threads'],
  [`${TWO} -o x.bam --level 10`, '--level'],
  [`${TWO} -o x.sam --level 5`, 'not compressed'],
  [`${TWO} -o x.sam --index`, 'need BAM output'],
  [`${TWO} -o -.bam --verify`, 'regular file'],
  [`${TWO} -o x.bam --index --no-index`, 'not both'],
  [`${TWO} -o x.bam --order queryname --csi`, 'coordinate order'],
  [`${TWO} -o x.bam --order random`, 'one of: coordinate'],
  [`${TWO} -o x.bam --replaceRG`, 'needs --list'],
  [`${TWO} -o x.bam --centre C`, 'needs --mode flowcell-lane'],
  [`${TWO} -o x.bam --resume`, 'for a cohort'],
  [`${TWO} -o x.bam --shard 8/7`, 'from 1 to 7'],
  [`${TWO} -o x.bam --shard 1/2 --order none`, 'by coordinate'],
  [`${TWO} -o x.cram --csi`, '.crai'],
  ['-i - -i -.bam -o x.bam', 'only once'],
  ['--mode flowcell-lane -i a.sam -o x.bam', '--sample'],
  [`${LANES} -o x.bam --shard 1/2`, '--task'],
  [`${LANES} -o x.bam --centre a\tb`, 'control character'],
  [`${LANES} -o x.bam --namePattern (`, 'not a regular expression'],
  [`${LANES} -o x.bam --namePattern (?<lane>.)`, 'flowcell and lane'],
  [`${COHORT} -o x.bam`, 'cannot be used with --config'],
  ['--mode flowcell-lane --config c.tsv', '--outDir'],
])('%j is a wrong command line', ([args, words], { at }) => {
  for (const name of ['a.sam', 'b.sam']) at.sam(name, []);
  expect(at.refuse(args, 2)).toContain(words);
});

test('the help has every option, the everyday ones first and the ignored ones last', ({ at }) => {
  const { stdout } = at.succeed('--help');
  const listed = [...stdout.matchAll(/^ {2}(?:-., | {4})--([\w-]+)/gm)].map(([, name]) => name);
  expect(listed.toSorted()).toEqual(FLAGS.map(({ name }) => name).sort());
  expect(listed.slice(0, EVERYDAY_FLAGS.length).sort()).toEqual(EVERYDAY_FLAGS.map(({ name }) => name).sort());
  expect(listed.slice(-2)).toEqual(['noPhoneHome', 'phoneHomeThinning']);
});

test('--version names the package version', ({ at }) => {
  expect(at.succeed('--version').stdout).toMatch(/^mergeBam \d+\.\d+\.\d+\n$/);
});

test('the log goes to its file, and to stderr with --verbose or a name that starts with -', ({ at }) => {
  for (const name of ['a.sam', 'b.sam']) at.sam(name, []);
  expect(at.succeed(`${TWO} -o x.bam -L my.log`).stderr).toBe('');
  expect(at.succeed(`${TWO} -o x.bam -L my.log -v`).stderr).toBe(at.text('my.log'));
  expect(at.succeed(`${TWO} -o x.bam -L -`).stderr).toMatch(/^Input list file : a.sam, b.sam\n[^]*Finished writing 0 /);
  expect(at.names()).toEqual(['a.sam', 'b.sam', 'my.log', 'x.bam']);
});

test('the progress line has the rate and the time left', () => {
  const progress = { stage: 'merge', output: 'x.bam', records: 2e6, bytesRead: 25, totalBytes: 100 };
  expect(progressLine(progress, 40)).toBe('Merging [#####---------------] 25% 2.0M reads, 50k reads/s, 2:00 left');
  expect(progressLine({ ...progress, totalBytes: undefined }, 40)).toBe('Merging 2.0M reads, 50k reads/s');
});

test.skipIf(!hasScript)('a terminal gets the progress bar', ({ at }) => {
  for (const name of ['a.sam', 'b.sam']) at.sam(name, buildRecords(1, 100));
  const run = at.shell(`export NODE COMMAND; script -qec '"$NODE" "$COMMAND" ${TWO} -o x.bam' /dev/null`);
  expect(run.stdout).toContain('Merging [####################] 100% 200 reads');
});
