import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { cohort, statusesOf } from '../cohort/cohort-folder';
import { HEADER, record } from '../support/records';
import { test } from '../support/workspace';

function library(at, name, barcodes, fields) {
  const group = fields ? [`RG:Z:${name}`] : [];
  const records = barcodes.map((barcode) => record({ name, tags: [...group, `CB:Z:${barcode}`, 'NM:i:0'] }));
  return at.sam(name, records, [...HEADER, ...(fields ? [`@RG\tID:${name}\t${fields}`] : [])]);
}

const merge = (at, files, options) =>
  mergeBam({ files, output: at.path('m.bam'), verify: true, threads: 1, ...options });

test('--barcodeSuffix ends each barcode with the number of its input, and says which that is', async ({ at }) => {
  const barcodes = ['AC-1', 'GG', 'A-C', '12_34', 'T-', '-'];
  const lines = [];
  const files = ['a', 'b'].map((name) => library(at, name, barcodes));
  const report = await merge(at, files, { barcodeSuffix: true, onLog: (line) => lines.push(line) });
  expect((await at.read('m.bam')).records.map((line) => /CB:Z:(.*)\tNM:i:0$/.exec(line)[1]).join(' ')).toBe(
    'AC-1 GG-1 A-C-1 12_34-1 T--1 - AC-2 GG-2 A-C-2 12_34-2 T--2 -',
  );
  expect(report).toMatchObject({ inputs: [{ barcodeSuffix: '-1' }, { barcodeSuffix: '-2' }], warnings: [] });
  expect(lines).toContain(`The cell barcodes of ${files[1]} get the suffix -2`);
});

test('--barcodeSuffix warns if it removes the difference between two cells', async ({ at }) => {
  const { warnings } = await merge(at, [library(at, 'a', ['AC-1', 'AC-12'])], { barcodeSuffix: true });
  expect(warnings).toEqual([expect.stringContaining('have the suffixes -1, -12, and all now end in -1')]);
});

test.for([
  ['SM:S\tLB:1', 'SM:S\tLB:2', 'AC-1', {}, /such as "AC-1"\. They are different libraries.*--barcodeSuffix/],
  ['SM:S\tLB:1', 'SM:T\tLB:1', 'AC-1', {}, /They are different/],
  ['SM:S\tLB:1', 'SM:S\tLB:2', 'AC-1', { readGroup: 'ID:x\tSM:S' }, /They are different/],
  ['', '', 'AC-1', {}, /If they are different libraries/],
  ['SM:S\tLB:1', 'SM:S\tLB:1', 'AC-1', {}, /^$/],
  ['SM:S\tLB:1', 'SM:S\tLB:2', 'AC-2', {}, /^$/],
])(
  'inputs with %j and %j, and the barcodes AC-1 and %s',
  async ([first, second, barcode, options, warning], { at }) => {
    const files = [library(at, 'a', ['-', 'AC-1'], first), library(at, 'b', ['-', 'TT-1', barcode], second)];
    const { warnings } = await merge(at, files, options);
    expect(warnings.filter((each) => each.includes('barcodes')).join()).toMatch(warning);
  },
);

test('--barcodeSuffix numbers the files of each sample of a cohort, and --resume notices it', async ({ at }) => {
  for (const name of ['a', 'b', 'c']) library(at, name, ['AC-1']);
  const [rows, options] = [['S a', 'T c', 'S b'], { perSample: true, unknownLane: 'U', resume: true }];
  await cohort(at, rows, options);
  expect(statusesOf(await cohort(at, rows, { ...options, barcodeSuffix: true }))).toEqual(['done', 'done']);
  expect((await at.read('out/S.rh.bam')).records.map((line) => /CB:Z:(\S*)/.exec(line)[1])).toEqual(['AC-1', 'AC-2']);
  await expect(cohort(at, rows, { barcodeSuffix: true })).rejects.toThrow('--barcodeSuffix needs --perSample');
});
