import { symlinkSync } from 'node:fs';
import { expect } from 'vitest';
import { inspectFiles, mergeBam, runCohort } from '../../dist/index.js';
import { record } from '../support/records';
import { test } from '../support/workspace';

const namesOf = ({ records }) => records.map((line) => line.split('\t')[0]).join(' ');
const write = (at, ...names) =>
  names.forEach((name) => at.sam(`${name}.sam`, [record({ name: name.replaceAll(' ', '_') })]));

test.for([
  ['a.sam', 'a'],
  ['b.sam -i a.sam c.sam', 'b a c'],
  ['--in a.sam b.sam -@0 --no-phone-home --ignore-pi', 'a b'],
])('positional arguments are inputs, in their order: %s', ([words, expected], { at }) => {
  write(at, 'a', 'b', 'c');
  expect(namesOf(at.merged(words))).toBe(expected);
});

test('with positional arguments, an existing output stays without --overwrite', ({ at }) => {
  write(at, 'a', 'b', 'c');
  const before = at.text('a.sam');
  expect(at.shell('mergeBam -o *.sam')).toMatchObject({ status: 1, stderr: expect.stringContaining('--overwrite') });
  expect([at.text('a.sam'), at.names()]).toEqual([before, ['a.sam', 'b.sam', 'c.sam']]);
  at.succeed('-o a.sam --overwrite -- b.sam c.sam');
  expect(at.text('a.sam')).not.toBe(before);
  expect(at.refuse('-o a.sam --overwrite a.sam b.sam')).toContain('would overwrite the input');
});

test('a lone --in is refused with a bare form that works, unless groups are to change', ({ at }) => {
  write(at, 'a');
  const advice = /mergeBam --out.*/.exec(at.refuse('-i a.sam -o x.bam --write-index', 2))[0];
  expect(at.shell(advice).status).toBe(0);
  at.succeed(['-i', 'a.sam', '-o', 'x.bam', '--readGroup', 'ID:x', '--readGroup', 'SM:y', '--write-index']);
  expect(at.has('x.bam.bai')).toBe(true);
});

test('--inList takes one path a line, as people save it, from a file or stdin', async ({ at }) => {
  write(at, 'a', 'b, c', 'd');
  const text = '\ufeffPath\r\na.sam,\r\n\r\n"b, c.sam"\r\n# d.sam\r\n';
  const output = at.path('x.sam');
  const { warnings } = await mergeBam({ inList: at.write('l.csv', text), output });
  expect([namesOf(await at.read('x.sam')), warnings]).toEqual([
    'a b,_c',
    [expect.stringContaining('"d.sam" is left out')],
  ]);
  expect(namesOf(at.merged('--inList -', { input: 'b, c.sam\nd.sam' }))).toBe('b,_c d');
  await expect(mergeBam({ inList: at.write('l.csv', 'a.sam\ngone.sam\n'), output })).rejects.toThrow(
    'row 2: "gone.sam" is neither',
  );
});

test('slips that cost or double reads are warned of', ({ at }) => {
  write(at, 'a', 'b');
  symlinkSync('a.sam', at.path('link.sam'));
  const comments = '--comment b.sam --comment --verify --comment a.sam';
  expect(at.merged(`${comments} a.sam link.sam -r chr2 -r chr1`).warnings).toEqual([
    expect.stringContaining('"b.sam" is read as the value of --comment, and not as an input'),
    expect.stringContaining('"--verify" is read as the value of --comment, and not as an option'),
    expect.stringMatching(/--regions is given 2 times.*"chr2" is ignored/),
    expect.stringContaining('link.sam is the same file as a.sam'),
  ]);
});

test('no arguments give a short usage', ({ at }) => {
  const { status, stderr } = at.run([]);
  expect([status, stderr.split('\n').length <= 51, stderr]).toEqual([
    2,
    true,
    expect.stringContaining('mergeBam -o OUT FILE...'),
  ]);
});

test.for(['x.bam', 'x.sam', 'bare.sam'])('a log or report never replaces the reads in %s', async (name, { at }) => {
  write(at, 'a', 'x');
  await at.bam('x.bam', [record({})]);
  at.sam('bare.sam', [record({ contig: '*' })], []);
  const [path, before, threads] = [at.path(name), at.bytes(name), 1];
  const [files, output] = [[at.path('a.sam')], at.path('out.bam')];
  const cohort = { config: at.write('c.tsv', 'S\ta.sam\n'), outDir: at.path('out') };
  for (const run of [
    () => mergeBam({ files, output, threads, log: path }),
    () => mergeBam({ files, output, threads, report: path }),
    () => inspectFiles({ files, threads, report: path }),
    () => runCohort({ ...cohort, threads, report: path }),
  ]) {
    await expect(run()).rejects.toThrow('which contains reads');
  }
  expect(at.bytes(name)).toEqual(before);
});

test.for(['Run 7\nBAM\n', 'sep=,\n', 'Files of run 7\n\n'])(
  '--inList passes over the heading %j',
  async (text, { at }) => {
    write(at, 'a');
    const inList = at.write('l.csv', `${text}a.sam\n`);
    expect((await mergeBam({ inList, output: at.path('x.sam'), threads: 1 })).reads).toBe(1);
  },
);

test.for([
  ['lane1\na.sam\n', '"lane1" is neither'],
  ['my lane.sam\na.sam\n', '"my lane.sam" is neither'],
  ['0,a.sam\n', 'has several columns'],
  ['.\\a.sam\n', 'Write / in place of \\'],
])('--inList refuses %j', async ([text, words], { at }) => {
  write(at, 'a');
  await expect(mergeBam({ inList: at.write('l.csv', text), output: at.path('x.sam') })).rejects.toThrow(words);
});
