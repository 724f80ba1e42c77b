import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { grouped, regrouped, rg } from '../support/grouped';
import { HEADER, record, tagOf } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const REST = String.raw`ID:rest\tSM:S`;
const groupLines = (header) => header.filter((line) => line.startsWith('@RG'));

test('--defaultRG changes only the reads that have no read group', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S LB:1'], ['a', undefined, 'a']);
  at.sam('b.sam', [record({ name: 'other', position: 1 })]);
  const result = await regrouped(at, ['a.sam', 'b.sam'], { defaultRG: REST, setRG: 'PL:ONT' });
  expect(result).toMatchObject({
    lines: ['ID:a SM:S LB:1 PL:ONT', 'ID:rest SM:S PL:ONT'],
    ids: ['a', 'rest', 'rest', 'a'],
    warnings: '',
  });
  expect(result.report.inputs.map((input) => input.replacedReadGroupTags)).toEqual([0, 0]);
});

test('--defaultRG may name an existing line, but not contradict it', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S LB:1'], ['a', undefined]);
  expect(await regrouped(at, ['a.sam'], { defaultRG: 'ID:a' })).toMatchObject({
    lines: ['ID:a SM:S LB:1'],
    ids: ['a', 'a'],
  });
  await expect(regrouped(at, ['a.sam'], { defaultRG: ['ID:a', 'SM:T'] })).rejects.toThrow('its SM is not the one');
  await expect(regrouped(at, ['a.sam'], { defaultRG: 'ID:b' })).rejects.toThrow('--defaultRG has no SM');
});

test.for([false, true])(
  'an RG tag that equals the default ID gets a warning (--declareRG %s)',
  async (declareRG, { at }) => {
    grouped(at, 'a.sam', [], ['rest', undefined]);
    const { warnings } = await regrouped(at, ['a.sam'], { defaultRG: REST, declareRG });
    expect(warnings).toMatch(/RG tag "rest".*another ID for --defaultRG/);
  },
);

test('--declareRG adds sorted lines, which --editRG and --setRG fill in', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:m SM:M'], ['z', 'm', 'b', undefined, 'c']);
  const editRG = at.write('e.tsv', 'OLD\tID\tSM\nz\t\tZ\nb\ty\tB\n');
  expect(await regrouped(at, ['a.sam'], { declareRG: true, editRG, setRG: 'LB:{ID}' })).toMatchObject({
    lines: ['ID:m SM:M LB:m', 'ID:c LB:c', 'ID:y SM:B LB:y', 'ID:z SM:Z LB:z'],
    ids: ['z', 'm', 'y', undefined, 'c'],
    warnings: expect.stringMatching(/line "c" has no SM[^]*--defaultRG/),
  });
});

test('an edit for an ID that no line and no read has is refused, and nothing is written', async ({ at }) => {
  grouped(at, 'a.sam', [], ['a']);
  const editRG = at.write('e.tsv', 'OLD\tSM\na\tS\nb\tT\n');
  await expect(regrouped(at, ['a.sam'], { editRG })).rejects.toThrow(/row 2: .*add --declareRG/);
  await expect(regrouped(at, ['a.sam'], { editRG, declareRG: true })).rejects.toThrow(
    /row 3: .*RG tag with the ID "b"/,
  );
  expect(at.has('out.bam')).toBe(false);
});

test("--declareRG does not give a tag the sample of another input's line", async ({ at }) => {
  grouped(at, 'a.sam', ['ID:1 SM:normal'], ['1']);
  grouped(at, 'b.sam', [], ['1']);
  await expect(regrouped(at, ['a.sam', 'b.sam'], { declareRG: true })).rejects.toThrow(/two different.*column BAM/);
  const editRG = at.write('e.tsv', 'OLD\tBAM\tID\tSM\n1\tb.sam\t2\ttumour\n');
  expect(await regrouped(at, ['a.sam', 'b.sam'], { declareRG: true, editRG })).toMatchObject({
    lines: ['ID:1 SM:normal', 'ID:2 SM:tumour'],
    ids: ['1', '2'],
  });
});

test('an empty RG tag cannot be declared, and takes the default', async ({ at }) => {
  at.sam('a.sam', [record({ tags: ['RG:Z:'] })]);
  await expect(regrouped(at, ['a.sam'], { declareRG: true })).rejects.toThrow('--defaultRG');
  expect((await regrouped(at, ['a.sam'], { declareRG: true, defaultRG: REST })).ids).toEqual(['rest']);
});

