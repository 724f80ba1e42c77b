import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { SamFileHeader } from '../../dist/index.js';

const TEXT = '@HD\tVN:1.6\n@SQ\tSN:chr1\tLN:100\n@SQ\tSN:chr2\tLN:200\n@RG\tID:a\tSM:Zoë\n@PG\tID:bwa\n@CO\ta\tnote\n';

test('gives its text, lines, records, counts and contigs', () => {
  const header = new SamFileHeader(TEXT);
  expect([String(header), header.lines().length, header.comments]).toEqual([TEXT, 6, ['a\tnote']]);
  expect(['HD', 'SQ', 'RG', 'PG', 'CO'].map((type) => header.count(type))).toEqual([1, 2, 1, 1, 1]);
  expect(header.records().map(({ key }) => key)).toEqual([undefined, 'chr1', 'chr2', 'a', 'bwa']);
  expect(header.get('RG', 'a').tags).toEqual({ ID: 'a', SM: 'Zoë' });
  expect([header.referenceId('chr2'), header.referenceName(0)]).toEqual([1, 'chr1']);
  const absent = [header.get('RG', 'b'), header.get('HD').get('SO'), header.sortOrder, header.referenceId('x')];
  expect([...absent, header.referenceName(2), header.referenceName(-1)]).toEqual(Array(6).fill(undefined));
});

test('is built from nothing, with @HD first', () => {
  const header = new SamFileHeader();
  header.add('SQ', { SN: 'chr1', LN: 100, M5: undefined });
  header.addLine('@SQ\tSN:chr2\tLN:200\n');
  header.add('RG', { ID: 'a' }).set('SM', 'Zoë');
  header.addLine(new SamFileHeader(TEXT).get('PG', 'bwa'));
  header.addComment('a\tnote');
  header.sortOrder = 'coordinate';
  expect(String(header)).toBe(TEXT.replace('1.6', '1.6\tSO:coordinate'));
});

test('a change to a record shows in its header, and not in a copy', () => {
  const header = new SamFileHeader(TEXT);
  const copy = header.clone();
  header.get('RG', 'a').set('LB', 'x').set('SM', '');
  expect([header.remove('SQ', 'chr1'), header.remove('SQ', 'chr1'), header.remove('HD')]).toEqual([true, false, true]);
  expect(header.removeComment('a\tnote')).toBe(true);
  expect(header.lines()).toEqual(['@SQ\tSN:chr2\tLN:200', '@RG\tID:a\tLB:x', '@PG\tID:bwa']);
  expect(header.references).toEqual([{ name: 'chr2', length: 200 }]);
  header.clear();
  expect([String(header), header.references, String(copy)]).toEqual(['', [], TEXT]);
});

test.for(
  Object.entries({
    'a second @HD': (header) => header.add('HD', { VN: '1.0' }),
    'a repeated SN': (header) => header.add('SQ', { SN: 'chr1', LN: 5 }),
    'a repeated ID among new lines': (header) => header.addText('@RG\tID:b\n@RG\tID:b\n'),
    'no LN': (header) => header.add('SQ', { SN: 'chr3' }),
    'an LN that is no number': (header) => header.add('SQ', { SN: 'chr3', LN: 'long' }),
    'no ID': (header) => header.addLine('@PG\tPN:x'),
    'a tag twice': (header) => header.addLine('@RG\tID:b\tSM:x\tSM:y'),
    'a new SN': (header) => header.get('SQ', 'chr1').set('SN', 'x'),
    'a new LN': (header) => header.get('SQ', 'chr1').set('LN', 101),
    'a removed ID': (header) => header.get('RG', 'a').remove('ID'),
    'a tab in a value': (header) => header.get('RG', 'a').set('SM', 'x\tPL:forged'),
    'a line break in a comment': (header) => header.addComment('x\n@RG\tID:forged'),
    'a line that is no header line': (header) => header.addLine('read\t4'),
  }),
)('%s is refused, and changes nothing', ([, change]) => {
  const header = new SamFileHeader(TEXT);
  expect(() => change(header)).toThrow(expect.objectContaining({ code: 'INVALID_HEADER' }));
  expect(String(header)).toBe(TEXT);
});

test('JSON and console.log show the lines', () => {
  const header = new SamFileHeader('@HD\tVN:1.6\n@SQ\tSN:a\tLN:5\n@RG\tID:g\tSM:s\n@CO\tnote\n');
  const json = { HD: { VN: '1.6' }, SQ: [{ SN: 'a', LN: '5' }], RG: [{ ID: 'g', SM: 's' }], PG: [], CO: ['note'] };
  expect(JSON.parse(JSON.stringify(header))).toEqual(json);
  expect(inspect(header)).toBe(`SamFileHeader ${inspect(json)}`);
  expect(inspect(header.get('RG', 'g'))).toContain("tags: { ID: 'g', SM: 's' }");
});
