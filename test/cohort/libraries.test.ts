import { expect } from 'vitest';
import { planCohort, runCohort } from '../../dist/index.js';
import { HEADER, record } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

function cohortOf(at, rows) {
  for (const [name, library] of Object.entries({ a: 'pcr', b: 'free', c: 'pcr' })) {
    const read = record({ name: `M:1:FC:1:1:1:${name.charCodeAt(0)}`, tags: ['RG:Z:g'] });
    at.sam(`${name}.sam`, [read], [...HEADER.filter((line) => !line.startsWith('@RG')), `@RG\tID:g\tLB:${library}`]);
  }
  return { config: at.write('c.tsv', rows.replaceAll(' ', '\t').replaceAll('|', '\n')), outDir: at.path('out') };
}

test.for([
  ['S a.sam X|S b.sam X', {}, true],
  ['S a.sam X|T c.sam X|S b.sam X 1', { task: 1 }, true],
  ['S a.sam X 1|S b.sam X 2', { setRG: 'LB:one' }, true],
  ['S a.sam X 1|S b.sam X 2', {}, false],
  ['S a.sam X|T b.sam X', {}, false],
  ['S a.sam X|S c.sam X', {}, false],
  ['S a.sam X|S b.sam X', { keepLibraries: true }, false],
])('the rows %s with %j merge two libraries: %s', async ([rows, options, warns], { at }) => {
  const { warnings } = await planCohort({ ...cohortOf(at, rows), ...options });
  expect(warnings).toEqual(
    warns ? [expect.stringMatching(/"pcr" \(row 1\), "free" \(row \d\) of the sample "S"/)] : [],
  );
});

test('with --perSample the warning comes once, from the merge', async ({ at }) => {
  const report = await runCohort({ ...cohortOf(at, 'S a.sam X|S b.sam X'), perSample: true, threads: 1 });
  const all = [...report.warnings, ...report.units[0].report.warnings];
  expect(all.filter((warning) => warning.includes('"free"'))).toHaveLength(1);
});

test.skipIf(!hasSamtools)("a CRAM's library is compared too, and a damaged file is passed over", async ({ at }) => {
  const options = cohortOf(at, 'S a.sam X|S b.cram X|S c.sam X');
  at.samtools('view -O cram,no_ref=1 -o b.cram b.sam');
  at.write('c.sam', '\x1f\x8b');
  expect((await planCohort(options)).warnings).toEqual([expect.stringContaining('"free" (row 2)')]);
});
