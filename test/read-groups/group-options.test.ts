import { expect } from 'vitest';
import { withField } from '../../dist/formats/header/header-lines.js';
import { grouped, regrouped, rg } from '../support/grouped';
import { buildRecords, HEADER, record, sequenceLines, tagOf } from '../support/records';
import { test } from '../support/workspace';

const refusal = (code, words) => ({ code, message: expect.stringContaining(words) });

test.for([
  [String.raw`@RG\tID:x\tSM:y z`],
  ['@RG\tSM:y z\tID:x'],
  [String.raw`ID:x\\tSM:y z`],
  [['ID:x', 'SM:y z']],
  [['@RG\tID:x', 'SM:y z']],
])('--readGroup %j gives every read that group, and drops the old lines', async ([readGroup], { at }) => {
  grouped(at, 'a.sam', ['ID:old SM:S'], ['old', undefined]);
  const { header, records } = await regrouped(at, ['a.sam'], { readGroup });
  expect(header).toEqual([...HEADER, '@RG\tID:x\tSM:y z']);
  expect(records.map((line) => line.split('\t').slice(11).join(' '))).toEqual([
    'NM:i:1 RG:Z:x XS:i:2',
    'NM:i:1 XS:i:2 RG:Z:x',
  ]);
});

test.for([
  [{ readGroup: 'ID:x' }, 'has no SM'],
  [{ readGroup: '@RGtID:xtSM:y' }, 'with the quotes'],
  [{ readGroup: ['ID:x', 'SM:'] }, 'SM is empty'],
  [{ readGroup: ['ID:x\tSM:y', 'ID:z\tSM:y'] }, 'given twice'],
  [{ readGroup: 'ID:x\tSM:y\n@SQ' }, 'control character'],
  [{ setRG: 'SM=x' }, 'not TAG:VALUE'],
  [{ setRG: 'ID:' }, 'must have an ID'],
  [{ setRG: 'SM: ' }, 'only spaces'],
  [{ regionFile: String.raw`@RG\tID:x\tSM:y` }, 'with --readGroup'],
  [{ editRG: '-', inList: '-' }, 'cannot share standard input'],
  [{ setRG: String.raw`SM:x\tLB:y` }, 'once for each field'],
  [{ setRG: 'SM:x', sample: 'y' }, 'once by --sample'],
  [{ setRG: 'DT:03/04/2024' }, 'ambiguous'],
  [{ comment: 'a\n@RG\tID:x' }, 'control character'],
])('%j is refused', async ([options, words], { at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S'], ['a']);
  await expect(regrouped(at, ['a.sam'], options)).rejects.toMatchObject(refusal('INVALID_OPTION', words));
});

test('--setRG sets, removes and fills in from the line as it was, and reads follow a new ID', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:1 SM:A LB:l DS:x', 'ID:2 SM:A LB:m'], ['1', '2', undefined]);
  grouped(at, 'b.sam', ['ID:1 SM:B LB:l'], ['1']);
  expect(
    await regrouped(at, ['a.sam', 'b.sam'], { setRG: ['SM:{LB}$&', 'ID:{SM}.{ID}', 'DS:', 'PI:350.0'] }),
  ).toMatchObject({
    lines: ['ID:A.1 SM:l$& LB:l PI:350', 'ID:A.2 SM:m$& LB:m PI:350', 'ID:B.1 SM:l$& LB:l PI:350'],
    ids: ['A.1', 'B.1', 'A.2', undefined],
  });
  await expect(regrouped(at, ['a.sam'], { setRG: 'PU:{PU}.{LB}' })).rejects.toMatchObject(
    refusal('INVALID_HEADER', 'needs the field PU'),
  );
  await expect(regrouped(at, ['a.sam'], { setRG: 'ID:x' })).rejects.toMatchObject(
    refusal('HEADER_CONFLICT', 'all their fields agree'),
  );
});

test('--setRG comes before headers are compared, and reaches the lines of a list and of flowcell-lane mode', async ({
  at,
}) => {
  grouped(at, 'a.sam', ['ID:1 SM:A'], ['1']);
  grouped(at, 'b.sam', ['ID:1 SM:B'], ['1']);
  const renamed = await regrouped(at, ['a.sam', 'b.sam'], { sample: 'S' });
  expect(renamed).toMatchObject({
    lines: ['ID:1 SM:S'],
    warnings: expect.stringContaining('samples "A", "B" are merged into one'),
  });
  const setRG = 'ID:{SM}.{ID}';
  const list = at.write('l.tsv', 'BAM\tID\tSM\na.sam\tg\tT\n');
  expect(await regrouped(at, [], { list, setRG })).toMatchObject({
    lines: ['ID:A.1 SM:A', 'ID:T.g SM:T'],
    ids: ['T.g'],
  });
  expect(
    await regrouped(at, ['a.sam'], { mode: 'flowcell-lane', sample: 'S', setRG: ['ID:{PU}', 'PU:{PU}.{LB}'] }),
  ).toMatchObject({
    lines: ['ID:FC.1 PL:illumina PU:FC.1.S_1 SM:S LB:S_1'],
    ids: ['FC.1'],
  });
});

