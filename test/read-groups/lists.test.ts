import { expect } from 'vitest';
import { readList } from '../../dist/index.js';
import { test } from '../support/workspace';

const CLEAN = 'BAM\tID\tSM\tCN\tLB\na.bam\tone\t007\tZürich – Süd\tlib 1\nb.bam\ttwo\t007\t\t\n';
const FIELDS = [
  { ID: 'one', SM: '007', CN: 'Zürich – Süd', LB: 'lib 1' },
  { ID: 'two', SM: '007' },
];

function listOf(at, contents) {
  for (const name of ['a.bam', 'b.bam']) at.write(`lanes/${name}`, '');
  return readList(at.write('lanes/rg.tsv', contents));
}

const utf16 = (text) => Buffer.from(text, 'utf16le');

test.for(
  Object.entries({
    'no change': CLEAN,
    CRLF: CLEAN.replaceAll('\n', '\r\n'),
    CR: CLEAN.replaceAll('\n', '\r'),
    'a byte-order mark': `\ufeff${CLEAN}`,
    'UTF-16': utf16(`\ufeff${CLEAN}`),
    'UTF-16, big end first': utf16(`\ufeff${CLEAN}`).swap16(),
    'UTF-16 with no mark': utf16(CLEAN),
    'Windows-1252': Buffer.from(CLEAN.replace('–', '\x96'), 'latin1'),
    commas: CLEAN.replaceAll('\t', ','),
    semicolons: CLEAN.replaceAll('\t', ';'),
    'quoted cells': CLEAN.replace(/[^\t\n]+/g, '"$&"').replaceAll('\t', ','),
    'column names in another case, with spaces': CLEAN.replace('BAM\tID\tSM', ' bam \tId\tS M'),
    'padded cells': CLEAN.replaceAll('\t', '  \t '),
    'blank and separator-only rows': CLEAN.replaceAll('\n', '\n\n\t\t\t\n'),
    comments: `# made by hand\n${CLEAN}# the end\n`,
    'a title': `Lanes of run 7\n\n${CLEAN}`,
    'missing cells and no last newline': CLEAN.trimEnd(),
  }),
)('a list with %s gives the clean result', async ([, contents], { at }) => {
  const { rows, warnings } = await listOf(at, contents);
  expect(rows.map(({ fields }) => fields)).toEqual(FIELDS);
  expect(rows.map(({ path }) => path)).toEqual([at.path('lanes/a.bam'), at.path('lanes/b.bam')]);
  expect(warnings).toEqual([]);
});

test.for([
  ['PK\x03\x04', /is a spreadsheet \(\.xlsx/],
  [Buffer.from('BAM\tID\tSM\na.bam\tx\t\x93\xfa\x96\x7b\x8c\xea\n', 'latin1'), /unknown encoding/],
  ['BAM\tID\tSM\tsm\na.bam\tx\tS\tT\n', /row 1: the column SM is repeated/],
  ['BAM\tID\tSample\na.bam\tx\tS\n', /row 1: .*Rename "Sample" to SM/],
  ['BAM file\tID\tSM\tLB\na.bam\tx\tS\tl\n', /row 1: .*Rename "BAM file" to BAM/],
  ['BAM,ID,SM\na.bam,x,"S\tPL:forged"\n', /row 2: SM "S\\x09PL:forged" contains a tab/],
  ['BAM,ID,SM\na.bam,x,"S\n@CO forged"\n', /row 2: SM .* line break/],
  ['BAM\tID\tSM\tDT\na.bam\tx\tS\t03/04/2024\n', /row 2: .*may be 2024-04-03 or 2024-03-04/],
  ['BAM\tID\tSM\na.bam\tx\tS\nb.bam\tx\tT\n', /row 3: .*SM "T" here and "S" in row 2/],
  ['BAM\tID\tSM\n', /lists no files/],
])('a list that is ambiguous or wrong is refused with its row and cause: %#', async ([contents, pattern], { at }) => {
  await expect(listOf(at, contents)).rejects.toMatchObject({
    code: 'INVALID_LIST',
    message: expect.stringMatching(pattern),
  });
});

test.for([
  ['31 Jan 2024', '2024-01-31'],
  ['2024/01/31', '2024-01-31'],
  ['January 31st, 2024', '2024-01-31'],
  ['31.01.2024', '2024-01-31'],
  ['2024-01-31 2:05 pm', '2024-01-31T14:05:00'],
  ['2024-01-31T10:00:00+0100', '2024-01-31T10:00:00+0100'],
])('DT %s is written as %s', async ([typed, iso], { at }) => {
  expect((await listOf(at, `BAM\tID\tSM\tDT\na.bam\tx\tS\t${typed}\n`)).rows[0].fields.DT).toBe(iso);
});

test('doubtful columns, values and rows give warnings', async ({ at }) => {
  const { warnings } = await listOf(
    at,
    'BAM\tID\tSM\tLibary\tPL\tPI\na.bam\tx\tS\tl\tsolexa\t3e2\na.bam\ty\tS\tl\tPacBio\t300\n',
  );
  const patterns = [
    /row 1: .*"Libary".*Did you mean LB\?/,
    /row 2: PI "3e2"/,
    /row 2: .*"solexa"/,
    /row 3: .*same file as in row 2/,
  ];
  expect(warnings).toEqual(patterns.map((pattern) => expect.stringMatching(pattern)));
});

test('all problems come at once, before any output', ({ at }) => {
  at.sam('a.sam', []);
  at.write('rg.tsv', 'BAM\tID\tSM\ngone.bam\tx\tS\na.sam\t\tS\na.sam\ty\tS\textra\n');
  expect(at.refuse('-l rg.tsv -o x.bam')).toMatch(
    /3 problems[^]*row 2: "gone.bam"[^]*row 3: its ID[^]*row 4: it has 4 cells/,
  );
});

test("every field has its place in the @RG line, and the working directory's file comes first", ({ at }) => {
  at.sam('a.sam', [], ['@CO\there']);
  at.sam('lists/a.sam', [], ['@CO\tbeside']);
  const tags = 'ID SM LB DS PU PI CN DT PL BC FO KS PG PM'.split(' ');
  const values = tags.map((tag) => ({ PI: '300', DT: '2024-01-31', PL: 'ONT' })[tag] ?? tag.toLowerCase());
  at.write('lists/rg.tsv', `${tags.toReversed().join('\t')}\tBAM\n${values.toReversed().join('\t')}\ta.sam\n`);
  const line = ['@RG', ...tags.map((tag, index) => `${tag}:${values[index]}`)].join('\t');
  expect(at.merged('-l lists/rg.tsv').header).toEqual([line, '@CO\there']);
});
