import { describe, expect } from 'vitest';
import { openSource } from '../../dist/base/io/sources/open-source.js';
import { createFilePool } from '../../dist/pipeline/file-pool.js';
import { BatchReader } from '../../dist/pipeline/read/batch-reader.js';
import { Input } from '../../dist/pipeline/input/input.js';
import { bamHeader, EOF_MARKER, packBlocks } from '../support/bgzf';
import { CONTIGS, record, samText } from '../support/records';
import { test } from '../support/workspace';
import { encoded } from './sample-records';

const reads = Array.from({ length: 9 }, (_, at) =>
  record({ name: `r${at}`, contig: at < 5 ? 'chr1' : 'chr2', position: 100 + (at % 5) }),
);
const RECORD_BYTES = encoded(reads[0]).length;
const withoutEnd = (blocks) => blocks.subarray(0, -EOF_MARKER.length);
const bamOf = (lines, blockSize) =>
  Buffer.concat([withoutEnd(packBlocks(bamHeader(samText([]), CONTIGS))), packBlocks(encoded(...lines), blockSize)]);

/** Each gives a file and the size of its chunks. */
const CUTS = {
  'BAM, a record in each chunk': (lines) => [bamOf(lines, RECORD_BYTES), 1],
  'BAM, three records in each chunk': (lines) => [bamOf(lines, 3 * RECORD_BYTES), 1],
  'BAM, records across two chunks': (lines) => [bamOf(lines, 2 * RECORD_BYTES + 13), 1],
  'BAM, records across many chunks': (lines) => [bamOf(lines, 11), 1],
  'SAM, lines across two chunks': (lines) => [samText(lines), 2 * reads[0].length + 13],
};

async function readAll(path, readSettings, chunkSize) {
  const { input } = await Input.open(await openSource(path), {});
  const reader = new BatchReader(input, readSettings, createFilePool(1), chunkSize);
  let batches = 0;
  try {
    while (await reader.next(0)) batches++;
  } finally {
    await input.close();
  }
  return { batches, inOrder: reader.inOrder, records: reader.tally.records };
}

describe.each(Object.entries(CUTS))('%s', (_, cut) => {
  test.for(['coordinate', 'queryname', 'lexicographic'])('disorder by %s is found anywhere', async (order, { at }) => {
    const read = (lines, readSettings) => {
      const [contents, chunkSize] = cut(lines);
      return readAll(at.write('in', contents), { order, ...readSettings }, chunkSize);
    };
    const sorted = await read(reads);
    expect(sorted).toMatchObject({ inOrder: true, records: reads.length });
    expect(sorted.batches).toBeGreaterThan(2);
    for (let second = 1; second < reads.length; second++) {
      const lines = reads.toSpliced(second - 1, 2, reads[second], reads[second - 1]);
      const place = new RegExp(`record ${second + 1}\\b|line ${second + 5}\\b`);
      await expect(read(lines)).rejects.toMatchObject({ code: 'NOT_SORTED', message: expect.stringMatching(place) });
      expect(await read(lines, { toleratesDisorder: true })).toMatchObject({ inOrder: false, records: reads.length });
    }
  });
});
