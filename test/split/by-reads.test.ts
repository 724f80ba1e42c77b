// Splits by a tag or by contig, whose outputs are not known in advance.
import { expect } from 'vitest';
import { LIMITS } from '../../dist/base/support/limits.js';
import { mergeBam } from '../../dist/index.js';
import {
  bamFile,
  forSeeds,
  GROUPED_HEADER,
  randomSizes,
  SAMPLES,
  tyingRecords,
  writeInputs,
} from '../support/generators';
import { readAt, writeCram } from '../support/genome';
import { modelMerge, modelSort, sortedByKey } from '../support/model';
import { CONTIGS, fieldsOf, HEADER, record, SORTED, sequenceLines, tagOf } from '../support/records';
import { TINY } from '../support/sizes';
import { tinyRun } from '../support/tiny-run';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';
import { verifyTampered } from '../verify/tampering';

const FIELDS = {
  '{tag:XV}': (line) => tagOf(line, 'XV') ?? 'untagged',
  '{contig}': (line) => fieldsOf(line).contig.replace('*', 'unplaced'),
  '{SM}': (line) => SAMPLES[tagOf(line, 'RG')],
};

const withTags = (...tags) => tags.map((tag, index) => record({ name: `r${index}`, tags: tag ? [tag] : [] }));
const split = (at, reads, pattern, options = {}) =>
  mergeBam({
    files: [at.sam('in.sam', reads)],
    output: at.path(`out/${pattern}`),
    split: true,
    verify: true,
    threads: 1,
    ...options,
  });

async function namesByOutput(at) {
  const outputs = {};
  for (const name of at.names('out'))
    outputs[name] = (await at.read(`out/${name}`)).records.map((line) => fieldsOf(line).name).join();
  return outputs;
}

test('each read goes to the output of its values, in order, wherever the ranges end', async ({ at }) => {
  await forSeeds(12, async (random) => {
    const output = `${random.pick(['{tag:XV}', '{contig}', '{contig}.{tag:XV}', '{SM}.{tag:XV}', '{contig}.{SM}'])}.bam`;
    const inputs = ['a', 'b'].map((label) => sortedByKey(tyingRecords(random, 40, { label, span: 3 })));
    const sort = random.chance(0.3);
    const options = { files: writeInputs(at, random, inputs), output, split: true, sort, index: true, verify: true };
    const { outputs } = await tinyRun(at, randomSizes(random), options);
    const expected = {};
    for (const line of sort ? modelSort(inputs.flat()) : modelMerge(inputs))
      (expected[output.replace(/\{.*?\}/g, (field) => FIELDS[field](line))] ??= []).push(line);
    expect(outputs.map(({ path }) => path.split('/').at(-1)).sort()).toEqual(Object.keys(expected).sort());
    for (const [name, lines] of Object.entries(expected)) expect((await at.read(`out/${name}`)).records).toEqual(lines);
  });
});

test('a split by contig copies blocks', async ({ at }) => {
  const reads = Object.keys(CONTIGS).flatMap((contig) =>
    Array.from({ length: 80 }, (_, at) => record({ contig, position: at + 1, cigar: '60M', sequence: 'A'.repeat(60) })),
  );
  const files = [at.write('in.bam', bamFile(reads, HEADER))];
  const sizes = { ...TINY, chunkBytes: 5000, rangeBytes: 5000 };
  const { outputs } = await tinyRun(at, sizes, {
    files,
    split: true,
    output: '{contig}.bam',
    index: true,
    verify: true,
  });
  for (const { copiedBlocks } of outputs) expect(copiedBlocks).toBeGreaterThan(8);
  expect((await at.read('out/chr2.bam')).records).toEqual(reads.slice(80, 160));
});

test('a value of any type becomes a safe part of one file name', async ({ at }) => {
  const tags = ['XV:i:1', 'XV:Z:1', 'XV:A:1', 'XV:f:0.1', 'XV:Z:../a', 'XV:Z:x##idx##y', 'XV:Z:', 'XV:H:1A', 'XV:i:-2'];
  await split(at, withTags(...tags), '{tag:XV}.sam');
  expect(await namesByOutput(at)).toEqual({
    '1.sam': 'r0,r1,r2',
    '0.1.sam': 'r3',
    '%2E.%2Fa.sam': 'r4',
    'x%23%23idx%23%23y.sam': 'r5',
    '%00.sam': 'r6',
    '1A.sam': 'r7',
    '%2D2.sam': 'r8',
  });
});

test.for([
  [['XV:Z:untagged', ''], /"untagged" for \{tag:XV\} would share .*untagged.bam with the reads that have none/],
  [['', 'XV:Z:Untagged'], /would share/],
  [['XV:B:c,1'], /is an array/],
])('the tags %j are refused, and nothing is left', async ([tags, message], { at }) => {
  await expect(split(at, withTags(...tags), '{tag:XV}.bam')).rejects.toThrow(message);
  expect(at.names('out')).toEqual([]);
});

test('too many outputs are refused when they are seen, and nothing is left', async ({ at }) => {
  const usual = LIMITS.splitOutputs;
  LIMITS.splitOutputs = 3;
  try {
    await split(at, withTags('XV:i:1', 'XV:i:2', 'XV:i:3'), 'a/{tag:XV}.bam');
    const failure = split(at, withTags('XV:i:1', 'XV:i:2', 'XV:i:3', ''), '{tag:XV}/x.bam');
    await expect(failure).rejects.toThrow(/more than 3 files.*--splitTable/);
    expect(at.names('out')).toEqual(['a']);
  } finally {
    LIMITS.splitOutputs = usual;
  }
});

