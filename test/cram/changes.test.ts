import { chmodSync } from 'node:fs';
import { afterEach, describe, expect, vi } from 'vitest';
import { fastaOf, GENOME, GENOME_HEADER, merge, readAt } from '../support/genome';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';
import { verifyTampered } from '../verify/tampering';

/** Too many operations for the CIGAR field of BAM, so they are in the CG tag. */
const LONG = { cigar: `1=${'1I1P'.repeat(33_000)}1X1=`, sequence: 'A'.repeat(33_003) };
const CHANGED = [
  readAt('chr1', 10, { name: 'exact', cigar: '5=1X4=1I1I8=' }),
  readAt('chr1', 20, { name: 'both', cigar: '20=', mate: 'chr2', matePosition: 5 }),
  readAt('chr1', 30, { name: 'unmapped', flag: 4, mapq: 7, cigar: '20=' }),
  readAt('chr1', 40, { name: 'long', ...LONG }),
];

function toCram(at, reads, options = {}) {
  at.sam('a.sam', [readAt('chr1', 1), ...reads], GENOME_HEADER);
  return merge(at, ['a.sam'], 'out.cram', { reference: at.write('ref.fa', fastaOf(GENOME)), verify: true, ...options });
}

/** Puts a samtools on PATH that applies a sed script to the reads before it writes CRAM. */
function corruptSamtools(at, script) {
  const lines = ['#!/bin/sh', `PATH='${process.env.PATH}'`, '[ "$3" = -C ] || exec samtools "$@"'];
  const pipe = `samtools view --no-PG -h - | sed '${script}' | samtools "$@"`;
  chmodSync(at.write('bin/samtools', [...lines, pipe, ''].join('\n')), 0o755);
  vi.stubEnv('PATH', at.path('bin'));
}

afterEach(() => void vi.unstubAllEnvs());

describe.skipIf(!hasSamtools)('--verify of a CRAM output', () => {
  test('refuses a documented change, and names the read, the field and --allowCramChanges', async ({ at }) => {
    await expect(toCram(at, CHANGED)).rejects.toMatchObject({
      code: 'VERIFY_FAILED',
      message: expect.stringMatching(/the CIGAR of read exact .*--allowCramChanges/),
    });
    expect(at.has('out.cram')).toBe(false);
  });

  test('passes the documented changes with --allowCramChanges, and counts them', async ({ at }) => {
    const { warnings } = await toCram(at, CHANGED, { allowCramChanges: true, readGroup: 'ID:a\tSM:s' });
    expect(warnings.filter((line) => line.includes('in CRAM'))).toEqual([
      expect.stringMatching(/= and X.* 3 reads, of which the first is exact/),
      expect.stringMatching(/RNEXT.* 1 read, of which the first is both/),
      expect.stringMatching(/MAPQ and CIGAR.* 1 read, of which the first is unmapped/),
    ]);
  });

  test('refuses a change that is not documented, even with --allowCramChanges', async ({ at }) => {
    const reads = [CHANGED[0], readAt('chr1', 50, { name: 'split', cigar: '10M10M' })];
    await expect(toCram(at, reads, { allowCramChanges: true })).rejects.toThrow(
      'the CIGAR of read "split" (record 3) is "10M10M" in the input, but "20M" in the output',
    );
  });

  test('notices a changed @SQ line', async ({ at }) => {
    const files = [at.sam('a.sam', [readAt('chr1', 1)], GENOME_HEADER)];
    const options = { files, output: at.path('out.cram'), reference: at.write('ref.fa', fastaOf(GENOME)) };
    const other = at.sam('other.sam', [], GENOME_HEADER.with(-1, `${GENOME_HEADER.at(-1)}\tSP:other`));
    const run = verifyTampered(at, options, (staged) =>
      at.samtools(['reheader', '-P', '-i', other, staged('out.cram')]),
    );
    await expect(run).rejects.toThrow('its header lacks the line "@SQ');
  });

  test('says how to find the read if the input is a pipe', ({ at }) => {
    at.sam('a.sam', [readAt('chr1', 50, { cigar: '10M10M' })], GENOME_HEADER);
    at.write('ref.fa', fastaOf(GENOME));
    const { stderr } = at.run('- --reference ref.fa --verify -o out.cram', { input: at.text('a.sam') });
    expect(String(stderr)).toContain('give the input as a file');
  });

  test.for([
    ['s/\\t25\\t/\\t-25\\t/', 'the TLEN of read "pair" (record 2) is "25" in the input, but "-25"'],
    ['s/\\tXY:i:3//', 'the XY tag of read "pair" (record 2) is "XY:i:3" in the input, but absent'],
  ])('names the first read and the field after %s', async ([script, words], { at }) => {
    const fields = { flag: 99, mate: '=', matePosition: 15, length: 25, tags: ['XY:i:3'] };
    corruptSamtools(at, script);
    const error = await toCram(at, [readAt('chr1', 10, { name: 'pair', ...fields }), readAt('chr1', 11, fields)]).catch(
      (error) => error,
    );
    expect(error).toMatchObject({ code: 'VERIFY_FAILED', message: expect.stringContaining(words) });
    expect(error.message).not.toMatch(/= and X|allowCramChanges/);
  });
});
