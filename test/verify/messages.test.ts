import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, readlinkSync, rmSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { mergeBam, MergeBamError } from '../../dist/index.js';
import { ExpectedIndex } from '../../dist/run/verify/expected-index.js';
import { ReadBackFile } from '../../dist/run/verify/read-back-file.js';
import { requireVerified } from '../../dist/run/verify/verify-failure.js';
import { decoded, encoded } from '../pipeline/sample-records';
import { bamHeader, packBlocks } from '../support/bgzf';
import { CONTIGS, HEADER, record, samText } from '../support/records';
import { useSizes } from '../support/sizes';
import { test } from '../support/workspace';
import { verifyTampered } from './tampering';

const GROUPED = [...HEADER, '@RG\tID:g\tSM:S', '@RG\tID:h\tSM:S'];
const reads = ['g', 'h'].map((group) =>
  record({ name: group, tags: [`RG:Z:${group}`, 'XF:f:1', 'XN:f:nan', `XZ:Z:${'a'.repeat(70)}`] }),
);
const ONE = 'Verified the output: it is in order, and its read counts, checksum and read groups match the inputs';
const twoWith = (what) =>
  `Verified the 2 outputs: each is in order and has only its own ${what}, and together they hold every input read exactly once`;
const LINES = 'Verified the header, line by line';

test.for([
  ['-o out.bam', [ONE, LINES]],
  ['-o out.bam --md5', [ONE, LINES, 'Verified the MD5 file: it matches the bytes that were read back']],
  ['-o out.bam --index', [ONE, LINES, 'Verified the index: its read counts match, and it finds 2 sampled reads']],
  [
    '-o out.bam --markDuplicates',
    [ONE, 'Verified the duplicate flags: they are on the reads that were chosen, and on no others', LINES],
  ],
  [
    '-o {ID}.bam --split --index',
    [twoWith('read groups'), LINES, 'Verified the index: its read counts match, and it finds 2 sampled reads'],
  ],
  ['-o {tag:RG}.bam --split', [twoWith('reads'), LINES]],
])('with %s, the log names the checks that were made, and no others', ([options, lines], { at }) => {
  at.sam('in.sam', reads, GROUPED);
  at.succeed(`${options} --verify --log log in.sam`);
  expect(at.text('log').match(/^Verified.*/gm)).toEqual(lines);
});

const first = (words) => `the checksum of its records differs from that of the inputs. The first difference: ${words}`;

test.for([
  ['ACGT', 'ACGA', first('the SEQ of read "h" (record 2) is "ACGT" in the input, but "ACGA" in the output')],
  ['\tXF:f:1', '', first('the XF tag of read "h" (record 2) is "XF:f:1" in the input, but absent in the output')],
  [/$/, '\tNM:i:2', first('the NM tag of read "h" (record 2) is absent in the input, but "NM:i:2" in the output')],
  [
    /XZ:Z:.*/,
    'XZ:Z:b',
    first(`the XZ tag of read "h" (record 2) is "XZ:Z:${'a'.repeat(55)}..." in the input, but "XZ:Z:b" in the output`),
  ],
  ['\t100\t0\t', '\t100\t7\t', first('the MAPQ of read "h" (record 2) is "0" in the input, but "7" in the output')],
])('a failure names the field in which %s became %j', async ([from, to, words], { at }) => {
  const run = verifyTampered(at, { files: [at.sam('in.sam', reads, GROUPED)] }, async (staged) => {
    await at.bam('other.bam', reads.with(1, reads[1].replace(from, to)), GROUPED);
    at.write(staged('out.bam'), at.bytes('other.bam'));
  });
  await expect(run).rejects.toMatchObject({
    message: `Verification of ${at.path('out.bam')} failed: ${words}. The output was not saved, so keep the input files.`,
  });
});

test('an index for another number of contigs fails', async ({ at }) => {
  await at.bam('other.bam', reads, [...GROUPED, '@SQ\tSN:more\tLN:5'], { index: true });
  const tamper = (staged) => at.write(staged('out.bam.bai'), at.bytes('other.bam.bai'));
  const run = verifyTampered(at, { files: [at.sam('in.sam', reads, GROUPED)], index: true }, tamper);
  await expect(run).rejects.toThrow('its index has 4 contigs, but its header has 3');
});

