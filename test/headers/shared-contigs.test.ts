// Inputs with the same bytes for their contigs share one parsed copy. That must not hide a difference.
import { expect } from 'vitest';
import { bamHeader, packBlocks } from '../support/bgzf';
import { record, sequenceLines, SORTED } from '../support/records';
import { test } from '../support/workspace';

const SMALL = { chr1: 100, chr2: 200 };
const LINES = sequenceLines(SMALL);

function writeHeader(at, name, lines, contigs = SMALL) {
  at.write(name, packBlocks(bamHeader(lines.map((line) => `${line}\n`).join(''), contigs)));
}

test('long headers with the same contigs keep their own lines and all their records', async ({ at }) => {
  const contigs = Object.fromEntries(Array.from({ length: 25_000 }, (_, id) => [`scaffold_${id}`, 1000]));
  const lines = sequenceLines(contigs);
  const names = ['a', 'b', 'c'];
  const records = names.map((name, index) => record({ name, contig: `scaffold_${24_000 + index}` }));
  await at.bam('a.bam', [records[0]], [SORTED, ...lines, '@RG\tID:a']);
  await at.bam('b.bam', [records[1]], [SORTED, '@RG\tID:b', ...lines, '@PG\tID:b']);
  await at.bam('c.bam', [records[2]], [SORTED, ...lines]);
  expect(await at.failureOf(['a.bam', 'b.bam', 'c.bam'])).toBeUndefined();
  const merged = await at.read('out.bam');
  expect(merged.records).toEqual(records);
  expect(merged.header).toEqual([SORTED, ...lines, '@RG\tID:a', '@RG\tID:b', '@PG\tID:b']);
});

test.for([
  ['a field of the last @SQ line', [LINES[0], `${LINES[1]}\tAS:x`], SMALL, /AS/],
  ['one more @SQ line', [...LINES, '@SQ\tSN:chr3\tLN:5'], SMALL, /reference list/],
  ['a length in the reference list only', LINES, { chr1: 100, chr2: 201 }, /reference list/],
  ['a comment', [...LINES, '@CO\tmore'], SMALL, /@CO/],
])('the third input is refused if it differs in %s', async ([, lines, contigs, pattern], { at }) => {
  writeHeader(at, 'a.bam', LINES);
  writeHeader(at, 'b.bam', LINES);
  writeHeader(at, 'c.bam', lines, contigs);
  const { message } = await at.failureOf(['a.bam', 'b.bam', 'c.bam']);
  expect(message).toMatch(pattern);
  expect(message).toContain('c.bam');
});
