import { expect } from 'vitest';
import { SamFileHeader, SamFileReader, SamRecord } from '../../dist/index.js';
import { seededRandom } from '../support/random';
import { buildRecords, record, samText } from '../support/records';
import { test } from '../support/workspace';

const header = new SamFileHeader(samText([]));

/** Makes one random change to a record, and the same to the fields of its line. */
function editBoth(random, read, fields) {
  const key = random.pick(['NM', 'XZ', 'XA', 'XB', 'Y1', 'Y2']);
  const place = fields.findIndex((field, at) => at > 10 && field.startsWith(key));
  if (random.chance(0.2)) {
    expect(read.removeTag(key)).toBe(place >= 0);
    if (place >= 0) fields.splice(place, 1);
    return;
  }
  const [value, type, text = value] = random.pick([
    [random.between(-70_000, 70_000), 'i'],
    [random.text('abé', random.below(random.chance(0.02) ? 900 : 9)), 'Z'],
    [Uint16Array.of(1, 300), 'B', 'S,1,300'],
  ]);
  read.setTag(key, value, type);
  fields[place < 0 ? fields.length : place] = `${key}:${type}:${text}`;
}

test('edits in place touch no other record, while reading and afterwards', async ({ at }) => {
  const lines = buildRecords(3, 2500);
  const random = seededRandom(3);
  const reader = await SamFileReader.open(await at.bam('a.bam', lines), { threads: 1 });
  const [reads, expected] = [[], lines.map((line) => line.split('\t'))];
  for await (const read of reader) {
    for (let edits = random.below(4); edits > 0; edits--) editBoth(random, read, expected[reads.length]);
    reads.push(read);
  }
  await reader.close();
  reads.forEach((read, index) => editBoth(random, read, expected[index]));
  expect(reads.map(String)).toEqual(expected.map((fields) => fields.join('\t')));
});

test('a key that a record repeats is set or removed as one', () => {
  const untidy = () => SamRecord.parse(record({ tags: ['XA:A:a', 'NM:i:1', 'XA:Z:long', 'XA:i:1', 'XB:i:2'] }), header);
  expect(String(untidy().setTag('XA', 'b'))).toBe(record({ tags: ['XA:A:b', 'NM:i:1', 'XB:i:2'] }));
  const read = untidy();
  read.removeTag('XA');
  expect(String(read)).toBe(record({ tags: ['NM:i:1', 'XB:i:2'] }));
});

test.for([
  ['NM', 'a\tb'],
  ['1A', 1],
  ['A[', 1],
  ['\u0141A', 1],
  ['NM', 1, 'c'],
  ['NM', null],
])('the tag %j cannot be %j, and the record stays as it was', (args) => {
  const read = SamRecord.parse(record({ tags: ['NM:i:1'] }), header);
  expect(() => read.setTag(...args)).toThrow(expect.objectContaining({ code: 'INVALID_RECORD' }));
  expect(String(read)).toBe(record({ tags: ['NM:i:1'] }));
});

test('the tag that holds a long CIGAR cannot be set or removed', () => {
  const read = new SamRecord(header, { referenceName: 'chr1', position: 1, cigar: '1M1D'.repeat(33_000) });
  expect(() => read.setTag('CG', 1)).toThrow('CIGAR');
  expect([read.removeTag('CG'), read.cigar.size]).toEqual([false, 66_000]);
});