test('verification leaves no file open', async ({ at }) => {
  const files = [at.sam('in.sam', reads, GROUPED)];
  await mergeBam({ files, output: at.path('out.bam'), verify: true, threads: 1 });
  const open = readdirSync('/proc/self/fd').filter((fd) => existsSync(`/proc/self/fd/${fd}`));
  expect(open.map((fd) => readlinkSync(`/proc/self/fd/${fd}`)).join()).not.toContain(at.folder);
});

test('the MD5 covers the bytes that no other check has read', async ({ at }) => {
  useSizes();
  const contents = Buffer.alloc(2500, 'abc');
  const md5 = at.write('md5', `${createHash('md5').update(contents).digest('hex')}  x\n`);
  const file = await ReadBackFile.open('x', { output: at.write('x', contents), md5 });
  for (const position of [0, 50, 2000]) await file.readAt(new Uint8Array(100), position);
  expect(await file.checkMd5().finally(() => file.close())).toBeUndefined();
});

test('an MD5 file that cannot be read is named', async ({ at }) => {
  const tamper = (staged) => rmSync(at.path(staged('out.bam.md5')));
  const run = verifyTampered(at, { files: [at.sam('in.sam', reads, GROUPED)], md5: true }, tamper);
  await expect(run).rejects.toThrow(/Cannot read .*out\.bam\.md5/);
});

test.for(['ABORTED', 'IO_ERROR', 'SAMTOOLS_MISSING', 'CORRUPT_BLOCK'])(
  'the error %s fails the verification only if it is about the contents',
  async (code) => {
    await expect(requireVerified('x', Promise.reject(new MergeBamError(code, 'Cause')))).rejects.toMatchObject({
      code: code === 'CORRUPT_BLOCK' ? 'VERIFY_FAILED' : code,
    });
  },
);

const DIFFERS = 'failed: the checksum of its records differs from that of the inputs. The output was not saved';

test.for([
  ['a split', { split: true, output: '{ID}.bam' }, 'h.bam'],
  ['SAM text', { output: 'out.sam' }, 'out.sam'],
])('for %s, no first difference is named', async ([, { output, ...options }, name], { at }) => {
  const files = [at.sam('in.sam', reads, GROUPED)];
  const run = verifyTampered(at, { files, output: at.path(output), ...options }, async (staged) => {
    const { header, records } = await at.read(staged(name));
    const changed = records.map((line) => line.replace('ACGT', 'ACGA'));
    at.write(
      staged(name),
      readFileSync(await (options.split ? at.bam('b.bam', changed, header) : at.sam('b', changed, header))),
    );
  });
  await expect(run).rejects.toThrow(DIFFERS);
});

test('a change that SAM text cannot show is named as such', async ({ at }) => {
  const run = verifyTampered(at, { files: [at.sam('in.sam', reads, GROUPED)], level: 0 }, (staged) => {
    const plain = gunzipSync(at.bytes(staged('out.bam')));
    // The sign of a NaN is not printed.
    at.write(staged('out.bam'), packBlocks(plain.fill(0xff, plain.indexOf('XNf') + 6, plain.indexOf('XNf') + 7)));
  });
  await expect(run).rejects.toThrow('a value of read "g" (record 1) has changed by less than SAM text can show');
});

test('the sample for an index has evenly spaced reads, and the first that reach a new window', () => {
  const ends = [10, 20, 30, 40, 20_000, 20_010, 30_000, 40_000, 50_000, 50_010];
  const lines = [
    ...ends.map((end, at) => record({ position: 1 + at, cigar: `${end - at}N`, sequence: '*' })),
    record({ contig: 'chr2' }),
  ];
  const batch = decoded(encoded(...lines), {});
  const expected = new ExpectedIndex(0n, 3, 1500);
  expected.noteBlocks(packBlocks(batch.bytes), 0);
  expected.noteRecords(batch);
  expect(expected.samples.map(({ end }) => end)).toEqual([10, 20, 20_000, 20_010, 40_000, 50_000, 103]);
});

test('a header line may end in a carriage return, which SAM text cannot keep', async ({ at }) => {
  const header = bamHeader(samText([], [...HEADER, '@CO\tfrom Windows\r']), CONTIGS);
  const options = { files: [at.write('in.bam', packBlocks(header))], output: at.path('out.sam') };
  expect(await verifyTampered(at, options, () => undefined)).toContain(LINES);
});
