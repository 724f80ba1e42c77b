import { createHash } from 'node:crypto';
import { describe, expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { buildRecords, CONTIGS, HEADER, record } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';
import { cohort, statusesOf } from './cohort-folder';

const merge = (at, output, options) =>
  mergeBam({ files: [at.path('a.bam')], output: at.path(output), overwrite: true, qc: true, threads: 1, ...options });

function expectAsSamtools(at, output) {
  for (const tool of ['flagstat', 'idxstats']) expect(at.text(`${output}.${tool}`)).toBe(at.samtools([tool, output]));
}

describe.skipIf(!hasSamtools)('as samtools prints them', () => {
  test.for([
    ['m.bam', { index: true }],
    ['m.bam', { regions: ['chr2:1000-200000', '*'] }],
    ['m.bam', { regions: ['chrM:1-1'] }],
    ['m.sam.gz', { mode: 'flowcell-lane', sample: 'S' }],
  ])('flagstat and idxstats of %j', async ([output, options], { at }) => {
    await at.bam('a.bam', buildRecords(1, 3000));
    await at.bam('b.bam', buildRecords(2, 500));
    await merge(at, output, { files: ['a.bam', 'b.bam'].map(at.path), ...options });
    expectAsSamtools(at, output);
  });

  // The first two are ties, and the last would be one in exact arithmetic.
  test.for([
    [1, 32],
    [3, 32],
    [1, 4000],
  ])('a share of %i in %i', async ([mapped, total], { at }) => {
    await at.bam(
      'a.bam',
      Array.from({ length: total }, (_, index) => record({ contig: index < mapped ? 'chr1' : '*' })),
    );
    await merge(at, 'm.bam');
    expectAsSamtools(at, 'm.bam');
  });

  test('a cohort as CRAM: from BAM by the reference, and from CRAM without', async ({ at }) => {
    const fasta = Object.entries(CONTIGS).map(([name, length]) => `>${name}\n${'A'.repeat(length)}\n`);
    const reference = at.write('ref.fa', fasta.join(''));
    const places = [
      ['chr1', 0],
      ['chr1', 1024],
      ['chr1', 4],
      ['chrM', 16],
      ['*', 516],
    ];
    await at.bam(
      'a.bam',
      places.map(([contig, flag], index) =>
        record({ name: `M:1:FC:1:1:1:${index}`, contig, flag, ...(flag & 4 && { cigar: '*' }) }),
      ),
    );
    const options = { outFormat: 'cram', qc: true, resume: true };
    const [unit] = await cohort(at, ['S a.bam'], { ...options, reference, outDir: at.path('first') });
    expect(unit.reason).toBeUndefined();
    expect(statusesOf(await cohort(at, ['T first/a.rh.cram'], options))).toEqual(['done']);
    expect(at.text('out/a.rh.rh.cram.log')).toContain('without decoding');
    for (const output of ['first/a.rh.cram', 'out/a.rh.rh.cram']) {
      expectAsSamtools(at, output);
      expect(at.has(`${output}.crai`)).toBe(true);
      expect(at.text(`${output}.md5`)).toContain(createHash('md5').update(at.bytes(output)).digest('hex'));
    }
    expect(statusesOf(await cohort(at, ['T first/a.rh.cram'], options))).toEqual(['skipped']);
  });
});

test("MultiQC's file has the reads of each group, with the IDs as text", async ({ at }) => {
  const reads = [['RG:Z:<b>'], ['RG:Z:<b>'], []].map((tags) => record({ tags }));
  await at.bam('a.bam', reads, [...HEADER, '@RG\tID:<b>\tSM:S']);
  await merge(at, 'm.bam');
  expect(at.json('m.bam_mqc.json').data).toEqual({ 'm.bam': { '&#60;b&#62;': 2, '(no read group)': 1 } });
});

test('the files come and go with their output', async ({ at }) => {
  await at.bam('a.bam', buildRecords(1, 10));
  const outputs = () => at.names().filter((name) => name.includes('m.bam'));
  await merge(at, 'm.bam', { dryRun: true });
  await expect(merge(at, 'm.bam', { onProgress: () => Promise.reject(new Error('no')) })).rejects.toThrow();
  expect(outputs()).toEqual([]);
  await merge(at, 'm.bam');
  expect(outputs()).toEqual(['m.bam', 'm.bam.flagstat', 'm.bam.idxstats', 'm.bam_mqc.json']);
  await merge(at, 'm.bam', { qc: false });
  expect(outputs()).toEqual(['m.bam']);
  await expect(merge(at, '', { output: '-' })).rejects.toThrow('--qc needs a regular file');
});
