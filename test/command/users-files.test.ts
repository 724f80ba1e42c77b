import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { inspectFiles, mergeBam, runCohort, SamFileHeader, SamFileWriter, SamRecord } from '../../dist/index.js';
import { record } from '../support/records';
import { test } from '../support/workspace';

const BED = 'chr1\t0\t300\n';
const READ = record({ name: 'M:1:FC:1:1:1:1' });

test.for([
  ['targets.bed', BED, '--regionFile'],
  ['targets.bed.gz', gzipSync(BED), '--regionFile'],
  ['targets.txt', `track name=exons\r\n# kit 2\r\nchr1 0 300\r\n`, '--regionFile'],
  ['targets', Buffer.from(`\ufeff${BED}`, 'utf16le'), '--regionFile'],
  ['old-mac.txt', '# kit 2\rchr1\t0\t300\r', '--regionFile'],
  ['lanes.csv', 'BAM,ID,SM\n', 'a table'],
  ['lanes.txt', '\ufeffID  SM  BAM\r\n1   S   a.sam\r\n', 'a table'],
  ['cohort.txt', 'S1 runs/a.bam\n', 'a table'],
  ['depths.txt', 'sample\tdepth\nS1\t30.5\n', 'a table'],
  ['fenced.txt', '```tsv\nold\tnew\n1\tchr1\n```\n', 'a table'],
  ['fenced-targets.txt', `\`\`\`\n${BED}\`\`\`\n`, '--regionFile'],
  ['titled.txt', 'Contig names, 2024\n\n1;chr1\n2;chr2\n', 'a table'],
  ['names.txt', Buffer.from('\ufeffold  new\n1    chr1\n', 'utf16le').swap16(), 'a table'],
  ['aligned.txt', 'S1  a.bam  KCG\n', 'a table'],
  ['regions.txt', 'chr1:1-500\n', 'a table'],
  ['genome', '>chr1 first\nACGTN\nACG\n', 'a FASTA file'],
  ['genome.fa.fai', 'chr1\t8\t6\t5\t6\n', 'an index'],
  ['calls.txt', '##fileformat=VCFv4.2\n', 'a VCF file'],
  ['reads.txt', '@r 1\nACGT\n+\nIIII\n', 'a FASTQ file'],
  ['index', 'BAI\x01\0\0\0\0', 'an index'],
  ['other.crai', gzipSync('0\t1\t4\t26\t9\t80\n'), 'an index'],
  ['reads.log', `${READ}\n`, 'contains reads'],
])('neither a log nor a report replaces %s', async ([name, contents, words], { at }) => {
  const [input, path] = [at.sam('a.sam', [READ]), at.write(name, contents)];
  const cohort = { config: at.write('c.tsv', 'S\ta.sam\n'), outDir: at.path('out'), threads: 1 };
  const refusal = { code: 'WOULD_OVERWRITE', message: expect.stringContaining(words) };
  for (const option of ['log', 'report']) {
    expect(await at.failureOf(['a.sam', 'a.sam'], 'm.bam', { [option]: path })).toMatchObject(refusal);
    await expect(runCohort({ ...cohort, [option]: path })).rejects.toMatchObject(refusal);
  }
  await expect(inspectFiles({ inputs: [input], report: path })).rejects.toMatchObject(refusal);
  expect(at.bytes(name)).toEqual(Buffer.from(contents));
});

test.for([
  ['notes.txt', 'Merged a.bam and b.bam on Monday.\nAsk about lane 3.\n'],
  ['python.txt', '2024-01-31 10:00:00,123 started\n2024-01-31 10:05:00,456 finished\n'],
  ['run.log', '10:00\tstarted\n10:05\tfinished\n'],
  ['run.tsv', 'Input list file : a.bam, b.bam\n'],
  ['report.tsv', '{\n  "reportVersion": 1\n}\n'],
  ['other.json', '{"BAM": "a.bam", "ID": 1}\n'],
  ['empty.bed', ''],
])('a log replaces %s', async ([name, contents], { at }) => {
  at.sam('a.sam', [READ]);
  expect(await at.failureOf(['a.sam', 'a.sam'], 'm.bam', { log: at.write(name, contents) })).toBeUndefined();
  expect(at.text(name)).toContain('Finished writing 2 records');
});

test('a named index replaces an earlier one, but neither that of an input nor other data', async ({ at }) => {
  await at.bam('a.bam', [READ], undefined, { index: true });
  const before = at.bytes('a.bam.bai');
  const merge = (indexFile, overwrite) => at.failureOf(['a.bam', 'a.bam'], 'm.bam', { indexFile, overwrite });
  expect((await merge(at.path('a.bam.bai'), true)).message).toContain("would overwrite an input's index");
  expect((await merge(at.write('targets.bed', BED))).message).toContain('which looks like a BED file');
  expect([at.bytes('a.bam.bai'), at.text('targets.bed')]).toEqual([before, BED]);
  expect(await merge(at.path('targets.bed'), true)).toBeUndefined();
  for (const name of ['index', 'index', 'i.csi', 'i.csi']) expect(await merge(at.path(name))).toBeUndefined();
});

test.for([
  ['{ID}.bam', undefined, 'To write a file for each ID, add --split'],
  ['m.bam', 'mistyped.bed', 'use --regionFile'],
])('the output %s with the log %s is written, with a warning', async ([output, log, words], { at }) => {
  const files = [at.sam('a.sam', [READ])];
  const { warnings } = await mergeBam({ files, output: at.path(output), log: log && at.path(log), threads: 1 });
  expect(warnings).toEqual([expect.stringContaining(words)]);
  expect((await at.read(output)).records).toEqual([READ]);
});

test('a pattern cannot undo its field with ..', async ({ at }) => {
  const output = `${at.folder}/{SM}/../m.bam`;
  const run = mergeBam({ files: [at.sam('a.sam', [READ])], output, split: true, threads: 1 });
  await expect(run).rejects.toThrow('cannot have .. after a field');
});

test('U in SEQ becomes T, in a file and in the library', async ({ at }) => {
  at.sam('a.sam', [record({ sequence: 'AUuG' })]);
  expect((await at.read('a.sam')).records[0].split('\t')[9]).toBe('ATTG');
  expect(new SamRecord(new SamFileHeader(), { name: 'r', sequence: 'UACGu' }).sequence).toBe('TACGT');
});

test('writes that are awaited together cause no process warning', async ({ at }) => {
  const warnings = [];
  const note = (warning) => warnings.push(warning.name);
  process.on('warning', note);
  const writer = await SamFileWriter.open(at.path('m.sam'), new SamFileHeader(), { threads: 1 });
  const long = new SamRecord(new SamFileHeader(), { name: 'r', sequence: 'ACGT'.repeat(5000) });
  await Promise.all(Array.from({ length: 400 }, () => writer.write(long)));
  await writer.close();
  process.off('warning', note);
  expect(warnings).toEqual([]);
  expect(at.text('m.sam').match(/^r\t/gm)).toHaveLength(400);
});
