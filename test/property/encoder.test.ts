import { deflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { hasBamEncoder } from '../../dist/formats/deflate/codec.js';
import { sectionsOfRecords, sectionsOfText } from '../../dist/formats/deflate/sections.js';
import { bamRecords, BLOCK_CONTENT, DEGENERATE, disguised, recordStreams, stretchOf } from '../support/block-samples';
import { checkRoundTrip, compress } from '../support/encoder-check';
import { seededRandom } from '../support/random';
import { record } from '../support/records';

const LEVELS = [1, 2, 3, 4, 5, 6, 7, 8, 9];
const streams = recordStreams(2);
const firstBlockOf = (records) => [records, 0, BLOCK_CONTENT, 0];

test('the BAM-aware encoder is what these tests run', () => {
  expect(hasBamEncoder()).toBe(true);
});

test.for(Object.keys(DEGENERATE))('a block of %s inflates to itself at every level', (kind) => {
  const random = seededRandom(1);
  for (const size of [1, 2, 3, 4, 257, 258, 259, 700, 32768, 32769, BLOCK_CONTENT]) {
    const bytes = DEGENERATE[kind](random, size);
    for (const level of LEVELS) {
      const stream = checkRoundTrip(disguised(random, bytes), level);
      if (kind === 'one symbol') expect(stream.length).toBeLessThan(40 + size / 100);
    }
  }
});

test.for(LEVELS)('at level %i, whole, partial and giant records inflate, and no block depends on the last', (level) => {
  const random = seededRandom(level);
  const samples = streams.flatMap((records) => Array.from({ length: 12 }, () => stretchOf(random, records)));
  const forwards = samples.map((sample) => checkRoundTrip(sample, level));
  const backwards = samples.toReversed().map((sample) => compress(sample, level));
  expect(Buffer.concat(backwards.reverse()).equals(Buffer.concat(forwards))).toBe(true);
});

test('the places of bases in one block are forgotten in the next', () => {
  const bases = seededRandom(1).text('ACGT', 1000);
  const [before, other, block] = [bases, 'F', `x${bases.slice(1)}\t${bases}`].map((text) => [
    Buffer.from(text),
    0,
    text.length,
  ]);
  const after = (...earlier) => [...earlier, block].map((sample) => compress(sample, undefined)).at(-1);
  expect(after(before).equals(after(block, other))).toBe(true);
});

test('a match beyond the window is refused, however much it would save', () => {
  const noise = seededRandom(1).bytes(300);
  const bytes = Buffer.concat([noise, Buffer.alloc(32600), noise.subarray(200, 240), Buffer.alloc(300), noise]);
  for (const level of LEVELS) expect(checkRoundTrip([bytes, 0, bytes.length, 0], level).length).toBeGreaterThan(560);
});

test("the default is level 6, and compresses each kind of read about as well as zlib's", () => {
  for (const records of streams) {
    const ours = compress(firstBlockOf(records), undefined);
    expect(ours.equals(compress(firstBlockOf(records), 6))).toBe(true);
    expect(ours.length / deflateRawSync(records.subarray(0, BLOCK_CONTENT)).length).toBeLessThan(1.02);
  }
});

test('each level is smaller than the one before', () => {
  const sizes = LEVELS.map((level) => Buffer.concat(streams.map((all) => compress(firstBlockOf(all), level))).length);
  expect(sizes).toEqual([...new Set(sizes)].sort((a, b) => b - a));
});

test('a few bytes get the fixed codes, which need no header', () => {
  const text = Buffer.from('@HD\tVN:1.6\n@SQ\tSN:chr1\tLN:1000\n@SQ\tSN:chr2\tLN:1000\n');
  expect(checkRoundTrip([text, 0, text.length], undefined).length).toBeLessThan(text.length - 8);
});

test('long fields get sections of their own, also in a block that starts within the record', () => {
  const tags = ['NM:i:3', `MM:Z:${'1,'.repeat(500)}`, `ML:B:C${',7'.repeat(800)}`];
  const line = record({ name: 'r', cigar: '2000M', sequence: 'ACGT'.repeat(500), qualities: 'F'.repeat(2000), tags });
  const bytes = bamRecords([line]);
  const ends = (sections) => sections.map(({ end, isPerBase }) => (isPerBase ? `${end} measured` : `${end}`));
  expect(ends(sectionsOfRecords(bytes, 0, bytes.length, 0))).toEqual([
    '1042 measured',
    '3042 measured',
    '4050',
    '4858 measured',
  ]);
  expect(ends(sectionsOfRecords(bytes, 3000, bytes.length, 0))).toEqual(['1050', '1858 measured']);
  const text = Buffer.from(`${'a\t'.repeat(400)}${'ACGT'.repeat(200)}\t${'F'.repeat(800)}\tNM:i:3`);
  expect(ends(sectionsOfText(text))).toEqual(['800', '1601 measured', '2402', '2408']);
});
