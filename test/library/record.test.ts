import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { SamFileHeader, SamFlag, SamRecord } from '../../dist/index.js';
import { buildRecords, record, samText } from '../support/records';

const header = new SamFileHeader(samText([]));
const LINE = 'r1\t99\tchr2\t100\t60\t2M3D3M\t=\t300\t205\tACGTN\t!+5?I\tNM:i:3\tRG:Z:g\tXF:f:0.1\tXB:B:s,-1,2';
const parsed = () => SamRecord.parse(LINE, header);

test('has every field', () => {
  expect(parsed()).toMatchObject({
    ...{ name: 'r1', flag: 99, referenceName: 'chr2', referenceId: 1, position: 100, start: 99, end: 107 },
    ...{ mappingQuality: 60, mateReferenceName: 'chr2', mateReferenceId: 1, matePosition: 300, templateLength: 205 },
    ...{ sequence: 'ACGTN', sequenceLength: 5, qualities: Uint8Array.of(0, 10, 20, 30, 40), qualityText: '!+5?I' },
  });
  expect([parsed().hasFlag(SamFlag.paired | SamFlag.first), parsed().hasFlag(SamFlag.paired | SamFlag.last)]).toEqual([
    true,
    false,
  ]);
});

test('what SAM writes as * or 0 is undefined', () => {
  const blank = new SamRecord(header);
  const { referenceName, referenceId, position, start, end, matePosition, sequence, qualities } = blank;
  expect([referenceName, referenceId, position, start, end, matePosition, sequence, qualities]).toEqual(
    Array(8).fill(undefined),
  );
  expect(String(blank)).toBe('*\t4\t*\t0\t0\t*\t*\t0\t0\t*\t*');
});

test('a record built from the fields of another is the same line', () => {
  const fields = [
    'qualities',
    'mateReferenceName',
    'name',
    'flag',
    'referenceName',
    'position',
    'mappingQuality',
    'cigar',
    'matePosition',
    'templateLength',
    'sequence',
  ];
  for (const line of [LINE, ...buildRecords(1, 500)]) {
    const source = SamRecord.parse(line, header);
    const built = new SamRecord(header, Object.fromEntries(fields.map((field) => [field, source[field]])));
    for (const { key, value, type } of source.tags) built.setTag(key, value, type);
    expect(String(built)).toBe(line);
  }
});

test('JSON and console.log show the fields, from which a record can be built again', () => {
  const json = JSON.parse(JSON.stringify(parsed()));
  expect(json).toEqual({
    ...{ name: 'r1', flag: 99, referenceName: 'chr2', position: 100, mappingQuality: 60, cigar: '2M3D3M' },
    ...{ mateReferenceName: 'chr2', matePosition: 300, templateLength: 205, sequence: 'ACGTN', qualities: '!+5?I' },
    tags: { NM: 3, RG: 'g', XF: 0.1, XB: [-1, 2] },
  });
  expect(String(new SamRecord(header, { ...json, tags: { ...json.tags, XB: Int16Array.of(-1, 2) } }))).toBe(LINE);
  expect(inspect(parsed())).toBe(`SamRecord ${inspect(json)}`);
});

test('unknown fields are refused, with the right names', () => {
  const message = expect.stringContaining('"pos" (use position) or "mapq" (use mappingQuality) or "Cigar" (use cigar)');
  expect(() => new SamRecord(header, { pos: 5, mapq: 60, Cigar: '4M' })).toThrow(
    expect.objectContaining({ code: 'INVALID_OPTION', message }),
  );
  expect(() => new SamRecord(header, LINE)).toThrow('SamRecord.parse');
});

test('qualities are a copy, which can be assigned back', () => {
  const read = parsed();
  const ones = read.qualities.fill(1);
  expect(read.qualityText).toBe('!+5?I');
  read.qualities = ones;
  expect(read.qualityText).toBe('"'.repeat(5));
});

test('tags are typed, replaced where they stand, and removed', () => {
  const read = parsed();
  expect([read.getTag('NM', 'i'), read.getTag('XF'), read.getTag('XB'), read.getTag('ZZ')]).toEqual([
    3,
    0.1,
    Int16Array.of(-1, 2),
    undefined,
  ]);
  expect(() => read.getTag('RG', 'i')).toThrow('its tag RG has type Z, not i');
  const copy = read.clone();
  read.setTag('NM', 70_000).setTag('XA', 'x', 'A').setTag('XG', 2.5).setTag('XG', 2);
  expect([read.removeTag('XB'), read.removeTag('XB')]).toEqual([true, false]);
  expect(String(read).split('\t').slice(11)).toEqual(['NM:i:70000', 'RG:Z:g', 'XF:f:0.1', 'XA:A:x', 'XG:f:2']);
  expect(String(copy)).toBe(LINE);
});

