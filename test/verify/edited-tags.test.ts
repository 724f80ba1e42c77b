import { expect } from 'vitest';
import { HEADER, record } from '../support/records';
import { test } from '../support/workspace';
import { verifyTampered } from './tampering';

const reads = (...tags) => tags.map((each, index) => record({ name: `r${index}`, tags: each.split(' ') }));
const INPUT = reads('SA:Z:x,1,+,4M,1,0; CB:Z:AA-7 PG:Z:p', 'XA:Z:x,+1,4M,0; OA:Z:x,1,+,4M,1,0; CB:Z:CC');
const [FIRST, SECOND] = ['SA:Z:y,1,+,4M,1,0; CB:Z:AA-1', 'XA:Z:y,+1,4M,0; OA:Z:y,1,+,4M,1,0; CB:Z:CC-1'];

function verify(at, written) {
  const edits = { renameContigs: at.write('names.tsv', 'x\ty\n'), dropPG: true, barcodeSuffix: true };
  return verifyTampered(
    at,
    { files: [at.sam('in.sam', INPUT, [...HEADER, '@PG\tID:p'])], ...edits },
    async (staged) => {
      await at.bam('other.bam', written);
      at.write(staged('out.bam'), at.bytes('other.bam'));
    },
  );
}

test('verification passes tags that were edited correctly', async ({ at }) => {
  expect(await verify(at, reads(FIRST, SECOND))).toContain('Verified the header, line by line');
});

test.for([
  ['an old contig in SA', FIRST.replace('y', 'x'), SECOND],
  ['an old contig in XA', FIRST, SECOND.replace('XA:Z:y', 'XA:Z:x')],
  ['an old contig in OA', FIRST, SECOND.replace('OA:Z:y', 'OA:Z:x')],
  ['another position in SA', FIRST.replace('y,1', 'y,2'), SECOND],
  ['an old barcode suffix', FIRST.replace('-1', '-7'), SECOND],
  ['swapped barcodes', FIRST.replace('AA', 'CC'), SECOND.replace('CC', 'AA')],
  ['a PG tag that was kept', `${FIRST} PG:Z:p`, SECOND],
])('verification fails on %s', async ([, ...tags], { at }) => {
  await expect(verify(at, reads(...tags))).rejects.toMatchObject({ code: 'VERIFY_FAILED' });
});
