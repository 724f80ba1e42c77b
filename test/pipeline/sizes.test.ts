import { expect } from 'vitest';
import { copyToBatch, Row } from '../../dist/pipeline/batch/record-batch.js';
import { SharedMemory } from '../../dist/pipeline/batch/shared-memory.js';
import { KeyRange } from '../../dist/pipeline/merge/key-range.js';
import { blocksOf } from '../support/bgzf';
import { buildRecords, naiveMerge } from '../support/records';
import { commandWithSizes, TINY, useSizes } from '../support/sizes';
import { test } from '../support/workspace';

test('tiny sizes reach worker threads and the command', async ({ at }) => {
  const inputs = [1, 2].map((seed) => buildRecords(seed, 150));
  inputs.forEach((records, index) => at.sam(`${index}.sam`, records));
  at.succeed('-i 0.sam -i 1.sam -o command.bam --threads 1', commandWithSizes(at));
  useSizes({ ...TINY, jobsBeforeThreads: 0 });
  // In a pool of this size, the workers do all jobs.
  expect(await at.failureOf(['0.sam', '1.sam'], 'workers.bam', { threads: 5 })).toBeUndefined();
  for (const name of ['command.bam', 'workers.bam']) {
    const sizes = blocksOf(at.bytes(name)).map((block) => block.readUInt32LE(block.length - 4));
    expect(Math.max(...sizes.slice(1))).toBeLessThanOrEqual(TINY.blockBytes);
    expect((await at.read(name)).records).toEqual(naiveMerge(inputs));
  }
});

test('a batch cannot be used after its last holder has released it', () => {
  const empty = { bytes: new Uint8Array(0), rows: new Int32Array(Row.Width), count: 0 };
  const batch = copyToBatch(empty, new SharedMemory());
  batch.buffer.retain();
  batch.buffer.release();
  expect(batch.rows).toHaveLength(Row.Width);
  batch.buffer.release();
  const uses = [
    ...['bytes', 'rows', 'blocks'].map((part) => () => batch[part]),
    ...['retain', 'release', 'shrink'].map((method) => () => batch.buffer[method](0)),
    () => new KeyRange([{ source: 0, batch, from: 0, to: 0 }]),
  ];
  for (const use of uses) expect(use).toThrow('used after it had been released');
});
