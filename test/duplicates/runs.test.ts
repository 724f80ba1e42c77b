// Duplicate marking together with the other features, and what guards it.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { mergeBam, mergeRecords } from '../../dist/index.js';
import { Duplicates } from '../../dist/pipeline/duplicates/duplicates.js';
import { WaitingRoom } from '../../dist/pipeline/duplicates/waiting-room.js';
import { ScratchFolder } from '../../dist/pipeline/sort/scratch-folder.js';
import { hashBytes } from '../../dist/pipeline/summaries/summaries.js';
import { GENOME_HEADER, readAt, writeCram } from '../support/genome';
import { modelSort } from '../support/model';
import { seededRandom } from '../support/random';
import { CONTIGS, fieldsOf, HEADER, record, splitSam, tagOf } from '../support/records';
import { commandWithSizes, TINY, useSizes } from '../support/sizes';
import { tinyRun } from '../support/tiny-run';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';
import { verifyTampered } from '../verify/tampering';
import { crowdedReads, GROUPS, headerOf } from './crowded-reads';
import { modelMarking } from './model';

const MODEL = { contigs: Object.keys(CONTIGS), libraryOf: (id) => GROUPS[id].join(' ') };
const CROWDED = modelSort(crowdedReads(seededRandom(1), 80));
const MARKED = modelMarking(CROWDED, MODEL).lines;

const single = (name, quality, ...tags) => record({ name, qualities: quality.repeat(4), tags });
const isMarked = (line) => (fieldsOf(line).flag & 1024) !== 0;
const markedNames = (lines) => lines.filter(isMarked).map((line) => fieldsOf(line).name);
const mark = (at, files, options = {}) =>
  mergeBam({ files, output: at.path('out.bam'), markDuplicates: true, verify: true, threads: 1, ...options });
