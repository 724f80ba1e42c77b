import { expect } from 'vitest';
import { Duplicates } from '../../dist/pipeline/duplicates/duplicates.js';
import { countOpticalDuplicates } from '../../dist/pipeline/duplicates/optical.js';
import { bamFile, forSeeds, randomSizes, writeInputs } from '../support/generators';
import { modelMerge, modelSort, sortedByKey } from '../support/model';
import { CONTIGS, record } from '../support/records';
import { TINY } from '../support/sizes';
import { tinyRun } from '../support/tiny-run';
import { test } from '../support/workspace';
import { crowdedReads, GROUPS, headerOf } from './crowded-reads';
import { linkedItems, modelMarking } from './model';

const MODEL = { contigs: Object.keys(CONTIGS), libraryOf: (id) => GROUPS[id].join(' ') };

async function expectModel(at, sizes, options, merged) {
  const expected = modelMarking(merged, { ...MODEL, ...options });
  const report = await tinyRun(at, sizes, { ...options, markDuplicates: true, verify: true });
  expect((await at.read('out/out.bam')).records).toEqual(expected.lines);
  const figures = report.duplicates.libraries.map((each) => ({ ...each, library: `${each.sample} ${each.library}` }));
  for (const own of expected.figures) expect(figures.find(({ library }) => library === own.library)).toMatchObject(own);
  const flagged = options.removeDuplicates ? 0 : expected.duplicates;
  expect(report.duplicates).toMatchObject({ marked: flagged, removed: expected.duplicates - flagged });
  expect(report.flagstat.passed.duplicates + report.flagstat.failed.duplicates).toBe(flagged);
  expect(report.reads).toBe(expected.lines.length);
  expect(at.names('out')).toEqual(['out.bam', 'out.bam.duplicate_metrics']);
  return report;
}

function randomOptions(random) {
  return {
    umiTag: random.pick([undefined, undefined, 'RX']),
    opticalDistance: random.pick([undefined, 0, 101]),
    wholeTemplates: random.chance(0.4),
    removeDuplicates: random.chance(0.25),
  };
}

/** Each read may be in any input, whatever its mate. */
function scattered(random, lines, count) {
  const inputs = Array.from({ length: count }, () => []);
  for (const line of lines) random.pick(inputs).push(line);
  return inputs;
}

test('a merge marks as the plain model does, wherever the ranges end', async ({ at }) => {
  await forSeeds(30, async (random) => {
    const lines = crowdedReads(random, 70, { places: random.pick([2, 12]) });
    const inputs = scattered(random, lines, random.between(1, 3)).map((each) => sortedByKey(each));
    const files = writeInputs(at, random, inputs, headerOf());
    const sizes = { ...randomSizes(random), rangeBytes: random.pick([300, 2000, 5000, 100_000]) };
    await expectModel(at, sizes, { files, ...randomOptions(random) }, modelMerge(inputs));
  });
});

test('a sort marks in the same way, in memory and from temporary files', async ({ at }) => {
  await forSeeds(10, async (random) => {
    const inputs = scattered(random, crowdedReads(random, 60, { places: 6 }), random.between(1, 2));
    const files = writeInputs(at, random, inputs, headerOf());
    const sizes = { ...randomSizes(random), sortMemoryBytes: random.pick([4000, 1e6]) };
    await expectModel(at, sizes, { files, sort: true, ...randomOptions(random) }, modelSort(inputs.flat()));
  });
});

test('a clip that reaches back into a settled range starts the first pass again', async ({ at }) => {
  await forSeeds(6, async (random, seed) => {
    const lines = modelSort(crowdedReads(random, 70, { places: 12, longClips: 0.5 }));
    const files = writeInputs(at, random, [lines], headerOf());
    const sizes = { ...randomSizes(random), rangeBytes: 1000, sortMemoryBytes: 8000 };
    const options = { files, markDuplicates: true, sort: seed % 2 === 0, verify: true };
    await tinyRun(at, sizes, options, { mayLeak: true });
    expect((await at.read('out/out.bam')).records).toEqual(modelMarking(lines, MODEL).lines);
  });
});

