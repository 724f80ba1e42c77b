import { CramFile } from '@gmod/cram';
import { expect } from 'vitest';
import { StreamSource } from '../../dist/base/io/sources/stream-source.js';
import { CramFault } from '../../dist/formats/cram/faults.js';
import { readContainer } from '../../dist/formats/cram/layout/container.js';
import { readFileStart } from '../../dist/formats/cram/layout/file-header.js';
import { decodeRans } from '../../dist/formats/cram/layout/rans.js';
import { mutate } from '../support/mutation';
import { seededRandom } from '../support/random';
import { buildRecords } from '../support/records';
import { hasSamtools } from '../support/tools';
import { test } from '../support/workspace';

const RANS = 4;

test.skipIf(!hasSamtools)('rANS blocks decode as in @gmod/cram, and damaged ones fail cleanly', async ({ at }) => {
  at.sam('in.sam', buildRecords(1, 3001));
  at.samtools('view -O cram,version=3.0,no_ref=1,multi_seq_per_slice=1 -o in.cram in.sam');
  const { bytes: start } = await readFileStart(new StreamSource('in.cram', [at.bytes('in.cram')]));
  const { slices } = await readContainer(at.bytes('in.cram').subarray(start.length));
  const blocks = slices.flatMap((slice) => slice.blocks).filter(({ method }) => method === RANS);
  expect(new Set(blocks.map(({ compressed }) => compressed[0]))).toEqual(new Set([0, 1]));

  const other = new CramFile({ path: 'unused' });
  const random = seededRandom(1);
  for (const { compressed, size } of blocks) {
    expect(Buffer.compare(decodeRans(compressed, size), await other._uncompress('rans', compressed, size))).toBe(0);
    expect(() => decodeRans(compressed.subarray(0, -1), size)).toThrow(CramFault);
    for (let round = 0; round < 20; round++) {
      try {
        decodeRans(mutate(random, compressed), size);
      } catch (error) {
        expect(error).toBeInstanceOf(CramFault);
      }
    }
  }
});
