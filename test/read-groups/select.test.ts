import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { decoded, encoded } from '../pipeline/sample-records';
import { buildRecords, HEADER, record } from '../support/records';
import { test } from '../support/workspace';

const LINES = ['@RG\tID:a\tSM:A', '@RG\tID:b\tSM:B', '@RG\tID:c\tSM:A', '@RG\tID:d\tSM:AB'];
const GROUPS = ['\tRG:Z:a', '\tRG:Z:b', '\tRG:Z:c', '\tRG:Z:d', '\tRG:Z:undeclared', ''];
const READS = buildRecords(1, 600).map((line, index) => line.replace(/\tRG:Z:\S*/, '') + GROUPS[index % GROUPS.length]);
const inGroups = (ids) => READS.filter((line) => ids.some((id) => line.endsWith(`\tRG:Z:${id}`)));

const select = (at, files, options) =>
  mergeBam({ files, output: at.path('m.bam'), verify: true, threads: 1, ...options });

test.for([
  ['SM:A', ['a', 'c']],
  [
    ['ID:b', 'SM:AB'],
    ['b', 'd'],
  ],
])('--selectRG %j keeps only the reads and lines of %j, and counts the rest', async ([selectRG, ids], { at }) => {
  const lines = [];
  const files = [await at.bam('a.bam', READS, [...HEADER, ...LINES])];
  const report = await select(at, files, { selectRG, index: true, onLog: (line) => lines.push(line) });
  expect(await at.read('m.bam')).toEqual({
    header: [...HEADER, ...LINES.filter((line) => ids.includes(line[7]))],
    records: inGroups(ids),
  });
  expect(report).toMatchObject({ reads: 200, readsLeftOut: 400, inputs: [{ readsLeftOut: 400 }] });
  expect(lines.at(-2)).toBe('Left out 400 reads that --selectRG did not select');
});

test.for([
  [{ selectRG: ['SM:A', 'SM:a'] }, /"SM:a" matches no read group\. The values of SM are "A", "B", "AB"/],
  [{ selectRG: 'SM:A', sample: 'S', dryRun: true }, /The values of SM are "S"/],
  [{ selectRG: 'ID:missing', declareRG: true, setRG: 'SM:S' }, /matches no read group/],
  [{ selectRG: 'A' }, /such as ID:lane1/],
])('%j is refused', async ([options, message], { at }) => {
  await expect(select(at, [at.sam('a', READS, [...HEADER, ...LINES])], options)).rejects.toThrow(message);
  expect(at.names()).toEqual(['a']);
});

test.for([
  [{ selectRG: 'ID:undeclared', declareRG: true, setRG: 'SM:S' }, 'undeclared'],
  [{ selectRG: 'SM:N', defaultRG: 'ID:new\tSM:N' }, 'new'],
  [{ selectRG: 'ID:B.b', setRG: 'ID:{SM}.{ID}' }, 'B.b'],
])('%j selects after the other changes', async ([options, id], { at }) => {
  const { readGroups } = await select(at, [at.sam('a', READS, [...HEADER, ...LINES])], options);
  expect(readGroups).toMatchObject([{ id, reads: 100, inHeader: true }]);
});

test('one lane is selected by the read names', async ({ at }) => {
  const files = [
    at.sam(
      'a',
      [1, 2, 1].map((lane) => record({ name: `M:1:FC:${lane}:1:1:1` })),
    ),
  ];
  const report = await select(at, files, { mode: 'flowcell-lane', sample: 'S', selectRG: 'PU:FC.1' });
  expect(report).toMatchObject({ reads: 2, readsLeftOut: 1, readGroups: [{ reads: 2 }] });
});

test('shards with the same selection and edits fit together, and others do not', async ({ at }) => {
  const files = [await at.bam('a.bam', READS, [...HEADER, ...LINES], { index: true })];
  const shard = (name, index, options) =>
    select(at, files, { output: at.path(name), shard: { index, count: 2 }, selectRG: 'SM:A', ...options });
  await Promise.all([shard('1.bam', 1), shard('2.bam', 2), shard('x.bam', 2, { barcodeSuffix: true })]);
  await select(at, ['1.bam', '2.bam'].map(at.path));
  expect((await at.read('m.bam')).records).toEqual(inGroups(['a', 'c']));
  expect((await at.failureOf(['1.bam', 'x.bam'])).message).toContain('different runs');
});

test('an undeclared read group that is left out may still be edited', async ({ at }) => {
  const files = [at.sam('a', READS, [...HEADER, ...LINES])];
  const options = { selectRG: 'SM:B', declareRG: true };
  await select(at, files, { ...options, changeRG: 'OLD:undeclared\tSM:U' });
  expect((await at.read('m.bam')).records).toEqual(inGroups(['b']));
  const mistyped = select(at, files, { ...options, changeRG: 'OLD:undecalred\tSM:B', overwrite: true });
  await expect(mistyped).rejects.toThrow('no input has an @RG line or RG tag with the ID "undecalred"');
});

test('a batch tells which read groups have lost reads, so that the run can check its selection', () => {
  const reads = encoded(...['a', 'b', 'a', 'c'].map((id) => record({ tags: [`RG:Z:${id}`] })), record());
  const selected = (...ids) => decoded(reads, { groupSelection: { fields: new Set(), ids: new Set(ids) } });
  expect(selected('a')).toMatchObject({ count: 2, leftOut: 3, leftOutGroups: ['b', 'c'] });
  expect(selected('a', 'b', 'c')).toMatchObject({ count: 4, leftOutGroups: [] });
});
