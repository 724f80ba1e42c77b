import { once } from 'node:events';
import { existsSync, linkSync, lstatSync, symlinkSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { EOF_MARKER } from '../support/bgzf';
import { buildRecords, naiveMerge, record, samText, splitSam } from '../support/records';
import { test } from '../support/workspace';

const large = buildRecords(1, 30_000);

test('a late failure leaves the older output, and nothing else', ({ at }) => {
  at.sam('a.sam', [...large, record()]);
  at.write('x.bam', 'older');
  at.refuse('-i a.sam -i a.sam -o x.bam --index --md5 --report r.json');
  expect(at.text('x.bam')).toBe('older');
  expect(at.text('x.bam.log')).toMatch(/\nERROR: a\.sam, line 30005: .*\n$/);
});

test('a failed run to stdout omits the EOF marker', ({ at }) => {
  at.sam('a.sam', [...large, record()]);
  const { status, bytes } = at.run('-i a.sam -i a.sam -o -.bam');
  expect(status).toBe(1);
  expect(bytes.length).toBeGreaterThan(100_000);
  expect(bytes.includes(EOF_MARKER)).toBe(false);
});

test.for([
  ['SIGINT', '-i b.sam'],
  ['SIGTERM', '-i b.sam'],
  ['SIGTERM', '--mode flowcell-lane --sample S'],
])('%s in a run with %s leaves no partial or temporary file', async ([signal, args], { at }) => {
  at.sam('b.sam', []);
  at.write('x.bam', 'older');
  const child = at.start(`-i - ${args} -o x.bam --index`);
  child.stdin.on('error', () => undefined).write(samText(large));
  await vi.waitUntil(() => at.names().some((name) => name.endsWith('.tmp')), { timeout: 60_000 });
  child.kill(signal);
  expect(await once(child, 'exit')).toEqual([null, signal]);
  expect(at.names()).toEqual(['b.sam', 'x.bam', 'x.bam.log']);
  expect(at.text('x.bam')).toBe('older');
});

test.for([
  '-o a.sam',
  '-o ./sub/../a.sam',
  '-o soft.sam',
  '-o hard.sam',
  '-o rg.tsv',
  '-o x.bam -L a.sam',
  '-o x.bam -L rg.tsv',
  '-o x.bam --report soft.sam',
  '-o x.bam -L x.bam',
])('%s would overwrite a file, and is refused', (args, { at }) => {
  at.write('sub/other', '');
  linkSync(at.sam('a.sam', [record()]), at.path('hard.sam'));
  symlinkSync('a.sam', at.path('soft.sam'));
  at.write('rg.tsv', 'BAM\tID\tSM\na.sam\ta\tS\n');
  const before = ['a.sam', 'rg.tsv'].map(at.text);
  expect(at.refuse(`-l rg.tsv ${args}`)).toContain('would overwrite');
  expect(['a.sam', 'rg.tsv'].map(at.text)).toEqual(before);
});

test('a named pipe and a link are written through, not replaced', ({ at }) => {
  at.sam('a.sam', [record()]);
  symlinkSync('real.sam', at.path('link.sam'));
  const script = 'mkfifo pipe; cat pipe > piped.sam & mergeBam -i a.sam -i a.sam -o pipe && wait';
  expect(at.shell(`${script} && mergeBam -i a.sam -i a.sam -o link.sam`).status).toBe(0);
  expect([lstatSync(at.path('pipe')).isFIFO(), lstatSync(at.path('link.sam')).isSymbolicLink()]).toEqual([true, true]);
  for (const name of ['piped.sam', 'real.sam']) expect(at.text(name)).toBe(samText([record(), record()]));
});

test('many pipes feed one merge, whatever the order in which they are opened', async ({ at }) => {
  const inputs = Array.from({ length: 8 }, (_, seed) => buildRecords(seed, 3000));
  for (const [index, records] of inputs.entries()) await at.bam(`${index}.bam`, records);
  const writers = 'mkfifo p0 p1 p2 p3 p4 p5; (for n in 5 4 3 2 1 0; do cat $n.bam > p$n; done) &';
  const run = at.shell(`${writers} mergeBam -ip0 -ip1 -ip2 -ip3 -ip4 -ip5 -i <(cat 6.bam) -i <(cat 7.bam) -o -`);
  expect(run.status, run.stderr).toBe(0);
  expect(splitSam(run.stdout).records).toEqual(naiveMerge(inputs));
});

test('a closed stdout ends the run quietly', ({ at }) => {
  at.sam('a.sam', large);
  const run = at.shell('mergeBam a.sam -o - -L x.log | head -n 1');
  expect(run).toMatchObject({ status: 141, stdout: '@HD\tVN:1.6\tSO:coordinate\n', stderr: '' });
});

test.skipIf(!existsSync('/dev/full'))('a full disk is an error', ({ at }) => {
  at.sam('a.sam', large);
  const run = at.shell('mergeBam -i a.sam -i a.sam -o -.bam > /dev/full');
  expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining('no space left') });
});

test('a write that fails half way leaves no file', ({ at }) => {
  at.sam('a.sam', large);
  const run = at.shell('ulimit -f 500; mergeBam -i a.sam -i a.sam -o x.bam');
  expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining('Cannot write x.bam') });
  expect(at.names()).toEqual(['a.sam', 'x.bam.log']);
});

test.for([
  ['x.fq.gz', {}, 1],
  ['x.bam.tmp', {}, 1],
  ['x.CRAM_part', {}, 1],
  ['x.bam.tmp', { outFormat: 'sam' }, 0],
  ['x.bam.sam', {}, 0],
  ['x.bam/x.family.txt', {}, 0],
])('SAM text in %s with %j gets %i warnings', async ([name, options, count], { at }) => {
  at.write(name, '');
  const inputs = [at.sam('a.sam', [])];
  const { warnings } = await mergeBam({ inputs, output: at.path(name), sort: true, threads: 1, ...options });
  expect(warnings.filter((each) => each.includes('SAM text'))).toHaveLength(count);
});

test('--inList warns when it replaces a file without --overwrite', async ({ at }) => {
  const options = { inList: at.write('paths', `${at.sam('a.sam', [])}\n`), output: at.path('m.bam'), threads: 1 };
  expect((await mergeBam(options)).warnings).toEqual([]);
  expect((await mergeBam(options)).warnings).toEqual([expect.stringContaining('m.bam already exists')]);
  expect((await mergeBam({ ...options, overwrite: true })).warnings).toEqual([]);
});
