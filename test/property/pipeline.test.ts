// Whole runs against a plain model, with sizes so small that every few reads cross a boundary.
import { createHash } from 'node:crypto';
import { expect, vi } from 'vitest';
import { Workspace } from '../../dist/pipeline/batch/workspace.js';
import {
  bamFile,
  forSeeds,
  GROUPED_HEADER,
  LIBRARIES,
  ORDERS,
  randomSizes,
  SAMPLES,
  tyingRecords,
  writeInputs,
} from '../support/generators';
import { modelMerge, modelSort, sortedByKey } from '../support/model';
import { HEADER, overlapping, record, tagOf } from '../support/records';
import { TINY } from '../support/sizes';
import { tinyRun } from '../support/tiny-run';
import { test } from '../support/workspace';

const NATURAL_ORDERS = ['samtools-1.16', 'samtools-1.17', 'samtools-1.20'];
const recordsOf = async (at, name = 'out.bam') => (await at.read(`out/${name}`)).records;

/** About `total` reads in one to six inputs, which interleave closely, overlap in part, or lie apart. */
function randomInputs(random, total, settings = {}) {
  const count = random.between(1, 6);
  const [span, step] = random.pick([
    [2, 0],
    [6, 0],
    [30, 20],
    [30, 100],
  ]);
  return Array.from({ length: count }, (_, label) => {
    const place = { span, offset: step * random.below(count) };
    return tyingRecords(random, random.below((2 * total) / count), { label, ...place, ...settings });
  });
}

function randomOrder(random, order) {
  return { order, naturalOrder: order === 'queryname' ? random.pick(NATURAL_ORDERS) : undefined };
}

/** Records that do not fit in WebAssembly's memory are merged in JavaScript. */
function mergeInJavaScript(isWanted) {
  vi.restoreAllMocks();
  if (isWanted) vi.spyOn(Workspace, 'fitting').mockReturnValue(undefined);
}

test.for([...ORDERS, 'none'])('a merge in %s order equals the model', async (order, { at }) => {
  let copiedBlocks = 0;
  await forSeeds(order === 'coordinate' ? 30 : 10, async (random) => {
    const options = randomOrder(random, order);
    const settings = { ...options, libraries: LIBRARIES };
    const inputs = randomInputs(random, 100, { zeros: true }).map((lines) => sortedByKey(lines, settings));
    const files = writeInputs(at, random, inputs);
    const output = random.pick(['out.bam', 'out.bam', 'out.bam', 'out.ubam', 'out.sam', 'out.sam.gz']);
    const index = order === 'coordinate' && output === 'out.bam';
    mergeInJavaScript(random.chance(0.25));
    const checks = { verify: random.chance(0.5), index, md5: true };
    const report = await tinyRun(at, randomSizes(random), { files, output, ...checks, ...options });
    expect(await recordsOf(at, output)).toEqual(modelMerge(inputs, settings));
    const md5 = createHash('md5').update(at.bytes(`out/${output}`));
    expect(at.text(`out/${output}.md5`)).toBe(`${md5.digest('hex')}  ${output}\n`);
    copiedBlocks += report.output.copiedBlocks;
  });
  expect(copiedBlocks).toBeGreaterThan(5);
});

test('the index finds every read, also one that starts in a copied block or fills several blocks', async ({ at }) => {
  await forSeeds(12, async (random) => {
    const read = (position) => {
      const bases = random.pick([30, 30, 30, 900]);
      return record({ position, flag: random.pick([0, 0, 4]), cigar: `${bases}M`, sequence: 'A'.repeat(bases) });
    };
    // Most reads have a window of the index to themselves, so each needs its own offset.
    const inputs = [1, 300_000].map((first) => Array.from({ length: 40 }, (_, at) => read(first + 16_000 * at)));
    const files = writeInputs(at, random, inputs);
    const lines = [];
    await tinyRun(at, randomSizes(random), { files, index: true, verify: true, onLog: (line) => lines.push(line) });
    expect(lines).toContain('Verified the index: its read counts match, and it finds 80 sampled reads');
  });
});