test('a long CIGAR is a CIGAR, not a tag, through every change', () => {
  const cigar = '1M1D'.repeat(40_000);
  const read = new SamRecord(header, { referenceName: 'chr1', position: 1, cigar });
  read.sequence = 'A'.repeat(40_000);
  read.setTag('NM', 1).validate();
  expect([String(read.cigar) === cigar, read.end, read.getTag('CG'), read.tags.length]).toEqual([
    true,
    80_000,
    undefined,
    1,
  ]);
});

test('a contig that the header gains can be set, and a mate on an unknown one is kept', () => {
  const own = header.clone();
  const read = SamRecord.parse(record({ mate: 'elsewhere', tags: ['NM:i:1'] }), own);
  own.add('SQ', { SN: 'new', LN: 500 });
  read.referenceName = 'new';
  expect(String(read)).toBe(record({ contig: 'new', mate: 'elsewhere', tags: ['NM:i:1'] }));
  expect([read.referenceId, read.mateReferenceName, read.tags.length]).toEqual([3, 'elsewhere', 1]);
});

test.for([
  ['name', 'a\tb'],
  ['name', 'n'.repeat(255)],
  ['flag', 65536],
  ['referenceName', 'chr9'],
  ['position', -1],
  ['mappingQuality', 1.5],
  ['sequence', 'AC GT'],
  ['qualities', 'FFF'],
  ['qualities', [1, 2, 3, 4, 94]],
])('%s cannot be %j, and the record stays as it was', ([field, value]) => {
  const read = parsed();
  expect(() => (read[field] = value)).toThrow(expect.objectContaining({ code: 'INVALID_RECORD' }));
  expect(String(read)).toBe(LINE);
});

test.for([
  ['X', 1],
  ['XI', 2 ** 32],
  ['XZ', 'a\nb'],
  ['XH', 'ABC', 'H'],
  ['XA', 'ab', 'A'],
  ['XF', 1e39, 'f'],
  ['XB', [1, 2]],
])('the tag %s cannot be %j', (args) =>
  expect(() => parsed().setTag(...args)).toThrow(expect.objectContaining({ code: 'INVALID_RECORD' })),
);

test.for([
  [{ cigar: '5M' }, 'covers 5 bases'],
  [{ cigar: '1S2H3M' }, 'clip'],
  [{ mate: 'elsewhere' }, 'no @SQ line'],
  [{ tags: ['0A:i:1'] }, 'not a letter'],
  [{ tags: ['XZ:Z:\x7f'] }, 'printable'],
  [{ position: 0 }, 'no position'],
  [{ contig: 'chrM', position: 20_000 }, 'past the end'],
  [{ tags: ['NM:i:1', 'NM:i:2'] }, 'NM twice'],
])('validation finds %j', ([fields, words]) => {
  expect(() => SamRecord.parse(record(fields), header).validate()).toThrow(words);
  expect(() => parsed().validate()).not.toThrow();
});

test.for([
  ['fields without a header', () => new SamRecord({ name: 'r1' }), 'INVALID_OPTION'],
  ['a line without a header', () => SamRecord.parse(LINE), 'INVALID_OPTION'],
  ['fields in a Map', () => new SamRecord(header, new Map([['name', 'r1']])), 'INVALID_OPTION'],
  ['tags in a Map', () => new SamRecord(header, { tags: new Map([['NM', 1]]) }), 'INVALID_OPTION'],
  ['a record as fields', () => new SamRecord(header, new SamRecord(header, { name: 'r1' })), 'INVALID_OPTION'],
  ['a number as the sequence', () => (parsed().sequence = 5), 'INVALID_RECORD'],
  ['a number as the contig', () => (parsed().referenceName = 1), 'INVALID_RECORD'],
  ['an array as the CIGAR', () => (parsed().cigar = [[0, 5]]), 'INVALID_RECORD'],
])('%s is refused, and not passed over', ([, attempt, code]) => {
  expect(attempt).toThrow(expect.objectContaining({ code }));
});

test.for(['*', null])('a new record whose contig is %s is unmapped', (none) => {
  const made = new SamRecord(header, { name: 'r1', referenceName: none, qualities: none });
  expect(String(made)).toBe('r1\t4\t*\t0\t0\t*\t*\t0\t0\t*\t*');
});
