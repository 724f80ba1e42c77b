import { describe, expect, test } from 'vitest';
import { TagKey } from '../../dist/formats/bam/tag-layout.js';
import { record } from '../support/records';
import { decoded, encoded, SAMPLES, withEachBitFlipped } from './sample-records';

const BIN_BYTES = [14, 15];
const sumsOf = (records, leftOut = [], tagEdits = undefined) =>
  decoded(records, { checksumWithout: leftOut, fingerprintWithout: leftOut, tagEdits });

test('the checksum keeps the value that inspection reports of release 1.1 have', () => {
  expect(sumsOf(encoded(...SAMPLES)).checksum).toEqual([-1838513956, -1017674127]);
  expect(sumsOf(encoded(...SAMPLES), [TagKey.ReadGroup]).checksum).toEqual([-314970249, -526788500]);
});

describe.each(['checksum', 'fingerprint'])('the %s', (sum) => {
  const of = (...lines) => sumsOf(encoded(...lines))[sum];

  test('changes with every bit of a record that is part of a value', () => {
    const bytes = encoded(SAMPLES[0]);
    const halfUsedByte = bytes.indexOf('\x25\x19\x0b') - 1;
    const signedAndUnsigned = (at, bit) => bit === 5 && 'cCsSiI'.includes(String.fromCharCode(bytes[at]));
    const seen = new Set([String(sumsOf(bytes)[sum])]);
    for (const { at, bit, changed } of withEachBitFlipped(bytes)) {
      const sums = sumsOf(changed);
      if (sums.count !== 1 || sums.fault || signedAndUnsigned(at, bit)) continue;
      const isSpelling = BIN_BYTES.includes(at) || (at === halfUsedByte && bit < 4);
      expect(seen.has(String(sums[sum])), `bit ${bit} of byte ${at}`).toBe(isSpelling);
      seen.add(String(sums[sum]));
    }
    expect(seen.size).toBeGreaterThan(6 * bytes.length);
  });

  test.each([
    ['contig', { contig: 'chr2' }],
    ['position', { position: 101 }],
    ['MAPQ', { mapq: 1 }],
    ['flag', { flag: 16 }],
    ['CIGAR', { cigar: '1M2D3M' }],
    ['mate', { mate: 'chr2', matePosition: 5 }],
    ['template length', { length: 9 }],
    ['bases', { sequence: 'ACGA' }],
    ['qualities', { qualities: 'FFF:' }],
    ['tag', { tags: ['NM:i:1'] }],
  ])('notices two reads that have traded their %s', (_, fields) => {
    const pair = (one, other) => of(record({ name: one, ...fields }), record({ name: other }));
    expect(pair('a', 'b')).not.toEqual(pair('b', 'a'));
  });

  test.each([
    ['operations in another order', { cigar: '1M2D3M' }, { cigar: '3M2D1M' }],
    ['a long CIGAR', ...['32,82,32', '32,83,32'].map((list) => ({ cigar: '4S9N', tags: [`CG:B:I,${list}`] }))],
    ['tags that have traded values', { tags: ['XA:i:1', 'XB:i:2'] }, { tags: ['XA:i:2', 'XB:i:1'] }],
    ['the sign of an integer', { tags: ['XA:i:-1'] }, { tags: ['XA:i:4294967295'] }],
    ['one more zero in an array', { tags: ['XA:B:C,0'] }, { tags: ['XA:B:C,0,0'] }],
  ])('notices %s', (_, one, other) => expect(of(record(one))).not.toEqual(of(record(other))));

  test('notices a record that is there three times', () => {
    expect(of(SAMPLES[0], SAMPLES[0], SAMPLES[0])).not.toEqual(of(SAMPLES[0]));
  });

  test('is the same for any order of records and tags, width of integers, and place of the CIGAR', () => {
    expect(of(...SAMPLES.toReversed())).toEqual(of(...SAMPLES));
    expect(of(record({ tags: ['XA:i:1', 'XB:Z:b'] }))).toEqual(of(record({ tags: ['XB:Z:b', 'XA:i:1'] })));
    expect(of(record({ cigar: '4S9N', tags: ['CG:B:I,32,82,32'] }))).toEqual(of(record({ cigar: '2M5D2M' })));
    const wide = encoded(record({ tags: ['XA:i:70000'] }));
    wide.writeUInt32LE(7, wide.length - 4);
    expect(sumsOf(wide)[sum]).toEqual(of(record({ tags: ['XA:i:7'] })));
  });
});

describe.each([
  ['RG', TagKey.ReadGroup, { groups: { kind: 'one', line: '@RG\tID:new' } }],
  ['PG', TagKey.Program, { groups: { kind: 'kept' }, programs: new Map([['old', 'new']]) }],
])('where %s tags are changed', (key, number, tagEdits) => {
  const reads = (...values) => encoded(...values.map((id, at) => record({ name: `r${at}`, tags: [`${key}:Z:${id}`] })));

  test('the input gives the fingerprints of the output that is due', () => {
    const [input, output] = [sumsOf(reads('old'), [number], tagEdits), sumsOf(reads('new'), [number])];
    expect(input.fingerprint).toEqual(output.fingerprint);
    expect(input.taggedFingerprint).toEqual(output.taggedFingerprint);
  });

  test('two reads that have traded them are noticed', () => {
    const [one, other] = [reads('a', 'b'), reads('b', 'a')].map((records) => sumsOf(records, [number]));
    expect(one.fingerprint).toEqual(other.fingerprint);
    expect(one.taggedFingerprint).not.toEqual(other.taggedFingerprint);
  });
});
