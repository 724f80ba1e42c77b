import { ByteBuilder } from '../../base/support/bytes.js';
import { SIZES } from '../../base/support/sizes.js';
import { packedSize, type PackedRecords, packRecords, RecordBatch } from '../batch/record-batch.js';
import type { SharedBuffer } from '../batch/shared-memory.js';
import { ResultQueue } from '../threads/result-queue.js';
import type { Runner } from '../threads/thread-pool.js';
import { joinBlocks } from './copyable-blocks.js';
import type { KeyRange, RangeResult, RangeSink, SharedRange } from './key-range.js';
import { type MergedRange, mergeRange } from './merged-range.js';

export interface BatchJob {
  readonly range: SharedRange;
  /** Shared memory that is large enough for the batch. */
  readonly spare: Uint8Array;
}

type MadeBatch = PackedRecords & RangeResult & Pick<MergedRange, 'outputEnds'>;

export type BatchPool = Runner<'makeBatch', BatchJob, MadeBatch>;

/** It must release the batch. The next call waits for this one. `outputEnds` is given if the batch is grouped by output. */
export type BatchHandler = (batch: RecordBatch, outputEnds: MergedRange['outputEnds']) => void | Promise<void>;

export interface BatchSettings {
  readonly rangeBytes?: number;
  /** The number of threads to keep busy, if the rest of the pool is needed for later steps. */
  readonly threads?: number;
  /** Asks for another order within each batch than that of the merge. */
  readonly arrangement?: Partial<Pick<SharedRange, 'ordering' | 'isUnsorted' | 'outputs'>>;
}

/**
 * The stage for steps that need the merged records themselves. Any thread merges a range into a new batch, and the
 * handler gets the batches in their order. A plain merge does without it, and encodes each range where it is merged.
 */
export class MergedBatches implements RangeSink {
  readonly rangeBytes: number;
  private readonly queue: ResultQueue;

  constructor(
    private readonly pool: BatchPool,
    private readonly handle: BatchHandler,
    private readonly settings: BatchSettings = {},
  ) {
    this.rangeBytes = settings.rangeBytes ?? SIZES.rangeBytes;
    this.queue = new ResultQueue(settings.threads ?? pool.size);
  }

  get isFull(): boolean {
    return this.queue.isFull;
  }

  take(range: KeyRange): void {
    this.queue.add(this.merge(range), ([batch, outputEnds]) =>
      // A range may have had only duplicates, which were left out.
      batch.count > 0 ? this.handle(batch, outputEnds) : batch.buffer.release(),
    );
  }

  drain(): Promise<void> {
    return this.queue.drain();
  }

  /** Waits until the batches of all ranges so far have been handled. */
  finish(): Promise<void> {
    return this.queue.finish();
  }

  private async merge(range: KeyRange): Promise<Parameters<BatchHandler>> {
    const { pool, settings } = this;
    let buffer: SharedBuffer | undefined;
    const made = await range.process((shared) => {
      // The job is repeated if the order had to be decided first.
      buffer?.release();
      // The outputs of a split may copy blocks, so its batches have room for those too.
      buffer = pool.memory.take(packedSize((settings.arrangement?.outputs ? 2 : 1) * range.bytes, range.count));
      const job = { range: { ...shared, ...settings.arrangement }, spare: buffer.bytes };
      return pool.run('makeBatch', job, range.bytes / 2);
    });
    return [new RecordBatch(buffer as SharedBuffer, made), made.outputEnds];
  }
}

/** The job that runs on any thread. */
export function makeBatch({ range, spare }: BatchJob): MadeBatch {
  const { bytes, rows, count, copyable, outputEnds, marked, undecidedRules } = mergeRange(range);
  const out = new ByteBuilder(spare);
  out.append(bytes);
  const blocks = copyable.length > 0 ? joinBlocks(copyable) : undefined;
  const fits = blocks && packedSize(bytes.length + blocks.length, count) <= spare.length;
  return { ...packRecords(out, rows, count, fits ? blocks : undefined), outputEnds, marked, undecidedRules };
}
