import { expect } from 'vitest';
import { inspectFiles } from '../../dist/index.js';
import { GENOME_HEADER, merge, readAt, writeCram } from '../support/genome';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const PAIR = [
  readAt('chr1', 10, { name: 'pair', flag: 99, mate: '=', matePosition: 15, length: 25 }),
  readAt('chr1', 15, { name: 'pair', flag: 147, mate: '=', matePosition: 10, length: -25 }),
];

async function countDistinct(at, names) {
  const { files } = await inspectFiles({ files: names.map(at.path), threads: 1 });
  return ['checksum', 'portableChecksum'].map((field) => new Set(files.map((file) => file[field])).size);
}

test.skipIf(!hasSamtools)(
  'a CRAM without stored names, its copy and its BAM share only the portable checksum',
  async ({ at }) => {
    writeCram(at, 'a.cram', PAIR, 'lossy_names=1');
    at.write('a longer name.cram', at.bytes('a.cram'));
    await merge(at, ['a.cram'], 'a.bam');
    expect(await countDistinct(at, ['a.cram', 'a longer name.cram', 'a.bam'])).toEqual([3, 1]);
  },
);

test('the portable checksum covers all other names, fields and tags', async ({ at }) => {
  const variants = [
    ...['a', 'b', 'a:1', 'a:2', 'a:b:1', 'b:b:1', 'a:', 'b:', 'a:1x', 'b:1x'].map((name) => ({ name })),
    ...[{ mapq: 1 }, { flag: 16 }, { tags: ['XM:i:1'] }].map((fields) => ({ name: 'a:1', ...fields })),
  ];
  const names = variants.map(
    (fields, index) => (at.sam(`${index}.sam`, [readAt('chr1', 10, fields)], GENOME_HEADER), `${index}.sam`),
  );
  expect(await countDistinct(at, names)).toEqual([names.length, names.length]);
});

test('the portable checksum keeps the value that users have stored in reports', async ({ at }) => {
  const reads = [...PAIR, readAt('chr1', 20, { name: 'x.cram:3', tags: ['NM:i:0', 'XM:i:1'] })];
  const { files } = await inspectFiles({ files: [at.sam('a.sam', reads, GENOME_HEADER)], threads: 1 });
  expect(files[0].portableChecksum).toBe('df53f4c972a837aa');
});
