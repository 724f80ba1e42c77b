import { expect } from 'vitest';
import { mergeBam, runCohort } from '../../dist/index.js';
import { buildRecords, HEADER, record, sequenceLines, SORTED } from '../support/records';
import { test } from '../support/workspace';

const headerOf = (contigs) => [SORTED, ...sequenceLines(contigs)];
const TABLE = '1\tchr1\n2\tchr2\nMT\tchrM\nunused\tchrUn\n';

function rename(at, files, table, options) {
  const renameContigs = at.write('names.txt', table);
  return mergeBam({
    files,
    output: at.path('m.bam'),
    renameContigs,
    verify: true,
    overwrite: true,
    threads: 1,
    ...options,
  });
}

test('files with 1 and chr1 merge, and tags and regions take the new names', async ({ at }) => {
  const tags = (one, two) => [
    `SA:Z:${one},9,+,4M,60,0;x;1,1,-,4M,1,0;${two},1,-,4M,1,0;`,
    ...[`XA:Z:${two},-5,4M,0;11,+1,4M,0;`, `OA:Z:${one},2,+,4M,9,;`, `CC:Z:${two}`, `XB:Z:${one},9,+;`, 'XA:i:1'],
  ];
  const read = (name, one, two) => record({ name, contig: one, mate: two, matePosition: 5, tags: tags(one, two) });
  const a = at.sam('a.sam', [read('a', '1', '2'), record({ contig: '2' })], headerOf({ 1: 900, 2: 800 }));
  const b = await at.bam('b.bam', [read('b', 'chr1', 'chr2')], headerOf({ chr1: 900, chr2: 800 }));
  expect((await at.failureOf(['a.sam', 'b.bam'])).message).toContain('--renameContigs');
  const { warnings } = await rename(at, [a, b], TABLE, { regions: ['chr1'], index: true });
  expect(await at.read('m.bam')).toEqual({
    header: headerOf({ chr1: 900, chr2: 800 }),
    records: [read('a', 'chr1', 'chr2'), read('b', 'chr1', 'chr2')],
  });
  expect(warnings).toEqual([]);
});

test('two contigs can swap names, and different lists are combined after the renaming', async ({ at }) => {
  const a = at.sam(
    'a',
    [record({ contig: 'x', tags: ['SA:Z:y,1,+,4M,1,0;'] })],
    [SORTED, '@SQ\tSN:x\tLN:900\tAN:y,w', '@SQ\tSN:alt\tLN:5\tAH:x:1-5'],
  );
  const b = at.sam('b', [record({ contig: 'y' })], headerOf({ y: 700 }));
  await rename(at, [a, b], 'x y\ny x\n', { headers: 'compatible' });
  expect(await at.read('m.bam')).toEqual({
    header: [SORTED, '@SQ\tSN:y\tLN:900\tAN:w', '@SQ\tSN:alt\tLN:5\tAH:y:1-5', '@SQ\tSN:x\tLN:700'],
    records: [record({ contig: 'y', tags: ['SA:Z:x,1,+,4M,1,0;'] }), record({ contig: 'x' })],
  });
});

test.for([
  'old name\tnew name\n1\tchr1\n',
  'Old name  New name\n1         chr1\n',
  'Names of the contigs, 2024\n\n"1", "chr1"\r\n',
  'sep=;\nnew;length;old\nchr1;900;1\n',
  '# new old\nchr1 1\n',
  'old new length\n1 chr1 900\n',
  'length  Old name  New name\n        1         chr1\n800     2\n',
  '```\n1\tchr1\n```\n',
  '# from Ensembl to UCSC\nensembl ucsc\n1\tchr1\nKI270752.1\t\n1\tchr1\n',
])('the table %j is read', async (table, { at }) => {
  const { header, warnings } = await rename(at, [at.sam('a', [], headerOf({ 1: 900 }))], table, { dryRun: true });
  expect([header, warnings]).toEqual([`${SORTED}\n@SQ\tSN:chr1\tLN:900\n`, []]);
});

test.for([
  ['1\tchr1\n2\tchr1\n', /row 2: the contigs "1" and "2" of .*a would both be named "chr1"/],
  ['1\t2\n', /row 1: .* both be named "2"/],
  ['1\tchr1\n1\tone\n', /row 2: "1" is also in row 1/],
  ['1\tchr 1\n2\tchr2\n3\tchr3\n', /row 1: "chr 1" is not a valid contig name/],
  ['1\tchr1\n2\tchr2\tNC_2\n', /row 2: it has 3 cells/],
  ['1,chr1\n3,chr3\n2 chr2\n', /row 3: its two names are not separated/],
  ['1\n2\n', /has no new names/],
  ['old\tnew\n', /has no new names/],
  ['"old" "new"\n"x" "2" "chr2"\n', /row 2: it has 3 cells under 2 column names/],
  ['old  new   length\n1    chr1  900\n2       800\n', /row 3: it is not clear which column/],
])('the table %j is refused', async ([table, message], { at }) => {
  await expect(rename(at, [at.sam('a', [], headerOf({ 1: 900, 2: 800 }))], table)).rejects.toThrow(message);
});

test.for([
  ['chr1\t1\n', 'Check that its first column has the old names'],
  ['1\tchr1\n2\t\n', 'has no new name for "2"'],
  ['1\tchr1\n2\tNA\nunused\tNA\n', 'row 2: the new name is "NA", which R and pandas write'],
])('the table %j gets a warning', async ([table, warning], { at }) => {
  const { warnings } = await rename(at, [at.sam('a', [], headerOf({ 1: 900, 2: 800 }))], table);
  expect(warnings).toEqual([expect.stringContaining(warning)]);
});

test('the blocks in which no tag changes are copied', async ({ at }) => {
  const reads = (contig) =>
    buildRecords(1, 6000).map((line, index) => (index % 2500 === 700 ? `${line}\tSA:Z:${contig},1,+,4M,1,0;` : line));
  const files = [await at.bam('a.bam', reads('decoy'))];
  const all = (await rename(at, files, 'chr1\tchr1\n')).output.copiedBlocks;
  const { output } = await rename(at, files, 'decoy\ta_longer_name\nchr1\tchr1\n', { index: true });
  expect((await at.read('m.bam')).records).toEqual(reads('a_longer_name'));
  expect(all).toBeGreaterThan(10);
  expect(all - output.copiedBlocks).toBe(3);
});

test('a cohort is renamed, and is made again when the table changes', async ({ at }) => {
  at.sam('a.sam', [record({ name: 'M:1:FC:1:1:1:1' })], [...HEADER, '@PG\tID:bwa']);
  const options = {
    config: at.write('c.tsv', 'S\ta.sam\tKCG\n'),
    outDir: at.path('out'),
    resume: true,
    dropPG: true,
    threads: 1,
  };
  for (const name of ['1', 'first']) {
    const { units } = await runCohort({ ...options, renameContigs: at.write('names.txt', `chr1\t${name}\n`) });
    const { header, records } = await at.read(units[0].output.slice(at.folder.length));
    expect([records[0].split('\t')[2], header.join()]).toEqual([name, expect.not.stringContaining('@PG')]);
  }
});
