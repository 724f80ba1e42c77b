// The summary of single records, from the WebAssembly code and from its fallback.
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Workspace } from '../../dist/pipeline/batch/workspace.js';
import { decoded, encoded } from '../pipeline/sample-records';
import { record } from '../support/records';

const RX = Buffer.from('RX').readUint16LE();

function summaryOf(fields, summaries = {}) {
  const words = new Int32Array(decoded(encoded(record(fields)), { summaries }).bytes.slice().buffer);
  const [end, , , mateContig, scoreAndFlag, , , name, , , , tile, point, role] = words;
  const place = [tile, point >> 16, (point << 16) >> 16];
  return {
    words,
    end,
    mateContig,
    name,
    place,
    role,
    score: (scoreAndFlag << 16) >> 16,
    umi: words.slice(9, 11).join(),
  };
}

describe.each(['WebAssembly', 'JavaScript'])('in %s', (code) => {
  beforeEach(() => {
    if (code === 'JavaScript') vi.spyOn(Workspace.prototype, 'summaries').mockReturnValue(undefined);
  });

  const NOWHERE = [-1, -1, -1];
  test.each([
    ['M:1:FC:2:1101:23:45', [1101, 23, 45]],
    ['M:2:1101:23:45#0/1', [1101, 23, 45]],
    ['M:2:-7:-23:-45', [-7, -23, -45]],
    ['M:2:0:90:09', [0, 90, 9]],
    ['M:2:65537:40000:123456789012345678901', [1, -25536, 27701]],
    ['M:1:FC:2:1101:23:45:ACGT', [1101, 23, 45], true],
    ['M:2:1101:23:45:ACGT', [1101, 23, 45], true],
    ['M:2:1101:23:45:6', NOWHERE],
    ['M:1:FC:2:1101:23:45:6', NOWHERE],
    ['M:2:x:23:45', NOWHERE],
    ['M:2:1101:x:45', NOWHERE],
    ['M:2:1101:23:x', NOWHERE],
    ['M:2:1101:-:45', NOWHERE],
    ['1101:23:45', NOWHERE],
    ['M:1101:23:45', NOWHERE],
    ['a:b:M:1:FC:2:1101:23:45', NOWHERE],
    ['a:b:c:d:e:f:M:1:FC:2:1101:23:45', NOWHERE],
  ])('the name %s gives the place %j', (name, place, endsInUmi = false) => {
    const summary = summaryOf({ name });
    expect([summary.place, summary.role !== 0]).toEqual([place, endsInUmi]);
  });

  // The read starts at 99, counted from 0. Its bases look like more clips to code that reads past the CIGAR.
  test.each([
    ['4M', 99, 102],
    ['2H1S3M', 96, 101],
    ['3M1S2H', 99, 104],
    ['1S1M5D1I2N1S', 98, 107],
    ['4S', 95, 102],
    ['4S9N CG:B:I,20,32,82,20', 98, 106],
  ])('the CIGAR %s has the ends %i and %i', (text, ...ends) => {
    const [cigar, ...tags] = text.split(' ');
    expect([0, 16].map((flag) => summaryOf({ flag, cigar, tags, name: 'ddd', sequence: 'GGGG' }).end)).toEqual(ends);
  });

  test.each([
    ['/01I', 0, 15 + 16 + 40],
    ['I/I', 0, 80],
    ['*', 0, 0],
    ['IIII', 512, 160 - 16_384],
    ['~'.repeat(200), 0, 16_383],
  ])('the qualities %s with the flag %i score %i', (qualities, flag, score) => {
    const bases = qualities === '*' ? 4 : qualities.length;
    const fields = { flag, qualities, cigar: `${bases}M`, sequence: 'C'.repeat(bases), tags: ['XA:Z:AAAA'] };
    expect(summaryOf(fields).score).toBe(score);
  });

  test.each([4, 256, 2048])('a record with the flag %i has only its position', (flag) => {
    const fields = { flag, cigar: '1S3M', qualities: 'IIII', mate: 'chr2', matePosition: 1, tags: ['RX:Z:A'] };
    expect(summaryOf(fields, { umiTag: RX })).toMatchObject({ end: 99, score: 0, mateContig: 0, umi: '0,0' });
  });

  test('UMIs are equal only if their values are', () => {
    const umiOf = (...tags) => summaryOf({ tags }, { umiTag: RX }).umi;
    const values = ['Z:A', 'Z:AA', 'Z:AAAA', 'Z:AAAAC', 'Z:CAAAA', 'i:0', 'i:1', 'i:-1', 'i:4294967295', 'f:1', 'A:C'];
    expect(new Set([umiOf(), ...values.map((value) => umiOf(`RX:${value}`))]).size).toBe(values.length + 1);
    expect([umiOf('RX:Z:'), umiOf('RX:A:A')]).toEqual([umiOf(), umiOf('RX:Z:A')]);
  });
});

test('both give the same words, because one file may need both', () => {
  const wordsOfNames = () =>
    ['a', 'ab', 'abc', 'abcd', 'abcde', 'M:2:1101:23:45'].map((name) => summaryOf({ name }).words);
  const fast = wordsOfNames();
  vi.spyOn(Workspace.prototype, 'summaries').mockReturnValue(undefined);
  expect(wordsOfNames()).toEqual(fast);
});