test('the blocks of inputs that take turns within one range are copied', async ({ at }) => {
  const read = (position) => record({ position, cigar: '200M', sequence: 'A'.repeat(200) });
  const stretch = (first) => Array.from({ length: 12 }, (_, at) => read(first + at));
  const inputs = [100, 200].map((first) => [...stretch(first), ...stretch(first + 200)]);
  // Each stretch fills three blocks.
  const files = inputs.map((lines, input) => at.write(`${input}.bam`, bamFile(lines, HEADER, { blockBytes: 1400 })));
  const { output } = await tinyRun(at, { smallestCopiedBlockBytes: 200 }, { files });
  expect([output.copiedBlocks, await recordsOf(at)]).toEqual([12, modelMerge(inputs)]);
});

test('the variant of the natural order is found from the inputs', async ({ at }) => {
  await forSeeds(10, async (random) => {
    const settings = { order: 'queryname', naturalOrder: 'samtools-1.20' };
    const inputs = randomInputs(random, 80, { zeros: true }).map((lines) => modelSort(lines, settings));
    // These two names show the variant, but only after all the others have been merged.
    inputs.push(['z7a', 'z07b'].map((name) => tyingRecords(random, 1)[0].replace(/\S+/, name)));
    inputs.at(-1).unshift(...modelSort(tyingRecords(random, 30), settings));
    await tinyRun(at, randomSizes(random), { files: writeInputs(at, random, inputs), order: 'queryname' });
    expect(await recordsOf(at)).toEqual(modelMerge(inputs, settings));
  });
});

test.for(ORDERS)('a sort in %s order equals the model, however often it spills', async (order, { at }) => {
  const spills = [];
  await forSeeds(order === 'coordinate' ? 16 : 5, async (random, seed) => {
    const options = randomOrder(random, order);
    const inputs = randomInputs(random, 100, { zeros: true });
    const sizes = { ...randomSizes(random), sortMemoryBytes: [1500, 2 ** 20, 4000, 9000][seed % 4] };
    mergeInJavaScript(random.chance(0.25));
    const files = writeInputs(at, random, inputs);
    const { sort } = await tinyRun(at, sizes, { files, sort: true, verify: random.chance(0.3), ...options });
    expect(await recordsOf(at)).toEqual(modelSort(inputs.flat(), { ...options, libraries: LIBRARIES }));
    expect(at.names('out')).toEqual(['out.bam']);
    spills.push(sort.spilledRuns);
  });
  expect([Math.min(...spills), Math.max(...spills) > 5]).toEqual([0, true]);
});

test('a split gives each output its own reads, in their order', async ({ at }) => {
  await forSeeds(12, async (random) => {
    const options = { order: random.pick(['coordinate', 'coordinate', 'lexicographic']), sort: random.chance(0.3) };
    const inputs = randomInputs(random, 120).map((lines) => (options.sort ? lines : sortedByKey(lines, options)));
    const [field, valueOf] = random.pick([
      ['ID', (id) => id],
      ['SM', (id) => SAMPLES[id]],
    ]);
    const checks = { verify: true, md5: true, index: options.order === 'coordinate' };
    const run = { files: writeInputs(at, random, inputs), output: `{${field}}.bam`, split: true, ...checks };
    const { outputs } = await tinyRun(at, { ...randomSizes(random), sortMemoryBytes: 6000 }, { ...run, ...options });
    const merged = options.sort ? modelSort(inputs.flat(), options) : modelMerge(inputs, options);
    const values = [...new Set(Object.keys(SAMPLES).map(valueOf))];
    const wanted = values.map((value) => merged.filter((line) => valueOf(tagOf(line, 'RG')) === value));
    expect(await Promise.all(values.map((value) => recordsOf(at, `${value}.bam`)))).toEqual(wanted);
    expect(outputs.map(({ reads }) => reads)).toEqual(wanted.map(({ length }) => length));
  });
});

/** Two old names share a new one, so a new name's number is not that of its old name. */
const NEW_NAMES = { alt1: 'alt', alt2: 'alt', chr2: '2', chrM: 'MT' };
const renamed = (name) => NEW_NAMES[name] ?? name;

function editableTags(random) {
  const contig = () => random.pick(['chr1', 'chr2', 'chrM', 'alt1', 'alt2']);
  const alignments = Array.from({ length: random.between(1, 3) }, () => `${contig()},7,+,9M,0,0;`).join('');
  const barcode = random.pick(['ACG', 'ACG-1', 'ACG-2', 'ACG-12', 'AC7', 'A-']);
  const tags = [`${random.pick(['SA', 'XA', 'OA'])}:Z:${alignments}`, `CC:Z:${contig()}`, `CB:Z:${barcode}`, 'PG:Z:p'];
  return tags.filter(() => random.chance(0.15));
}

