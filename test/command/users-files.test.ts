import { gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { inspectFiles, runCohort, SamFileHeader, SamFileWriter, SamRecord } from '../../dist/index.js';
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