test('both options work from a pipe to a pipe', ({ at }) => {
  grouped(at, 'a.sam', [], ['b', undefined, 'a']);
  const { header, records } = at.merged(['-', '--declareRG', '--defaultRG', REST, '--sample', 'T'], {
    input: at.bytes('a.sam'),
  });
  expect(groupLines(header)).toEqual(['ID:rest SM:T', 'ID:a SM:T', 'ID:b SM:T'].map(rg));
  expect(records.map((line) => tagOf(line, 'RG'))).toEqual(['b', 'rest', 'a']);
});

test('gathered shards equal the whole run, although each shard finds other tags', async ({ at }) => {
  const ids = ['y', 'x', 'b', 'a'];
  const reads = Array.from({ length: 8000 }, (_, index) => {
    const id = [ids[Math.floor(index / 2000)], 'm', 'z', undefined][index % 4];
    return record({ name: `r${index}`, position: 1 + index * 12, tags: id ? [`RG:Z:${id}`] : [] });
  });
  at.sam('a.sam', reads, [...HEADER, rg('ID:z SM:S'), '@PG\tID:bwa']);
  const run = (output, options) => mergeBam({ output: at.path(output), threads: 1, verify: true, ...options });
  await run('a.bam', { files: [at.path('a.sam')], index: true, verify: false });
  const options = { files: [at.path('a.bam')], declareRG: true, defaultRG: REST, changeRG: 'OLD:a\tID:c', sample: 'S' };
  await run('whole.bam', options);
  const shards = [1, 2, 3].map((index) => at.path(`${index}.bam`));
  for (const index of [1, 2, 3]) await run(`${index}.bam`, { ...options, shard: { index, count: 3 } });
  expect(groupLines((await at.read('1.bam')).header)).not.toContain(rg('ID:c SM:S'));
  await run('all.bam', { files: shards });
  expect(await at.read('all.bam')).toEqual(await at.read('whole.bam'));
  await run('3.bam', { ...options, changeRG: 'OLD:a\tID:d', shard: { index: 3, count: 3 }, overwrite: true });
  await expect(run('mixed.bam', { files: shards })).rejects.toThrow('different runs');
});

test.skipIf(!hasSamtools)('a CRAM is repaired without decoding it', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:m SM:M'], ['z', 'm', 'b', undefined]);
  at.samtools('view --no-PG -O cram,version=3.0,no_ref=1 -o a.cram a.sam');
  const log = [];
  const options = { declareRG: true, defaultRG: REST, changeRG: 'OLD:b\tID:y\tSM:B', onLog: (line) => log.push(line) };
  await mergeBam({ files: [at.path('a.cram')], output: at.path('b.cram'), threads: 1, verify: true, ...options });
  expect(log.filter((line) => /^Repairing|goes through|is decoded/.test(line))).toEqual([
    expect.stringMatching(/^Repairing/),
  ]);
  const { header, records } = await at.read('b.cram');
  expect(groupLines(header)).toEqual(['ID:m SM:M', 'ID:rest SM:S', 'ID:y SM:B', 'ID:z'].map(rg));
  expect(records.map((line) => tagOf(line, 'RG'))).toEqual(['z', 'm', 'y', 'rest']);
});

test('--changeRG writes values exactly, and moves the reads of a lane to a copy of their read group', async ({
  at,
}) => {
  const reads = [1, 2, 3].map((lane) => record({ name: `M:1:FC:${lane}:1:1:1`, tags: ['RG:Z:g'] }));
  at.sam('a.sam', reads, [...HEADER, rg('ID:g SM:S DS:x PL:ONT')]);
  const changeRG = [String.raw`OLD:g\tSM:a\\t{ID}\tDS:`, String.raw`OLD:g\tLANE:FC.2\tID:h\tPU:u`];
  expect(await regrouped(at, ['a.sam'], { changeRG })).toMatchObject({
    lines: [String.raw`ID:g SM:a\t{ID} PL:ONT`, String.raw`ID:h SM:a\t{ID} PL:ONT PU:u`],
    ids: ['g', 'h', 'g'],
  });
  await expect(regrouped(at, ['a.sam'], { changeRG, dropRG: 'g' })).rejects.toThrow('has reads in the read group "g"');
});

test.for([
  ['SM:x', 'needs OLD'],
  ['OLD:g', 'changes no field'],
  ['OLD:g\tLANE:FC.1\tSM:x', 'needs ID'],
  ['OLD:g\tSM:x\n@CO', 'control character'],
  ['OLD:h\tSM:x', 'no input has an @RG line with the ID "h"'],
  [['OLD:g\tSM:x', 'OLD:g\tLB:y'], 'is for "g" too'],
])('--changeRG %j is refused', async ([changeRG, words], { at }) => {
  grouped(at, 'a.sam', ['ID:g SM:S'], ['g']);
  await expect(regrouped(at, ['a.sam'], { changeRG })).rejects.toThrow(words);
});
