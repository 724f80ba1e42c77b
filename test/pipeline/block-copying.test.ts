import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { buildRecords, CONTIGS, HEADER, overlapping, sequenceLines, SORTED, tagOf } from '../support/records';
import { test } from '../support/workspace';

// Long runs of one input's reads, which is where blocks are copied.
const reads = buildRecords(1, 9000).map((line) => `${line}\tRG:Z:g\tPG:Z:p`);
const header = (contigs, version = 1) => [
  SORTED,
  ...sequenceLines(contigs),
  '@RG\tID:g\tSM:S',
  `@PG\tID:p\tVN:${version}`,
];

async function merge(at, options) {
  const report = await mergeBam({ output: at.path('out.bam'), threads: 1, ...options });
  return { copied: report.output.copiedBlocks, records: (await at.read('out.bam')).records };
}

test('blocks are copied where only the header changes', async ({ at }) => {
  const { copied, records } = await merge(at, { files: [await at.bam('a.bam', reads, header())], sample: 'new' });
  expect(copied).toBeGreaterThan(10);
  expect(records).toEqual(reads);
});

test.for([
  ['a contig before them', { extra: 5, ...CONTIGS }],
  ['a contig among them', { chr1: CONTIGS.chr1, extra: 5, ...CONTIGS }],
])('reads and their mates keep their contigs where another input has %s', async ([, contigs], { at }) => {
  const files = [await at.bam('empty.bam', [], header(contigs)), await at.bam('a.bam', reads, header())];
  expect((await merge(at, { files, headers: 'compatible' })).records).toEqual(reads);
});

test('blocks are not copied past a new group or program', async ({ at }) => {
  const files = [await at.bam('empty.bam', [], header(CONTIGS, 2)), await at.bam('a.bam', reads, header())];
  const tagsAfter = async (key, options) => {
    const { records } = await merge(at, { files, overwrite: true, ...options });
    return new Set(records.map((line) => tagOf(line, key)));
  };
  expect(await tagsAfter('RG', { setRG: 'ID:h' })).toEqual(new Set(['h']));
  expect(await tagsAfter('PG', { keepPG: true })).toEqual(new Set(['p.1']));
});

test('copied blocks bring no read from outside the regions', async ({ at }) => {
  const { records } = await merge(at, { files: [await at.bam('a.bam', reads, HEADER)], regions: ['chr1:300000'] });
  expect(records).toEqual(overlapping(reads, 'chr1', 300_000));
});
