import { expect } from 'vitest';
import { regrouped } from '../support/grouped';
import { record, sequenceLines } from '../support/records';
import { test } from '../support/workspace';

test.for([
  // What each input says, how many there are, the options, and what the output says.
  ['SO:coordinate SS:coordinate:queryname', 2, {}, 'SO:coordinate'],
  ['SO:coordinate SS:coordinate:queryname', 1, {}, 'SO:coordinate SS:coordinate:queryname'],
  ['SO:coordinate GO:reference', 2, { headers: 'compatible' }, 'SO:coordinate GO:reference'],
  ['SO:unknown GO:none', 2, {}, 'SO:unknown GO:none'],
  ['SO:unsorted GO:query', 2, {}, 'SO:unsorted'],
  ['SO:unsorted GO:query', 2, { order: 'none' }, 'SO:unsorted'],
  ['SO:unsorted GO:query', 1, { order: 'none' }, 'SO:unsorted GO:query'],
  ['SO:coordinate GO:reference', 2, { order: 'none' }, 'SO:unsorted'],
  ['SO:queryname GO:query', 2, {}, 'SO:coordinate'],
  [
    'SO:queryname SS:queryname:natural GO:query',
    2,
    { order: 'queryname' },
    'SO:queryname SS:queryname:natural GO:query',
  ],
  ['SO:queryname SS:queryname:natural', 2, { order: 'lexicographic' }, 'SO:queryname'],
  ['SO:queryname SS:queryname:natural', 1, { order: 'none' }, 'SO:queryname SS:queryname:natural'],
  ['SO:coordinate SO:coordinate', 1, { sort: true }, 'SO:coordinate'],
  ['SO:unsorted SO:coordinate', 2, {}, 'SO:coordinate'],
  ['SO:queryname SO:coordinate', 1, { dropPG: true }, 'SO:unknown'],
  ['SO:coordinate\n@HD VN:1.6 SO:unsorted', 2, {}, 'SO:coordinate'],
  ['SO:sorted', 2, {}, 'SO:coordinate'],
  ['SO:sorted', 1, { dropPG: true }, 'SO:unknown'],
  ['SO:sorted', 1, { dropPG: true, index: true }, 'SO:coordinate'],
  ['SO:unsorted SS:unsorted:RG:coordinate', 1, { readGroup: 'ID:x\tSM:y' }, 'SO:unsorted'],
  ['SO:unsorted SS:unsorted:RG:coordinate', 1, { barcodeSuffix: true }, 'SO:unsorted SS:unsorted:RG:coordinate'],
  ['SO:coordinate SS:coordinate:CB', 1, { barcodeSuffix: true }, 'SO:coordinate'],
  ['GO:query SS:unsorted:template-coordinate', 1, { barcodeSuffix: true }, 'GO:query'],
  ['GO:query SS:unsorted:template-coordinate', 1, { defaultRG: 'ID:x\tSM:y\tLB:z' }, 'GO:query'],
])('%s in %i inputs, with %j, gives %s', async ([claim, count, options, expected], { at }) => {
  const names = ['a.sam', 'b.sam'].slice(0, count);
  for (const name of names)
    at.sam(name, [record()], [`@HD\tVN:1.6\t${claim.replaceAll(' ', '\t')}`, ...sequenceLines()]);
  const lines = (await regrouped(at, names, options)).header.filter((line) => line.startsWith('@HD'));
  expect(lines.map((line) => line.split('\t').slice(2).join(' '))).toEqual([expected]);
});

test('GO:none is the same as no GO', async ({ at }) => {
  at.sam('picard.sam', [record()], ['@HD\tVN:1.6\tGO:none\tSO:coordinate', ...sequenceLines()]);
  at.sam('samtools.sam', [record()]);
  expect((await regrouped(at, ['samtools.sam', 'picard.sam'])).records).toHaveLength(2);
});

test('name-sorted unaligned files that are joined end to end say so, and the advice keeps them sorted', async ({
  at,
}) => {
  for (const lane of [1, 2])
    at.sam(
      `${lane}.sam`,
      ['a', 'b'].map((name) => record({ name: name + lane, contig: '*' })),
      ['@HD\tVN:1.6\tSO:queryname'],
    );
  const joined = await regrouped(at, ['1.sam', '2.sam']);
  expect([joined.header, joined.warnings]).toEqual([
    ['@HD\tVN:1.6\tSO:unsorted'],
    expect.stringContaining('--order lexicographic'),
  ]);
  const sorted = await regrouped(at, ['1.sam', '2.sam'], { order: 'lexicographic' });
  expect([sorted.header, sorted.warnings]).toEqual([['@HD\tVN:1.6\tSO:queryname'], '']);
  expect(sorted.records.map((line) => line.slice(0, 2))).toEqual(['a1', 'a2', 'b1', 'b2']);
});

test.for(['unsorted:template-coordinate', 'template-coordinate'])(
  'SS:%s is recognised where it stops a merge',
  async (subSort, { at }) => {
    const header = [`@HD\tVN:1.6\tSO:unsorted\tGO:query\tSS:${subSort}`, ...sequenceLines()];
    at.sam(
      'a.sam',
      [9, 3].map((position) => record({ position })),
      header,
    );
    await expect(regrouped(at, ['a.sam', 'a.sam'])).rejects.toThrow(
      /--sort.*header states, use --order template-coordinate/,
    );
    expect((await regrouped(at, ['a.sam'], { readGroup: 'ID:x\tSM:y' })).header[0]).toBe(header[0]);
  },
);