const markedIn = async (at, name = 'out.bam') => markedNames((await at.read(name)).records);
const rowsOf = (text) =>
  text
    .split('\n')
    .filter((line) => /^[^#]/.test(line))
    .map((line) => line.split('\t'));

test('a pipe is marked as a file is, and nothing is written beside standard output', ({ at }) => {
  at.sam('in.sam', CROWDED, headerOf());
  const options = commandWithSizes(at, { ...TINY, sortMemoryBytes: 5000 });
  const { stdout, status } = at.shell('cat in.sam | mergeBam --markDuplicates --tmpDir . -o - -', options);
  expect([status, splitSam(stdout).records]).toEqual([0, MARKED]);
  expect(at.names()).toEqual(['.sizes.cjs', 'in.sam']);
});

test.for([false, true])('mergeRecords gives the same records, with removeDuplicates %s', async (removes, { at }) => {
  useSizes();
  const files = [at.sam('in.sam', CROWDED, headerOf())];
  const lines = [];
  for await (const read of await mergeRecords({ files, markDuplicates: true, removeDuplicates: removes, threads: 1 }))
    lines.push(String(read));
  expect(lines).toEqual(MARKED.filter((line) => !removes || !isMarked(line)));
});

test.skipIf(!hasSamtools)('CRAM is decoded, and no container keeps its old flags', async ({ at }) => {
  const copy = (name, quality, flag) => readAt('chr1', 5, { name, flag, qualities: quality.repeat(20) });
  writeCram(at, 'in.cram', [copy('best', 'I', 1024), copy('worse', '5', 0)], 'version=3.0', GENOME_HEADER);
  const reference = at.path('ref.fa');
  await mark(at, [at.path('in.cram')], { output: at.path('out.cram'), reference, index: true });
  expect(markedNames((await at.read('out.cram', { reference })).records)).toEqual(['worse']);
});

test('a split marks before it divides, and each output has its own libraries and counts', async ({ at }) => {
  const files = [at.sam('in.sam', CROWDED, headerOf())];
  await tinyRun(at, TINY, { files, markDuplicates: true, split: true, output: '{SM}.bam', qc: true, verify: true });
  for (const [sample, libraries] of Object.entries({ S: ['L1', 'L2'], T: ['L1'] })) {
    const own = MARKED.filter((line) => GROUPS[tagOf(line, 'RG')][0] === sample);
    expect((await at.read(`out/${sample}.bam`)).records).toEqual(own);
    const rows = rowsOf(at.text(`out/${sample}.bam.duplicate_metrics`)).filter(([name]) => /^L\d/.test(name));
    expect(rows.map(([name]) => name)).toEqual(libraries);
    const [, passed, failed] = /(\d+) \+ (\d+) duplicates/.exec(at.text(`out/${sample}.bam.flagstat`));
    expect(Number(passed) + Number(failed)).toBe(markedNames(own).length);
  }
});

test.for([
  ['one library', 'L\tS', 'L\tS', ['b']],
  ['two libraries', 'L\tS', 'M\tS', []],
  ['two samples with one library name', 'L\tS', 'L\tT', []],
  ['two samples without libraries', '\tS', '\tT', []],
])('the libraries are those of the list: %s', async ([, first, second, marked], { at }) => {
  at.sam('a.sam', [single('a', 'I')]);
  at.sam('b.sam', [single('b', '5')]);
  const list = at.write('rg.tsv', `BAM\tID\tLB\tSM\na.sam\t1\t${first}\nb.sam\t2\t${second}\n`);
  await mark(at, undefined, { list });
  expect(await markedIn(at)).toEqual(marked);
});

test.for([{}, { sort: true }])(
  'flowcell-lane mode marks across lanes, within each kept library (%j)',
  async (options, { at }) => {
    const header = [...HEADER, '@RG\tID:x\tLB:X', '@RG\tID:y\tLB:Y'];
    const reads = [
      single('M:1:FC:1:1:1:1', 'I', 'RG:Z:x'),
      single('M:1:FC:2:1:1:1', '5', 'RG:Z:x'),
      single('M:1:FC:3:1:1:1', '5', 'RG:Z:y'),
    ];
    const lanes = { mode: 'flowcell-lane', sample: 'S', keepLibraries: true, ...options };
    const { duplicates } = await mark(at, [at.sam('in.sam', reads, header)], lanes);
    expect(await markedIn(at)).toEqual(['M:1:FC:2:1:1:1']);
    expect(duplicates.libraries.map(({ library, unpairedReads }) => [library, unpairedReads])).toEqual([
      ['X', 2],
      ['Y', 1],
    ]);
  },
);

test('reads without a read group are of the only sample, and a library without reads has a row', async ({ at }) => {
  const header = [...HEADER, '@RG\tID:g\tSM:S', '@RG\tID:empty\tSM:S\tLB:L'];
  const { duplicates } = await mark(at, [at.sam('in.sam', [single('a', 'I', 'RG:Z:g'), single('b', '5')], header)]);
  expect(duplicates.libraries).toMatchObject([
    { library: 'L', unpairedReads: 0, duplicateRate: 0 },
    { library: undefined, sample: 'S', unpairedDuplicates: 1, duplicateRate: 50 },
  ]);
});

test('with two samples, reads without a read group are of neither', async ({ at }) => {
  const header = [...HEADER, '@RG\tID:g\tSM:S', '@RG\tID:h\tSM:T'];
  await mark(at, [
    at.sam('in.sam', [single('a', 'I', 'RG:Z:g'), single('b', 'I', 'RG:Z:h'), single('c', '5')], header),
  ]);
  expect(await markedIn(at)).toEqual([]);
});

test.for([0, 1])('names that share word %i of their hash are not mates', async (word, { at }) => {
  const [hash, seen] = [new Int32Array(2), new Map()];
  let names;
  for (let number = 0; !names; number++) {
    const bytes = Uint8Array.from(Buffer.from(`read-${number * 7919}`));
    hashBytes(new DataView(bytes.buffer), 0, bytes.length, hash, 0);
    // The last bits of the second word choose the slot, which the two names must share too.
    const key = `${hash[word]} ${hash[1] & 15}`;
    if (seen.has(key)) names = [seen.get(key), number].map((each) => `read-${each * 7919}`);
    seen.set(key, number);
  }
  const read = (name, flag, qualities) =>
    record({ name, flag, position: flag === 99 ? 100 : 200, mate: '=', matePosition: 150, qualities });
  const lines = [
    read('best', 99, 'IIII'),
    read(names[0], 99, '5555'),
    read('best', 147, 'IIII'),
    read(names[1], 147, '5555'),
  ];
  await mark(at, [at.sam('in.sam', lines)]);
  expect(await markedIn(at)).toEqual([]);
});

test('UMIs count as the output has them, and a missing one gets a warning', async ({ at }) => {
  const files = [
    at.sam('1.sam', [single('a', 'I', 'CB:Z:AC-1'), single('b', '5', 'CB:Z:AC-2')]),
    at.sam('2.sam', [single('c', '5', 'CB:Z:AC-1'), single('d', '5')]),
  ];
  const { warnings } = await mark(at, files, { umiTag: 'CB', barcodeSuffix: true });
  expect(await markedIn(at)).toEqual(['b']);
  expect(warnings).toContainEqual(expect.stringContaining('The CB tag is missing in 1 of 4 mapped reads'));
});

test('numbers are UMIs too', async ({ at }) => {
  const reads = [single('a', 'I', 'MI:i:1'), single('b', '5', 'MI:i:1'), single('c', '5', 'MI:i:0'), single('d', '5')];
  await mark(at, [at.sam('in.sam', reads)], { umiTag: 'MI' });
  expect(await markedIn(at)).toEqual(['b']);
});

test('the metrics have the columns, the estimate and the histogram of Picard', async ({ at }) => {
  const pair = (place, position) => [
    record({ name: `M:1:FC:1:${place}`, flag: 99, position, mate: '=', matePosition: 900 }),
    record({ name: `M:1:FC:1:${place}`, flag: 147, position: 900, mate: '=', matePosition: position }),
  ];
  const pairs = [pair('1:10:10', 1), pair('1:20:20', 1), pair('2:10:10', 1), pair('3:1:1', 2), pair('4:1:1', 3)];
  const lines = [];
  await mark(at, [at.sam('in.sam', pairs.flat())], {
    sort: true,
    duplicateMetrics: at.path('m.txt'),
    onLog: (line) => lines.push(line),
  });
  const [names, figures, bins, first, second, third] = rowsOf(at.text('m.txt'));
  expect([names.length, names[0], names.at(-1)]).toEqual([10, 'LIBRARY', 'ESTIMATED_LIBRARY_SIZE']);
  expect(figures).toEqual(['Unknown Library', '0', '5', '0', '0', '0', '2', '1', '0.4', '6']);
  expect(bins).toEqual(['BIN', 'CoverageMult', 'all_sets', 'optical_sets', 'non_optical_sets']);
  expect([first, second, third].map((row) => row.slice(2).join())).toEqual(['2,0,2', '0,1,1', '1,0,0']);
  expect(lines.join('\n')).toMatch(/4 +2 +40.00%\nMarked 4 duplicate records/);
  expect(at.has('out.bam.duplicate_metrics')).toBe(false);
});

test('the metrics may get their usual name but never replace data, and they go when the output is replaced', async ({
  at,
}) => {
  const files = [at.sam('in.sam', [single('a', 'I')])];
  await at.bam('other.bam', []);
  for (const name of ['in.sam', 'other.bam', 'out.bam'])
    await expect(mark(at, files, { duplicateMetrics: at.path(name) })).rejects.toMatchObject({
      code: 'WOULD_OVERWRITE',
    });
  await mark(at, files, { duplicateMetrics: at.path('out.bam.duplicate_metrics') });
  expect(at.has('out.bam.duplicate_metrics')).toBe(true);
  await mark(at, files, { markDuplicates: false, overwrite: true });
  expect(at.has('out.bam.duplicate_metrics')).toBe(false);
});

test.for([
  ['--markDuplicates --shard 1/2', 'the step that gathers'],
  ['--markDuplicates --sort --order queryname', 'writes coordinate order'],
  ['--removeDuplicates', 'needs --markDuplicates'],
  ['--markDuplicates --umiTag RXX', 'two characters'],
  ['--markDuplicates --umiTag RX --removeTags RX', 'would remove first'],
])('%s is refused', ([options, words], { at }) => {
  at.sam('in.sam', []);
  expect(at.refuse(`${options} -o out.bam in.sam`, 2)).toContain(words);
});

test('regions get a warning', async ({ at }) => {
  const { warnings } = await mark(at, [at.sam('in.sam', [single('a', 'I')])], { regions: ['chr1'] });
  expect(warnings).toEqual([expect.stringContaining('only among the reads of the regions')]);
});

test.for([
  ['a flag on the wrong read', [1024, 0], 'not those that were chosen'],
  ['a lost flag', [0, 0], 'not those that were chosen'],
  ['another flag that has changed', [0, 1040], 'differ'],
])('verification catches %s', async ([, flags, words], { at }) => {
  const reads = (own) =>
    ['I', '5'].map((quality, at) => record({ name: `r${at}`, flag: own[at], qualities: quality.repeat(4) }));
  const verifying = verifyTampered(
    at,
    { files: [at.sam('in.sam', reads([0, 0]))], markDuplicates: true },
    async (staged) => {
      await at.bam('other.bam', reads(flags));
      at.write(staged('out.bam'), at.bytes('other.bam'));
    },
  );
  await expect(verifying).rejects.toMatchObject({ code: 'VERIFY_FAILED', message: expect.stringContaining(words) });
});

test('a run fails if the second pass flags other reads than the first chose', async ({ at }) => {
  vi.spyOn(Duplicates.prototype, 'among').mockReturnValue(Int32Array.of(0));
  const marking = mark(at, [at.sam('in.sam', [single('a', 'I'), single('b', '5')])], { verify: false });
  await expect(marking).rejects.toThrow('changed between its two readings');
  expect(at.names()).toEqual(['in.sam']);
});

/** A room with 300 summaries in 40 hashes, whose first words count up. Gives its parts as pairs of that number and the hash. */
async function partsOfRoom(at, mostBytes, beforeReading = () => undefined) {
  useSizes({ waitingSummaryBytes: 1000, rangeBytes: 2000, largestGatheredWriteBytes: 500 });
  const folder = new ScratchFolder(at.path('out.bam'));
  const room = new WaitingRoom(folder, mostBytes);
  try {
    for (let number = 0; number < 300; number++) {
      const summary = new Int32Array(16).fill(number, 0, 1).fill((((number % 40) * 0x0f00_0080) & ~0xff) | 0, 13, 14);
      await room.add(new Uint8Array(summary.buffer));
    }
    beforeReading();
    const parts = [];
    for await (const part of room.parts()) {
      const words = new Int32Array(part.slice().buffer);
      parts.push(Array.from({ length: words.length / 16 }, (_, index) => words[16 * index]));
    }
    return parts;
  } finally {
    await folder.close();
  }
}

test.for([640, 100_000])('waiting summaries come back whole, in parts of up to %i bytes', async (mostBytes, { at }) => {
  const parts = await partsOfRoom(at, mostBytes);
  expect(parts.flat().sort((a, b) => a - b)).toEqual([...Array(300).keys()]);
  expect(Math.max(...parts.map(({ length }) => 64 * length))).toBeLessThanOrEqual(Math.min(mostBytes, 2000));
  for (let hash = 0; hash < 40; hash++) {
    const own = parts.map((part) => part.filter((number) => number % 40 === hash)).filter(({ length }) => length > 0);
    expect(own).toEqual([own[0].toSorted((a, b) => a - b)]);
  }
});

test.for([
  ['contents', 40, 7, /CRC/],
  ['header', 0, 7, /has no valid header/],
  ['size', 17, 0xff, /has no valid header/],
])('a temporary file with a damaged %s stops the run', async ([, offset, byte, message], { at }) => {
  const damage = () => {
    const folder = at.path(at.names()[0]);
    const file = join(folder, readdirSync(folder)[0]);
    writeFileSync(file, readFileSync(file).fill(byte, offset, offset + 1));
  };
  await expect(partsOfRoom(at, 100_000, damage)).rejects.toThrow(message);
});