test('a field is never set on no line in silence', async ({ at }) => {
  grouped(at, 'bare.sam', [], [undefined]);
  grouped(at, 'a.sam', ['ID:1 SM:A'], ['1']);
  await expect(regrouped(at, ['bare.sam'], { sample: 'S' })).rejects.toMatchObject(
    refusal('INVALID_HEADER', '--defaultRG'),
  );
  expect((await regrouped(at, ['a.sam', 'bare.sam'], { sample: 'S' })).warnings).toMatch(/no @RG line in \S*bare\.sam/);
});

test('a change to the header alone copies the blocks, and a new ID does not', async ({ at }) => {
  const reads = buildRecords(1, 4000).map((line) => `${line}\tRG:Z:g`);
  await at.bam('a.bam', reads, [...HEADER, rg('ID:g SM:A')]);
  const renamed = await regrouped(at, ['a.bam'], { sample: 'B', comment: ['one', 'two\twords'], index: true });
  expect(renamed.header).toEqual([...HEADER, rg('ID:g SM:B'), '@CO\tone', '@CO\ttwo\twords']);
  expect(renamed.records).toEqual(reads);
  expect(renamed.report.output.copiedBlocks).toBeGreaterThan(5);
  const moved = await regrouped(at, ['a.bam'], { setRG: 'ID:longer' });
  expect(moved.records).toEqual(reads.map((line) => line.replace(/g$/, 'longer')));
  expect(moved.report.inputs[0].replacedReadGroupTags).toBe(reads.length);
});

test('--editRG swaps IDs, joins groups that agree, and leaves the rest', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S LB:1', 'ID:b SM:S LB:2', 'ID:c SM:T LB:3', 'ID:d SM:S LB:3'], ['a', 'b', 'c', 'd']);
  grouped(at, 'b.sam', ['ID:d SM:U'], ['d']);
  const editRG = at.write('t.csv', 'Old,BAM,id,SM\r\na,,b,\r\nb,,a,\r\nc,a.sam,d,S\r\nd,b.sam,e,\r\n');
  expect(await regrouped(at, ['a.sam', 'b.sam'], { editRG })).toMatchObject({
    lines: ['ID:b SM:S LB:1', 'ID:a SM:S LB:2', 'ID:d SM:S LB:3', 'ID:e SM:U'],
    ids: ['b', 'e', 'a', 'd', 'd'],
  });
});

test.for([
  ['OLD\tSM\nz\tT\n', 'row 2: no input has an @RG line with the ID "z". The inputs have "a", "b"'],
  ['OLD\tBAM\tSM\na\tother.sam\tT\n', 'not one of the inputs'],
  ['OLD\tSM\na\tT\na\tU\n', 'row 3: row 2 is for "a" too'],
  ['OLD\tSAMPLE\na\tT\n', 'Did you mean SM?'],
  ['ID\tSM\na\tT\n', 'has OLD'],
  ['Old name\tSM\tLB\na\tT\tl\n', 'has OLD'],
  ['OLD\tID\na\tb\n', 'all their fields agree'],
])('--editRG refuses %j', async ([table, words], { at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S', 'ID:b SM:T'], ['a', 'b']);
  await expect(regrouped(at, ['a.sam'], { editRG: at.write('t.tsv', table) })).rejects.toThrow(words);
});

test('--keepRG gives colliding IDs a suffix, once for each meaning', async ({ at }) => {
  const inputs = [['ID:1 SM:A'], ['ID:1 SM:B', 'ID:1.1 SM:C'], ['SM:B ID:1'], ['ID:1 SM:A'], ['ID:1 SM:D']];
  const names = inputs.map((lines, index) => (grouped(at, `${index}.sam`, lines, ['1']), `${index}.sam`));
  await expect(regrouped(at, names)).rejects.toMatchObject(refusal('HEADER_CONFLICT', '--keepRG'));
  expect(await regrouped(at, names, { keepRG: true })).toMatchObject({
    lines: ['ID:1 SM:A', 'ID:1.2 SM:B', 'ID:1.1 SM:C', 'ID:1.3 SM:D'],
    ids: ['1', '1.2', '1.2', '1', '1.3'],
  });
});

test('--dropRG removes a line only where no read has it', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S', 'ID:b SM:S'], ['a']);
  expect((await regrouped(at, ['a.sam'])).warnings).toMatch(/No read has the @RG line "b".*--dropRG/);
  expect(await regrouped(at, ['a.sam'], { dropRG: 'b' })).toMatchObject({
    lines: ['ID:a SM:S'],
    ids: ['a'],
    warnings: '',
  });
  await expect(regrouped(at, ['a.sam'], { dropRG: 'a' })).rejects.toThrow('has reads in the read group "a"');
  await expect(regrouped(at, ['a.sam'], { dropRG: 'c' })).rejects.toThrow('no input has');
});

