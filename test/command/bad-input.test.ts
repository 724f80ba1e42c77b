import { rmSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { bamHeader, dissectBam, int32, packBlocks } from '../support/bgzf';
import { buildRecords, CONTIGS, HEADER, record, samText } from '../support/records';
import { isThorough } from '../support/thorough';
import { test } from '../support/workspace';

const records = buildRecords(1, 6);
/** The distance between the bytes that are damaged. An odd one reaches each of the eight bits in turn. */
const STEP = isThorough ? 1 : 7;

async function smallBam(at) {
  at.sam('none.sam', []);
  await at.bam('good.bam', records);
  return packBlocks(gunzipSync(at.bytes('good.bam')), 500);
}

async function expectRefused(at, contents, pattern = /bad/) {
  at.write('bad', contents);
  const error = await at.failureOf(['bad', 'none.sam']);
  expect(error?.message).toContain(at.path('bad'));
  expect(error.message).toMatch(pattern);
  expect(error.code).not.toBe('INTERNAL');
  expect(at.has('out.bam')).toBe(false);
}

test('a BAM or gzip file that is cut at any byte is refused', async ({ at }) => {
  for (const whole of [await smallBam(at), gzipSync(samText(records))]) {
    for (let length = 0; length < whole.length; length += STEP) await expectRefused(at, whole.subarray(0, length));
  }
});

test('a flipped bit is refused, or lies where it changes nothing', async ({ at }) => {
  const whole = await smallBam(at);
  let refused = 0;
  for (let byte = 0; byte < whole.length; byte += STEP) {
    at.write(
      'bad',
      whole.map((value, index) => (index === byte ? value ^ (1 << (byte % 8)) : value)),
    );
    const error = await at.failureOf(['bad', 'none.sam'], 'out.sam');
    if (error) refused++;
    if (error) expect(error.message).toContain(at.path('bad'));
    else expect(at.text('out.sam')).toBe(samText(records));
    rmSync(at.path('out.sam'), { force: true });
  }
  expect(refused).toBeGreaterThan((0.95 * whole.length) / STEP);
});

test('a missing EOF marker is refused in a file and in a pipe, unless --ignoreEOF is given', async ({ at }) => {
  const input = (await smallBam(at)).subarray(0, -28);
  at.write('old.bam', input);
  expect(at.refuse('-i old.bam -i none.sam -o x.bam')).toMatch(/old\.bam: .*--ignoreEOF/);
  expect(at.refuse('-i - -i none.sam -o x.bam', 1, { input })).toMatch(/standard input: .*--ignoreEOF/);
  expect(at.merged('-i old.bam -i none.sam --ignoreEOF').records).toEqual(records);
  at.write('cut.bam', packBlocks(gunzipSync(input).subarray(0, -9)).subarray(0, -28));
  expect(at.refuse('-i cut.bam -i none.sam -o x.bam --ignoreEOF')).toContain('cut.bam, record 6');
});

test.for([
  ['', /is empty/],
  ['@read1\nACGT\n+\nFFFF\n', /FASTQ/],
  [gzipSync('@read1\nACGT\n+\nFFFF\n'), /FASTQ/],
  ['<!DOCTYPE html><h1>404</h1>', /HTML/],
  [packBlocks(Buffer.concat([Buffer.from('BAM\x01'), int32(2 ** 31 - 1)])), /claims 2147483647 bytes/],
  [packBlocks(Buffer.concat([Buffer.from('BAM\x01'), int32(0, 2 ** 30)])), /claims 1073741824 contigs/],
  [packBlocks(bamHeader('@SQ\tSN:chr1\tLN:5\n', CONTIGS)), /does not match the file's own reference list/],
])('what is no alignment file is named for what it is: %#', async ([contents, pattern], { at }) => {
  at.sam('none.sam', []);
  await expectRefused(at, contents, pattern);
});

test.for([
  ['size', 0, int32(2 ** 30), /size is given as 1073741824 bytes/],
  ['contig', 4, int32(3), /reference ID is 3, but the header lists 3/],
  ['position', 8, int32(-7), /its POS -6 is out of range/],
  ['mate position', 28, int32(-7), /its PNEXT -6 is out of range/],
  ['sequence length', 20, int32(2 ** 20), /do not fit its size/],
  ["mate's contig", 24, int32(-2), /mate reference ID is -2/],
  ["name's end", 40, Buffer.from('x'), /does not end in a NUL/],
  ['CIGAR length', 41, int32(5 << 4), /CIGAR covers 5 bases, but its sequence has 4/],
  ['CIGAR operation', 41, int32((4 << 4) | 9), /unknown operation 9/],
  ["tag's type", 53, Buffer.from('?'), /"XZ" has the unknown type/],
  ["tag's end", 56, Buffer.from('x'), /"XZ" runs past/],
])('a BAM record with a wrong %s is refused, with its number', async ([, offset, bytes, pattern], { at }) => {
  at.sam('none.sam', []);
  await at.bam('good.bam', [record({ tags: ['XZ:Z:ab'] })]);
  const {
    header,
    records: [good],
  } = dissectBam(at.bytes('good.bam'));
  const bad = Buffer.from(good);
  bad.set(bytes, offset);
  await expectRefused(
    at,
    packBlocks(Buffer.concat([header, good, bad, good])),
    new RegExp(`record 2.*${pattern.source}`),
  );
});

test.for([
  [{ name: 'n'.repeat(255) }, /QNAME/],
  [{ flag: 65536 }, /FLAG "65536"/],
  [{ contig: 'chr9' }, /RNAME "chr9"/],
  [{ position: 2 ** 31 }, /POS/],
  [{ mapq: 256 }, /MAPQ/],
  [{ cigar: '4Q' }, /CIGAR "4Q"/],
  [{ cigar: '5M' }, /covers 5 bases/],
  [{ length: 2 ** 31 }, /TLEN/],
  [{ sequence: 'AC-T' }, /SEQ/],
  [{ qualities: 'FFF' }, /QUAL has 3 characters/],
  [{ tags: ['XI:i:4294967296'] }, /XI:i:4294967296/],
  [{ tags: ['XF:f:1e39'] }, /single precision/],
  [{ tags: ['XB:B:c,128'] }, /XB:B:c,128/],
  [{ tags: ['XH:H:ABC'] }, /even number/],
])('a SAM value that BAM cannot hold is refused, never cut: %#', async ([fields, pattern], { at }) => {
  at.sam('none.sam', []);
  await expectRefused(
    at,
    samText([record(), record(fields)]),
    new RegExp(`line ${HEADER.length + 2}\\b.*${pattern.source}`),
  );
});

test('a large SAM file whose last line has no newline may be cut, and is refused', async ({ at }) => {
  at.sam('none.sam', []);
  await expectRefused(at, samText(buildRecords(1, 900)).slice(0, -1), /no newline.*--ignoreEOF/);
});

test('a BAM value that would forge a line of SAM is refused', async ({ at }) => {
  await at.bam('a.bam', [record({ tags: ['XZ:Z:a|b'] })]);
  at.write(
    'a.bam',
    packBlocks(Buffer.from(gunzipSync(at.bytes('a.bam')).toString('latin1').replace('a|b', 'a\nb'), 'latin1')),
  );
  expect(at.refuse('-i a.bam -i a.bam -o x.sam')).toContain('contains a tab, a line break or a NUL byte');
  at.succeed('-i a.bam -i a.bam -o x.bam');
});
