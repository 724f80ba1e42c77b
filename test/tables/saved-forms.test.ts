import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import * as api from '../../dist/index.js';
import { generateTable, KINDS, readTable, writeInputs } from '../support/generated-tables';
import { seededRandom } from '../support/random';
import { isThorough } from '../support/thorough';
import { test } from '../support/workspace';

const TABLES = isThorough ? 600 : 80;

test.for(Object.keys(KINDS))('a table of the kind %s gives its rows or a refusal in any form', async (kind, { at }) => {
  writeInputs(at.folder);
  let refusals = 0;
  for (let seed = 1; seed <= TABLES; seed++) {
    const { text, rows, form } = generateTable(seededRandom(seed), kind);
    // Between tabs, a space is part of a value, so such a table means something else than its generator thinks.
    if (form.isMixed) continue;
    const result = await readTable(api, kind, text, at.folder);
    if (result.refusal && !form.isPlain) refusals++;
    else expect(result, `seed ${seed}, ${form.name}:\n${text}`).toEqual({ rows });
  }
  expect(refusals).toBeLessThan(TABLES / 8);
});

const column = (lines, index) => lines.map((line) => line.split('\t')[index]);

test.for([
  ['compressed', 'r.bed.gz', gzipSync('2\t250\t350\n')],
  ['with a title', 'r.bed', 'My targets\n2\t250\t350\n'],
  ['with exponents', 'r.bed', '2\t2.5e+02\t3.5e+02\n'],
  ["with R's row names", 'r.bed', '"","chrom","start","end"\n"1","2",250,350\n'],
])('a BED file %s is read', ([, name, contents], { at }) => {
  writeInputs(at.folder);
  at.write(name, contents);
  expect(column(at.merged(`-R ${name} a.sam`).records, 0)).toEqual(['2:300']);
});

test.for([
  ["UCSC's alias table", '1\tchr1\tassembly,ensembl\nXX1.1\tchr1\tgenbank\n2\tchr2\tensembl\n', 'chr1 chr2 3'],
  ["NCBI's na", '1\tchr1\n2\tna\nna\tchrUn_a\nna\tchrUn_b\n', 'chr1 2 3'],
  ["R's row names", '"","ensembl","ucsc"\n"1","2","chr2"\n"2","1","chr1"\n', 'chr1 chr2 3'],
])('a table of contig names with %s is read', ([, text, names], { at }) => {
  writeInputs(at.folder);
  at.write('names.txt', text);
  const { header } = at.merged('--renameContigs names.txt a.sam');
  expect(header.flatMap((line) => /^@SQ\tSN:(\S+)/.exec(line)?.[1] ?? []).join(' ')).toBe(names);
});

test.for([
  ['a value that repeats its tag', '--list t.txt', 'BAM\tID\tSM\na.sam\tone\tSM:S1\n', /row 2: .*SM:S1/],
  ['a dash for an empty cell', '--editRG t.txt a.sam', 'OLD\tLB\ng1\t-\n', /row 2: .*LB/],
  ['a contig name that nearly matches', '--renameContigs t.txt a.sam', 'chr1\tone\n2\ttwo\n', /"?chr1"?/],
])('%s gets a warning', ([, options, text, warning], { at }) => {
  writeInputs(at.folder);
  at.write('t.txt', text);
  expect(at.merged(options).warnings).toContainEqual(expect.stringMatching(warning));
});

test('an index in the centre column gets a warning', ({ at }) => {
  writeInputs(at.folder);
  at.write('c.csv', 'S,a.sam,a.sam.bai\n');
  expect(at.run('--config c.csv --outDir out --dryRun').stderr).toMatch(/WARNING: c.csv, row 1: .*a\.sam\.bai/);
});

test('the log says which column was taken for what', ({ at }) => {
  writeInputs(at.folder);
  at.write('c.tsv', 'File name\tSample\tLibrary type\na.sam\tP1\tWGS\n');
  at.succeed('--config c.tsv --outDir out');
  expect(at.text('out/a.bam.log')).toMatch(/c\.tsv.*"File name".*"Sample"/);
  expect(at.text('out/a.bam.log')).toMatch(/^g1 +P1 /m);
});

test.for([
  ['config', '"Sample ID" bam library\nx a.sam lib2\n', { sample: 'x', BAM: 'a.sam', library: 'lib2' }],
  ['config', 'bam sample centre\n"my c.sam" x KCG\n', { sample: 'x', BAM: 'my c.sam', centre: 'KCG' }],
  ['config', 'sample\tbam\tnotes\nx  a.sam  y\n', { sample: 'x', BAM: 'a.sam' }],
  ['config', 'sample bam notes\nx  a.sam  y\n', { sample: 'x', BAM: 'a.sam' }],
  ['edits', 'SM\tOld ID\nP 1\tg1\n', { OLD: 'g1', SM: 'P 1' }],
  ['contigs', '  to from "Library type"\nchr1    1\n', { old: '1', new: 'chr1' }],
  ['contigs', 'from\tnew\tnotes\n1\tchr1 y\n', { old: '1', new: 'chr1' }],
  ['contigs', 'old to\tnotes\n1\tchr1   y\n', { old: '1', new: 'chr1' }],
  ['config', 'BAM file\tSample\na.sam\tP 1\n', { sample: 'P 1', BAM: 'a.sam' }],
  ['bed', 'chrom start end notes\n    2   250 350   007\n', { contig: '2', start: '250', end: '350' }],
])('no cell shifts in the %s %j', async ([kind, text, row], { at }) => {
  writeInputs(at.folder);
  expect(await readTable(api, kind, text, at.folder)).toEqual({ rows: [row] });
});

test('a header whose words and whose cells both name the columns is refused with both readings', async ({ at }) => {
  writeInputs(at.folder);
  const { refusal } = await readTable(api, 'config', 'notes\tsample bam\tcentre\nx y\ta.sam\tC\n', at.folder);
  expect(refusal).toContain('as (sample "y", BAM "a.sam", centre "C"), or as (sample "x y", BAM "a.sam", centre "C").');
});