test('a set that is larger than the memory is settled whole, on worker threads too', async ({ at }) => {
  await forSeeds(1, async (random) => {
    const lines = modelSort(
      crowdedReads(random, 4, { places: 1, groups: 'a' }).flatMap((line) =>
        Array.from({ length: 40 }, (_, copy) => `c${copy}${line}`),
      ),
    );
    const options = { files: writeInputs(at, random, [lines], headerOf()), threads: 3, wholeTemplates: true };
    await expectModel(at, { ...randomSizes(random), rangeBytes: 900, sortMemoryBytes: 1 }, options, lines);
  });
});

test('blocks without a changed flag are copied, and no others', async ({ at }) => {
  await forSeeds(3, async (random) => {
    const read = (number, position, flag) =>
      record({ name: `r${number}`, position, flag, cigar: '60M', sequence: 'A'.repeat(60), tags: ['RG:Z:a'] });
    const lines = Array.from({ length: 150 }, (_, number) =>
      read(number, number + (random.chance(0.05) ? 1 : 2), random.chance(0.01) ? 1024 : 0),
    );
    const files = [at.write('in.bam', bamFile(lines, headerOf(), { cutsRecords: random.chance(0.5) }))];
    const report = await expectModel(at, { ...TINY, chunkBytes: 4000, rangeBytes: 5000 }, { files }, lines);
    expect(report.output.copiedBlocks).toBeGreaterThan(5);
  });
});

test('a score stops at 16,383, and a CIGAR in a CG tag gives the end', async ({ at }) => {
  const read = (name, position, cigar, qualities) =>
    record({ name, position, cigar, sequence: 'A'.repeat(qualities.length), qualities, tags: ['RG:Z:a'] });
  const lines = [
    read('capped', 10, '443M', 'F'.repeat(443)),
    read('longer', 10, '900M', 'F'.repeat(900)),
    read('below', 20, '442M', 'F'.repeat(442)),
    read('above', 20, '443M', 'F'.repeat(443)),
    read('plain', 30, '4M', 'FFFF'),
    read('many', 35, `5S${'1M1I'.repeat(33_000)}`, 'F'.repeat(66_005)),
  ];
  await tinyRun(at, {}, { files: [at.sam('in.sam', lines, headerOf())], markDuplicates: true });
  const marked = (await at.read('out/out.bam')).records.filter((line) => line.includes('\t1024\t'));
  expect(marked.map((line) => line.split('\t')[0])).toEqual(['longer', 'below', 'plain']);
});

test('pairs whose two reads have the same end are duplicates whichever strand comes first', async ({ at }) => {
  const read = (name, flag, position, cigar, qualities) =>
    record({ name, flag, position, cigar, qualities, mate: '=', matePosition: 100, tags: ['RG:Z:a'] });
  // All four reads have their 5′ end at 100.
  const lines = [
    read('reverse-first', 147, 97, '4M', 'FFFF'),
    read('forward-first', 99, 100, '4M', 'IIII'),
    read('forward-first', 147, 100, '3S1M', 'IIII'),
    read('reverse-first', 99, 100, '4M', 'FFFF'),
  ];
  await tinyRun(at, {}, { files: [at.sam('in.sam', lines, headerOf())], markDuplicates: true });
  expect((await at.read('out/out.bam')).records.map((line) => line.split('\t')[1]).join()).toBe('1171,99,147,1123');
});

test('the sweep finds the same optical clusters as a comparison of all pairs', () =>
  forSeeds(200, (random) => {
    const distance = random.pick([0, 1, 3, 10]);
    const points = Array.from({ length: random.between(2, 40) }, () => [
      random.between(-20, 20),
      random.between(-20, 20),
    ]);
    const packed = points.map(([x, y]) => (x << 16) | (y & 0xffff));
    const isNear = (a, b) => a.every((value, at) => Math.abs(value - b[at]) <= distance);
    expect(countOpticalDuplicates(packed, distance)).toBe(linkedItems(points, isNear));
  }));

test('the numbers of records and the counts do not wrap at 2^32', () => {
  const duplicates = new Duplicates();
  const counts = new Int32Array(8).fill(2 ** 31 - 1);
  for (const number of [5, 2 ** 32 - 1, 2 ** 32 + 6])
    duplicates.add({ duplicates: Float64Array.of(number), checksum: [0, 0], counts, sets: new Int32Array() });
  expect([...duplicates.among(0, 10)]).toEqual([5]);
  expect([...duplicates.among(2 ** 32 - 2, 10)]).toEqual([1, 8]);
  expect(duplicates.libraries[0].counts[0]).toBe(3 * (2 ** 31 - 1));
});