test("an aligner's unsorted output gets a group in a pipe, and keeps its order", ({ at }) => {
  const reads = [9, 3, 5].map((position) => record({ name: `r${position}`, position }));
  const header = ['@HD\tVN:1.6\tSO:unsorted\tGO:query', ...sequenceLines()];
  at.sam('a.sam', reads, header);
  const merged = at.merged(['-', '--read-group', 'ID:x\tSM:y'], { input: at.bytes('a.sam') });
  expect(merged.header).toEqual([...header, rg('ID:x SM:y')]);
  expect(merged.records).toEqual(reads.map((line) => `${line}\tRG:Z:x`));
});

test('new groups go with regions', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S', 'ID:b SM:S'], ['a', 'a', 'a', 'a', 'a', 'b']);
  const { records, warnings } = await regrouped(at, ['a.sam'], { setRG: 'ID:n{ID}', regions: ['chr1:9'] });
  expect(records.map((line) => tagOf(line, 'RG'))).toEqual(['nb']);
  expect(warnings).toBe('');
});

test.for([
  [{ readGroup: String.raw`ID:x\tSM:y LB:z` }, 'all of "y LB:z" is read as SM'],
  [{ setRG: 'SM:y,LB:z' }, 'all of "y,LB:z" is read as SM'],
  [{ setRG: 'SM:' }, 'SM is removed'],
  [{ setRG: 'PU:{SAMPLE}' }, '{SAMPLE} is written literally'],
])('%j gets a warning', async ([options, words], { at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S'], ['a']);
  expect((await regrouped(at, ['a.sam'], options)).warnings).toContain(words);
});

test.for([
  'Old ID\tNew ID\tSM\na\tb\tT\n',
  'OLD ID SM\na b T\n',
  'ID OLD\tSM\nb a\tT\n',
  'Old and new groups\nOLD,ID,SM\na,b,T\n',
])('--editRG finds the columns of %j', async (table, { at }) => {
  grouped(at, 'a.sam', ['ID:a SM:S'], ['a']);
  expect((await regrouped(at, ['a.sam'], { editRG: at.write('t.tsv', table) })).lines).toEqual(['ID:b SM:T']);
});

test.for([
  ['@RG\tID:a\r', '@RG\tID:a\tSM:T\r'],
  ['@RG\tID:a\tSM:S\r', '@RG\tID:a\tSM:T\r'],
  ['@RG\tID:a\t', '@RG\tID:a\tSM:T\t'],
  ['@RG\tSM:R\tID:a\tSM:S', '@RG\tSM:T\tID:a'],
])('a field is set once, and before the end of %j', ([before, after]) => {
  expect(withField(before, 'SM', 'T')).toBe(after);
});

test.for([{ setRG: 'ID:{SM}.{ID}' }, { mode: 'flowcell-lane', sample: 'S', keepLibraries: true }])(
  '%j does not choose between two lines of one ID',
  async (options, { at }) => {
    grouped(at, 'a.sam', ['ID:1 SM:A LB:l', 'ID:1 SM:B LB:m'], ['1']);
    await expect(regrouped(at, ['a.sam'], options)).rejects.toMatchObject(refusal('HEADER_CONFLICT', 'could get'));
  },
);

test("reads whose tag had no line do not get a stranger's sample in silence", async ({ at }) => {
  grouped(at, 'a.sam', ['ID:1 SM:A'], ['1']);
  grouped(at, 'bare.sam', [], ['1']);
  grouped(at, 'half.sam', ['ID:1 SM:B'], ['1', 'x']);
  expect((await regrouped(at, ['a.sam', 'bare.sam'])).warnings).toMatch(/bare\.sam has no @RG line .*"1".*sample "A"/);
  expect((await regrouped(at, ['half.sam'], { setRG: 'ID:x' })).warnings).toMatch(/RG tag "x".*sample "B"/);
  expect((await regrouped(at, ['a.sam'], { setRG: 'ID:x' })).warnings).toBe('');
});

test('a leftover line that lacks a field has --replaceRG as its remedy', async ({ at }) => {
  grouped(at, 'a.sam', ['ID:1 SM:A'], ['1']);
  const options = { list: at.write('l.tsv', 'BAM\tID\tSM\tLB\na.sam\tg\tS\tl\n'), setRG: 'PU:{LB}' };
  await expect(regrouped(at, [], options)).rejects.toThrow('add --replaceRG');
  expect((await regrouped(at, [], { ...options, replaceRG: true })).lines).toEqual(['ID:g SM:S LB:l PU:l']);
});
