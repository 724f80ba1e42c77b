// Merges seeded random inputs with this build and with a release, which must give the same records in the same order.
// usage: tsx compare-merges.ts RELEASE_FOLDER SCRATCH_FOLDER [SEED]
import { deepStrictEqual } from 'node:assert';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { mergeBam } from '../dist/index.js';
import { seededRandom } from '../test/support/random';
import { record, samText } from '../test/support/records';

const [release, folder, seed = '1'] = process.argv.slice(2);
const { mergeBam: releasedMerge } = await import(resolve(release, 'dist/index.js'));
const random = seededRandom(Number(seed));
const bases = random.text('ACGT', 400_000);

const anywhere = () => random.between(1, 900_000);
/** Each has the number of inputs, the reads of one input, and the position of a read. Position 0 means unplaced. */
const SHAPES = {
  'one input': { inputs: 1, reads: 30_000, place: anywhere },
  'many ties': { inputs: 5, reads: 8000, place: () => random.between(1, 40) },
  'one very deep position': {
    inputs: 3,
    reads: 20_000,
    place: () => (random.chance(0.95) ? 500 : random.between(1, 999)),
  },
  'only unplaced reads': { inputs: 3, reads: 12_000, place: () => 0 },
  'one input far ahead': {
    inputs: 3,
    reads: 15_000,
    place: (input) => random.between(1, 9000) + (input === 0 ? 800_000 : 0),
  },
  'long stretches': {
    inputs: 3,
    reads: 15_000,
    place: (input) => 1000 * (3 * random.below(12) + input) + random.between(1, 999),
  },
  'long reads': { inputs: 4, reads: 40, place: anywhere, length: () => random.pick([90, 30_000, 70_000, 390_000]) },
  '2,000 inputs': { inputs: 2000, reads: 15, place: () => random.below(300) },
  'samtools names': { inputs: 4, reads: 9000, place: anywhere, order: 'queryname' },
  'Picard names': { inputs: 4, reads: 9000, place: anywhere, order: 'lexicographic' },
  concatenation: { inputs: 3, reads: 12_000, place: anywhere, order: 'none' },
};

function linesOf({ reads, place, length = () => random.between(60, 150), order }, input) {
  const positions = Array.from({ length: reads }, () => place(input)).sort(
    (a, b) => (a || Infinity) - (b || Infinity) || 0,
  );
  let number = 100_000;
  return positions.map((position, index) => {
    const [size, start] = [length(), random.below(9000)];
    return record({
      name: order ? `r${(number += random.pick([0, 0, 0, 1]))}` : `i${input}r${index}`,
      flag: random.pick([0, 16, 65, 81, 129, 145, 272, 2048]) | (position ? 0 : 4),
      ...{ contig: position ? 'chr1' : '*', position, cigar: position ? `${size}M` : '*' },
      sequence: bases.slice(start, start + size),
    });
  });
}

const digest = (bytes) => createHash('md5').update(bytes).digest('hex');

for (const [name, shape] of Object.entries(SHAPES)) {
  const files = [];
  for (let input = 0; input < shape.inputs; input++) {
    const [sam, bam] = ['sam', 'bam'].map((ending) => join(folder, `${input}.${ending}`));
    writeFileSync(sam, samText(linesOf(shape, input)));
    const isBam = input < 5 && input !== 2;
    if (isBam) await releasedMerge({ files: [sam], output: bam, order: shape.order, overwrite: true, threads: 1 });
    files.push(isBam ? bam : sam);
  }
  const output = join(folder, 'out.bam');
  const options = { files, output, order: shape.order, overwrite: true, headers: 'compatible' };
  await releasedMerge({ ...options, threads: 1 });
  const expected = digest(gunzipSync(readFileSync(output)));
  const outputs = new Set();
  for (const threads of [1, random.between(2, 4), name === 'many ties' ? 32 : random.between(5, 8)]) {
    await mergeBam({ ...options, threads, verify: true, index: !shape.order });
    deepStrictEqual(digest(gunzipSync(readFileSync(output))), expected, `${name}, on ${threads} threads`);
    outputs.add(digest(readFileSync(output)));
  }
  deepStrictEqual(outputs.size, 1, `${name}: the bytes depend on the number of threads`);
  console.log(`ok: ${name} merge as in the release`);
}
