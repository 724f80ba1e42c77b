import { createReadStream, createWriteStream } from 'node:fs';
import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { seededRandom } from '../support/random';
import { record } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const numbers = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);
const reads = (from, to, fields = {}, lane = 1) =>
  numbers(from, to).map((n) => record({ name: `M:1:FC:${lane}:1:${n}:7`, position: n + 1, ...fields }));

async function warningsOf(at, names, options = {}) {
  const inputs = names.map(at.path);
  const { warnings } = await mergeBam({ inputs, output: at.path('m.ubam'), threads: 1, ...options });
  return warnings.filter((warning) => warning.includes('same reads')).map((each) => each.replaceAll(at.path('/'), ''));
}

const naming = (first, second) => expect.stringContaining(`${first} and ${second} contain some of the same reads`);

test('a copy is noticed among other inputs, with other tags and flags, and through a pipe', async ({ at }) => {
  at.sam('other.sam', reads(0, 300, {}, 2));
  await at.bam('a.bam', reads(0, 300));
  at.sam('copy.sam', reads(0, 300, { flag: 1024, tags: ['XX:i:1'] }));
  expect(await warningsOf(at, ['other.sam', 'a.bam', 'copy.sam'])).toEqual([naming('a.bam', 'copy.sam')]);
  at.shell('mkfifo pipe');
  createReadStream(at.path('copy.sam')).pipe(createWriteStream(at.path('pipe')));
  const lanes = { mode: 'flowcell-lane', sample: 'S' };
  expect(await warningsOf(at, ['pipe', 'a.bam'], lanes)).toEqual([naming('pipe', 'a.bam')]);
});

test.skipIf(!hasSamtools)('a copy as CRAM is noticed', async ({ at }) => {
  at.sam('a.sam', reads(0, 50, { cigar: '5M', sequence: 'ACGTA', qualities: 'IIII#' }));
  at.samtools('view --no-PG -O cram,no_ref=1 -o a.cram a.sam');
  expect(await warningsOf(at, ['a.sam', 'a.cram'])).toEqual([naming('a.sam', 'a.cram')]);
});

test('extracts are noticed where the end of one is the start of the other, unless the regions omit that', async ({
  at,
}) => {
  at.sam('a.sam', reads(0, 40_000));
  at.sam('b.sam', reads(38_000, 50_000));
  expect(await warningsOf(at, ['a.sam', 'b.sam'])).toEqual([naming('a.sam', 'b.sam')]);
  expect(await warningsOf(at, ['a.sam', 'b.sam'], { regions: ['chr1:1-1000'] })).toEqual([]);
});

/** Numbered reads at three positions, so that a third of the namesakes in two files are identical. */
function amplicons(seed) {
  const random = seededRandom(seed);
  const placed = numbers(0, 3000).map((n) => ({ name: String(n), position: 1 + random.below(3) }));
  return placed.sort((a, b) => a.position - b.position).map(record);
}

test.for([
  ['two lanes', reads(0, 2000), reads(0, 2000, {}, 2)],
  ['adjacent extracts', reads(0, 2000), reads(2000, 4000)],
  ['the two reads of each pair', reads(0, 2000, { flag: 65 }), reads(0, 2000, { flag: 129 })],
  ['namesakes with other bases', reads(0, 2000), reads(0, 2000, { sequence: 'ACGA' })],
  ['reads without names', reads(0, 50, { name: '*' }), reads(0, 50, { name: '*' })],
  ['numbered amplicons', amplicons(1), amplicons(2)],
])('there is no warning for %s', async ([, first, second], { at }) => {
  at.sam('a.sam', first);
  at.sam('b.sam', second);
  expect(await warningsOf(at, ['a.sam', 'b.sam'])).toEqual([]);
});

test('a copy with numbered reads is noticed, and a file that is given twice has only its own warning', async ({
  at,
}) => {
  for (const [name, seed] of Object.entries({ a: 1, b: 2, c: 2 })) at.sam(`${name}.sam`, amplicons(seed));
  expect(await warningsOf(at, ['a.sam', 'b.sam', 'c.sam', 'a.sam'])).toEqual([naming('b.sam', 'c.sam')]);
});
