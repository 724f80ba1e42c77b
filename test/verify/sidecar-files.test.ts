import { expect } from 'vitest';
import { mergeBam } from '../../dist/index.js';
import { buildRecords, record } from '../support/records';
import { test } from '../support/workspace';
import { verifyTampered } from './tampering';

const failure = (words) => ({ code: 'VERIFY_FAILED', message: expect.stringContaining(words) });

test.for(['index', 'csi'])('with --%s --md5, the log says that both were verified', async (kind, { at }) => {
  const files = [at.sam('a.sam', buildRecords(1, 3000))];
  const lines = await verifyTampered(at, { files, [kind]: true, md5: true }, () => undefined);
  expect(lines).toContain('Verified the MD5 file: it matches the bytes that were read back');
  expect(lines.at(-1)).toMatch(/^Verified the index: its read counts match, and it finds \d{3} sampled reads$/);
});

test('verification catches a wrong MD5 file', async ({ at }) => {
  const files = [at.sam('a.sam', buildRecords(1, 30))];
  const tamper = (staged) => at.write(staged('out.bam.md5'), `${'0'.repeat(32)}  out.bam\n`);
  await expect(verifyTampered(at, { files, md5: true }, tamper)).rejects.toMatchObject(failure('MD5 file'));
});

/** The second read ends on the first base of a new window. */
const reads = [100, 16_382, 40_000].map((position) => record({ position }));
const unplaced = record({ contig: '*' });

test.for([
  ['lacks a mapped read', reads.slice(1), '3 mapped reads on chr1'],
  ['has an unmapped read more', [...reads, record({ position: 50_000, flag: 4 })], '0 unmapped reads'],
  ['has an unplaced read more', [...reads, unplaced], '0 reads without a contig'],
  ['ends a read one base early', reads.with(1, record({ position: 16_381 })), 'from 16382 to 16385'],
  ['has a read in another place', reads.with(2, record({ position: 90_000 })), 'from 40000 to 40003'],
])('verification catches an index that %s', async ([, indexed, words], { at }) => {
  for (const [kind, ending] of [
    ['index', 'bai'],
    ['csi', 'csi'],
  ]) {
    const options = { [kind]: true, level: 0, overwrite: true };
    await mergeBam({ files: [at.sam('b.sam', indexed)], output: at.path('other.bam'), threads: 1, ...options });
    const tamper = (staged) => at.write(staged(`out.bam.${ending}`), at.bytes(`other.bam.${ending}`));
    const run = verifyTampered(at, { files: [at.sam('a.sam', reads)], ...options }, tamper);
    await expect(run).rejects.toMatchObject(failure(words));
  }
});

test('verification catches an index that is cut short', async ({ at }) => {
  const tamper = (staged) => at.write(staged('out.bam.bai'), at.bytes(staged('out.bam.bai')).subarray(0, 40));
  const run = verifyTampered(at, { files: [at.sam('a.sam', reads)], index: true }, tamper);
  await expect(run).rejects.toMatchObject(failure('is not a BAI or CSI index'));
});
