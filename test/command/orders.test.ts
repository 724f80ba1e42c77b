import { expect } from 'vitest';
import { seededRandom } from '../support/random';
import { buildRecords, record, sequenceLines } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const BY_NAME = ['@HD\tVN:1.6\tSO:queryname', ...sequenceLines()];
const named = (...names) => names.map((name, index) => record({ name, position: 900 - index }));
const namesOf = ({ records }) => records.map((line) => line.split('\t')[0]);

test('queryname compares numbers as numbers, and lexicographic as text', ({ at }) => {
  at.sam('a.sam', named('r2', 'r10'), BY_NAME);
  at.sam('b.sam', named('r10', 'r2'), BY_NAME);
  at.sam('c.sam', named('r1', 'r3'), BY_NAME);
  expect(namesOf(at.merged('-i a.sam -i c.sam --order queryname'))).toEqual(['r1', 'r2', 'r3', 'r10']);
  expect(namesOf(at.merged('-i b.sam -i c.sam --order lexicographic'))).toEqual(['r1', 'r10', 'r2', 'r3']);
  expect(at.refuse('-i b.sam -i c.sam -o x.bam --order queryname')).toMatch(/b\.sam, line 6: .*--order lexicographic/);
  expect(at.refuse('-i a.sam -i c.sam -o x.bam --order lexicographic')).toMatch(/a\.sam, line 6: .*--order queryname/);
  expect(at.refuse('-i a.sam -i c.sam -o x.bam')).toContain('sorted by name: use --order queryname');
});

test.skipIf(!hasSamtools)('queryname gives what samtools merge -n gives', ({ at }) => {
  const random = seededRandom(5);
  for (const file of ['a', 'b']) {
    const names = Array.from({ length: 3000 }, () => random.text('ab:12349', random.between(1, 6)));
    at.sam(
      `${file}.sam`,
      names.map((name) => record({ name, flag: random.pick([65, 129]), tags: [`XF:Z:${file}`] })),
    );
    at.samtools(`sort -n --no-PG -o ${file}.bam ${file}.sam`);
  }
  at.succeed('-i a.bam -i b.bam -o ours.bam --order queryname --verify');
  at.samtools('merge -n theirs.bam a.bam b.bam');
  expect(at.samtools('view ours.bam')).toBe(at.samtools('view theirs.bam'));
});

test('none concatenates, and SO tells the truth', ({ at }) => {
  const [a, b] = [buildRecords(1, 200).reverse(), buildRecords(2, 200)];
  at.sam('a.sam', a);
  at.sam('b.sam', b);
  const header = ['@HD\tVN:1.6\tSO:unsorted', ...sequenceLines()];
  expect(at.merged('-i a.sam -i b.sam --order none')).toMatchObject({ header, records: [...a, ...b] });
});
