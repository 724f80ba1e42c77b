import { expect } from 'vitest';
import { planRequestOf } from '../../dist/cli/jobs/settings.js';
import { test } from '../support/workspace';

const TABLES = { cohort: 'cohort.tsv', list: 'lanes.tsv' };

test('--log and --report in an option list are ignored with a warning', () => {
  const { warnings, repair, merge } = planRequestOf({
    ...TABLES,
    repair_options: ['-L', 'all.log', '--mode', 'flowcell-lane'],
    merge_options: ['--report', 'all.json'],
  });
  expect(warnings.join()).toMatch(/repair_options: --log is ignored.*merge_options: --report is ignored/);
  const plain = planRequestOf(TABLES);
  expect([repair, merge.options]).toEqual([plain.repair, plain.merge.options]);
});

test.for([
  ['repair_options', 'inspect'],
  ['merge_options', 'flowcell-lane'],
])('%s cannot change the mode to %s', ([name, mode]) => {
  expect(() => planRequestOf({ ...TABLES, [name]: ['--mode', mode] })).toThrow(`In ${name}: --mode "${mode}" cannot`);
});

test('--split is refused, because the plan names the outputs', () => {
  expect(() => planRequestOf({ ...TABLES, merge_options: ['--split'] })).toThrow('--split is for the plan to decide');
});

test('a path may start with ~, unless an earlier release has made a folder of that name', ({ at }) => {
  at.sam('a.sam', []);
  at.write('lanes.tsv', 'BAM\tID\tSM\na.sam\t1\tS\n');
  const regionFile = at.write('r.bed', 'chr1\t0\t100\n');
  const input = JSON.stringify({ list: '~/lanes.tsv', out_dir: '~/x', merge_options: ['-R', '~/r.bed'] });
  const plan = () => JSON.parse(at.succeed('--plan -', { input, env: { HOME: at.folder } }).stdout);
  expect(plan().jobs).toMatchObject([{ order: { sample: { options: { output: at.path('x/S.bam'), regionFile } } } }]);
  at.write('~/x/earlier', '');
  expect(plan()).toMatchObject({ outDir: at.path('~/x'), warnings: [expect.stringContaining('named "~"')] });
});