/** Each edit has its options, and what it does to a line of the input with this number. Undefined leaves it out. */
const EDITS = {
  barcodeSuffix: () => [true, (line, input) => line.replace(/(CB:Z:\S*?)(-\d+)?(?=\t|$)/, `$1-${input + 1}`)],
  dropPG: () => [true, (line) => line.replace('\tPG:Z:p', '')],
  renameContigs: (at) => [
    at.write('names.tsv', Object.entries(NEW_NAMES).join('\n').replaceAll(',', '\t')),
    (line) => line.replaceAll(/chr\w|alt\d/g, renamed),
  ],
  changeRG: () => ['OLD:b\\tID:longer', (line) => line.replace('RG:Z:b', 'RG:Z:longer')],
  selectRG: () => [['SM:S1', 'SM:S2'], (line) => (tagOf(line, 'RG') === 'd' ? undefined : line)],
};

test('edits of tags and selections of reads equal the model, also beside copied blocks', async ({ at }) => {
  let copiedBlocks = 0;
  await forSeeds(30, async (random, seed) => {
    const inputs = randomInputs(random, 80, { moreTags: editableTags }).map((lines) => sortedByKey(lines));
    const chosen = Object.keys(EDITS).filter((_, index) => index === seed % 5 || random.chance(0.2));
    const edits = chosen.map((key) => [key, ...EDITS[key](at)]);
    const hasRegion = random.chance(0.2) && !chosen.includes('renameContigs');
    const options = { ...Object.fromEntries(edits), regions: hasRegion ? ['chr2:25-60'] : undefined };
    const files = writeInputs(at, random, inputs, [...GROUPED_HEADER, '@PG\tID:p']);
    const report = await tinyRun(at, randomSizes(random), { files, verify: true, ...options });
    const edited = inputs.map((lines, input) =>
      (hasRegion ? overlapping(lines, 'chr2', 25, 60) : lines).flatMap(
        (line) => edits.reduce((each, [, , edit]) => each && edit(each, input), line) ?? [],
      ),
    );
    const contigNames = chosen.includes('renameContigs') ? ['chr1', '2', 'MT'] : undefined;
    expect(await recordsOf(at)).toEqual(modelMerge(edited, { contigNames }));
    copiedBlocks += report.output.copiedBlocks;
  });
  expect(copiedBlocks).toBeGreaterThan(5);
});

test('the bytes of the output do not depend on the threads', async ({ at }) => {
  await forSeeds(1, async (random) => {
    const inputs = [0, 20, 40].map((offset) => tyingRecords(random, 100, { span: 30, offset, zeros: true }));
    const settings = { order: 'queryname', naturalOrder: 'samtools-1.16' };
    const files = writeInputs(
      at,
      random,
      inputs.map((lines) => sortedByKey(lines, settings)),
    );
    const outputs = [];
    for (const threads of [1, 3]) {
      // The MD5 makes the run wait until a worker has started.
      await tinyRun(at, { ...TINY, smallestHashedBytes: 0 }, { files, threads, order: 'queryname', md5: true });
      outputs.push(at.bytes('out/out.bam'));
    }
    expect(outputs[1].equals(outputs[0])).toBe(true);
  });
});

test.for([
  ['a merge', {}],
  ['a split', { split: true, output: '{ID}.bam' }],
  ['a sort', { sort: true }],
])('the memory of %s does not grow with its inputs', async ([, options], { at }) => {
  await forSeeds(1, async (random) => {
    const lines = sortedByKey(tyingRecords(random, 1000, { span: 1000 }));
    const bytes = bamFile(lines, GROUPED_HEADER, { blockBytes: 1400 });
    const files = ['a.bam', 'b.bam'].map((name) => at.write(name, bytes));
    const sizes = { ...TINY, sortMemoryBytes: 30_000, blockBytes: 2000 };
    const { peakBytes } = await tinyRun(at, sizes, { files, verify: true, ...options });
    // The records take more than 300,000 bytes.
    expect(peakBytes).toBeLessThan(100_000);
  });
});
