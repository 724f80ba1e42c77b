import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { HEADER, record } from '../support/records';
import { test } from '../support/workspace';

async function merged(at, files, options) {
  const { warnings } = await mergeBam({
    files,
    output: at.path('m.bam'),
    overwrite: true,
    verify: true,
    threads: 1,
    ...options,
  });
  const { header, records } = await at.read('m.bam');
  return {
    warnings,
    lines: header.slice(HEADER.length),
    tags: records.map((line) => line.split('\t').slice(11).join(' ')),
  };
}

test('an ID that one input repeats gets a suffix, and its tags stay with the first line', async ({ at }) => {
  const lines = (name) => [`@PG\tID:p\tCL:${name}1`, `@PG\tID:p\tPP:p\tCL:${name}2`, `@PG\tID:p\tCL:${name}1`];
  const [a, b] = ['a', 'b'].map((name) =>
    at.sam(name, [record({ name, tags: ['PG:Z:p'] })], [...HEADER, ...lines(name)]),
  );
  expect(await merged(at, [a, b], { keepPG: true })).toMatchObject({
    lines: ['@PG\tID:p\tCL:a1', '@PG\tID:p.1\tPP:p\tCL:a2', '@PG\tID:p.2\tCL:b1', '@PG\tID:p.3\tPP:p.2\tCL:b2'],
    tags: ['PG:Z:p', 'PG:Z:p.2'],
  });
  expect((await merged(at, [a, a], {})).lines).toEqual(['@PG\tID:p\tCL:a1', '@PG\tID:p.1\tPP:p\tCL:a2']);
});

const ALIGNED = [...HEADER, '@RG\tID:g\tSM:P7\tPG:bwa', '@PG\tID:bwa\tCL:bwa mem ref.fa P7_R1.fq'];

test('--dropPG removes the @PG lines, and the tags and fields that point to them', async ({ at }) => {
  const a = at.sam('a', [record({ tags: ['PG:Z:bwa', 'RG:Z:g', 'NM:i:1'] })], ALIGNED);
  const b = at.sam(
    'b',
    [record({ name: 'other', tags: ['RG:Z:g', 'PG:i:5'] })],
    [...HEADER, '@RG\tID:g\tSM:P7', '@PG\tID:bwa'],
  );
  expect(await merged(at, [a, b], { dropPG: true, sample: 'S' })).toEqual({
    warnings: [],
    lines: ['@RG\tID:g\tSM:S'],
    tags: ['RG:Z:g NM:i:1', 'RG:Z:g PG:i:5'],
  });
  const own = await merged(at, [a], { dropPG: true, addPG: true, readGroup: 'ID:n\tSM:S\tPG:bwa' });
  expect(own.lines).toEqual([
    '@RG\tID:n\tSM:S',
    expect.stringMatching(/^@PG\tID:mergeBam\tPN:mergeBam\tVN:.*--dropPG/),
  ]);
  expect(own.tags).toEqual(['RG:Z:n NM:i:1']);
});

test.for([
  [{ sample: 'S' }, [], /"P7" is still in the header: in CL of @PG "bwa"\. Use --dropPG/],
  [{ readGroup: 'ID:n\tSM:S' }, [], /--dropPG/],
  [{ sample: 'S', dryRun: true }, [], /--dropPG/],
  [{ sample: 'S', dropPG: true, setRG: 'LB:P7-lib' }, ['@CO\tfrom P7'], /in LB of @RG "g", a @CO line\. Use --setRG/],
  [{ sample: 'P7_tumour', dropPG: true, setRG: 'LB:P7_tumour.1' }, ['@CO\tP77 and xP7'], /^$/],
  [{ setRG: 'CN:x' }, [], /^$/],
])('with %j, the warning about the old sample name is as expected', async ([options, comments, warning], { at }) => {
  const files = [at.sam('a', [record({ tags: ['RG:Z:g'] })], [...ALIGNED, ...comments])];
  const { warnings } = await mergeBam({ files, output: at.path('m.bam'), threads: 1, ...options });
  expect(warnings.filter((each) => each.includes('old sample')).join()).toMatch(warning);
});
