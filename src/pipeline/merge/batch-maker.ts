// Turns ranges into new batches, for the steps that come between reading and writing: sorting and splitting.
import { ByteBuilder } from '../../base/support/bytes.js';
import { batchIn, packedSize, type PackedRecords, packRecords, type RecordBatch } from '../batch/record-batch.js';
import type { SharedBuffer } from '../batch/shared-memory.js';
import type { Runner } from '../threads/thread-pool.js';
import type { KeyRange, RangeResult, SharedRange } from './key-range.js';
import { type MergedRange, mergeRange } from './merged-range.js';

export interface BatchJob {
  readonly range: SharedRange;
  /** Shared memory that is large enough for the batch. */
  readonly spare: Uint8Array;
}

type OutputEnds = Pick<MergedRange, 'outputEnds'>;
type MadeBatch = PackedRecords & RangeResult & OutputEnds;

export type BatchPool = Runner<'makeBatch', BatchJob, MadeBatch>;

/** The job that runs on any thread. */
export function makeBatch({ range, spare }: BatchJob): MadeBatch {
  const { bytes, rows, count, outputEnds, openChoices } = mergeRange(range);
  const out = new ByteBuilder(spare);
  out.append(bytes);
  return { ...packRecords(out, rows, count), outputEnds, openChoices };
}

/** Has the pool put the records of a range in order. `changes` may ask for another order than the merge's. */
export async function batchOfRange(
  range: KeyRange,
  pool: BatchPool,
  changes: Partial<SharedRange> = {},
): Promise<RecordBatch & OutputEnds> {
  let buffer: SharedBuffer | undefined;
  const packed = await range.process((shared) => {
    buffer?.release();
    buffer = pool.memory.take(packedSize(range.bytes, range.count));
    return pool.run('makeBatch', { range: { ...shared, ...changes }, spare: buffer.bytes }, range.bytes / 2);
  });
  return { ...batchIn(buffer as SharedBuffer, packed), outputEnds: packed.outputEnds };
}