test('an existing output or an input is never replaced by one that the reads ask for', async ({ at }) => {
  at.write('out/2.bam', 'old');
  await expect(split(at, withTags('XV:i:1', 'XV:i:2'), '{tag:XV}.bam')).rejects.toThrow('2.bam already exists');
  await expect(split(at, withTags('XV:Z:in'), '../{tag:XV}.sam', { overwrite: true })).rejects.toThrow('the input');
  expect([at.names('out'), at.text('out/2.bam')]).toEqual([['2.bam'], 'old']);
});

const CELLS = withTags('CB:Z:AA-1', 'CB:Z:CC-1', 'CB:Z:GG-1', 'CB:Z:TT-1', '');

test.for([
  'AA-1\tT cell\nCC-1\t0\nGG-1\tT cell\n',
  'Barcode,Cluster\r\nAA-1,T cell\r\nCC-1,0\r\n\r\nGG-1,T cell\r\nTT-1,\r\n',
  'My clusters, by hand, on Monday\n"";"x"\n"AA-1";"T cell"\n"CC-1";"0"\n"GG-1";"T cell"\n"AA-1";"T cell"\n',
  '"","barcode","cluster"\n"1","AA-1","T cell"\n"2","CC-1",0\n"3","GG-1","T cell"\n',
  '"x"\n"AA-1" "T cell"\n"CC-1" "0"\n"GG-1" "T cell"\n',
])('the table %j puts cells into clusters', async (table, { at }) => {
  await split(at, CELLS, '{tag:CB}.sam', { splitTable: at.write('table', table) });
  expect(await namesByOutput(at)).toEqual({
    'T cell.sam': 'r0,r2',
    '0.sam': 'r1',
    'other.sam': 'r3',
    'untagged.sam': 'r4',
  });
});

test.for(['A,C\tone two\n', '"A,C",one two\n'])('a value in the table %j has a comma', async (table, { at }) => {
  await split(at, withTags('CB:Z:A,C'), '{tag:CB}.sam', { splitTable: at.write('table', table) });
  expect(await namesByOutput(at)).toEqual({ 'one two.sam': 'r0' });
});

test.for([
  ['AA-1,1\nAA-1,2\n', /row 2: "AA-1" has another name/],
  ['AA-1\nCC-1\n', /no row with exactly two cells/],
  ['AA-1,1,x\nCC-1,2,y\n', /no row with exactly two cells|3 cells/],
  ['AA-1,1,x\nCC-1,2\nGG-1,2\n', /row 1: it has 3 cells/],
  ['cell,type,note\nAA-1,T cell,x\nCC-1,B cell,y\n', /row 2: it has 3 cells, .* Remove the others, and quote/],
  ['AA-1,other\n', /would share .*other.sam with the reads whose value is not listed/],
])('the table %j is refused', async ([table, message], { at }) => {
  await expect(split(at, CELLS, '{tag:CB}.sam', { splitTable: at.write('table', table) })).rejects.toThrow(message);
});

test.for([
  ['{tag:CB}.sam', 'AA,1\n', 'No read has a value that is listed'],
  ['{tag:cb}.sam', undefined, 'No read has a value for {tag:cb}'],
])('%s with the table %j gets a warning', async ([pattern, table, warning], { at }) => {
  const { warnings } = await split(at, CELLS, pattern, { splitTable: table && at.write('table', table) });
  expect(warnings).toEqual([expect.stringContaining(warning)]);
});

test.skipIf(!hasSamtools)('a pipe of CRAM is split by species into CRAM', async ({ at }) => {
  const reads = [readAt('chr1', 5), readAt('chr2', 5)];
  writeCram(at, 'in.cram', reads);
  at.write('species.csv', 'chr1,human\n');
  const options = "--split --splitTable species.csv --reference ref.fa --index --verify -o 'out/{contig}.cram'";
  expect(at.shell(`cat in.cram | mergeBam ${options} -`)).toMatchObject({ status: 0 });
  for (const [index, name] of ['human', 'other'].entries())
    expect((await at.read(`out/${name}.cram`, { reference: at.path('ref.fa') })).records).toEqual([
      expect.stringContaining(reads[index]),
    ]);
});

test('verification catches reads that are in the wrong outputs', async ({ at }) => {
  const options = {
    files: [at.sam('in.sam', withTags('HP:i:1', 'HP:i:2'))],
    split: true,
    output: at.path('{tag:HP}.bam'),
  };
  const verifying = verifyTampered(at, options, (staged) => {
    const [one, two] = ['1.bam', '2.bam'].map((name) => at.bytes(staged(name)));
    at.write(staged('1.bam'), two);
    at.write(staged('2.bam'), one);
  });
  await expect(verifying).rejects.toThrow('belongs in another output');
});

test('a rerun removes the hidden files of a killed split', async ({ at }) => {
  const header = [SORTED, ...sequenceLines(), ...GROUPED_HEADER.filter((line) => line.startsWith('@RG'))];
  const args = ['--split', '--index', '-o', 'out/{SM}/reads.bam'];
  const child = at.start([...args, '-']);
  child.stdin.write(
    [...header, ...withTags('RG:Z:a')].map((line) => `${line}\n`).join('') + `${withTags('RG:Z:a')[0]}\n`.repeat(5000),
  );
  await expect.poll(() => at.has('out/S3') && at.names('out/S3').length, { timeout: 20_000 }).toBe(2);
  child.kill('SIGKILL');
  await new Promise((resolve) => child.on('close', resolve));
  at.sam('in.sam', withTags('RG:Z:a'), header.slice(0, -3));
  at.succeed([...args, 'in.sam']);
  expect([at.names('out/S1'), at.has('out/S3')]).toEqual([['reads.bam', 'reads.bam.bai'], false]);
});
