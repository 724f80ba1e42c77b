import type { Ordering } from '../../formats/order/ordering.js';
import { bytesBetween, type RecordBatch } from '../batch/record-batch.js';
import type { BatchCounts } from '../batch/record-tally.js';
import type { RangeMarks } from './marked-range.js';
import type { SplitRule } from '../read/split-keys.js';

/** The records `from` up to `to` of a batch. */
export interface BatchPart {
  /** The number of the batch's source. Of records that tie, those of the lower source come first. */
  readonly source: number;
  readonly batch: RecordBatch;
  readonly from: number;
  readonly to: number;
}

/** The numbers that describe a part to another thread. Addresses count from the start of the part's arena. */
export const enum PartField {
  Source,
  Arena,
  Bytes,
  Rows,
  From,
  To,
  Blocks,
  BlockBytes,
  Width,
}

/** A range as another thread is sent it. */
export interface SharedRange {
  readonly arenas: readonly SharedArrayBuffer[];
  readonly parts: Int32Array;
  /** The number and the size of its records. */
  readonly count: number;
  readonly bytes: number;
  readonly ordering: Ordering;
  /** The parts are in no order, and have to be sorted. */
  readonly isUnsorted?: boolean;
  /** For a split: the records are also grouped by their outputs. */
  readonly outputs?: SplitRule;
  readonly marks?: RangeMarks;
}

export interface RangeResult {
  /** The undecided rules of the natural order that the job needed. If there are any, it must be done again. */
  readonly undecidedRules: number;
  /** If the range had `marks`: the counts of its duplicates. */
  readonly marked?: BatchCounts;
}

/** Runs a job with the order of a merge. It runs the job again if the order turns out to need a decision first. */
export type OrderedRunner = <Result extends RangeResult>(
  job: (ordering: Ordering) => Promise<Result>,
) => Promise<Result>;

const AS_THEY_ARE: OrderedRunner = (job) => job({ order: 'none' });

/** Records that follow each other in an output, given as parts of batches that still have to be merged. */
export class KeyRange {
  readonly bytes: number = 0;
  readonly count: number = 0;
  private marking: { readonly marks: RangeMarks; readonly onMarked: (counts: BatchCounts) => void } | undefined;

  /** `parts` are in the order of their sources. The range holds their batches until it has been processed. */
  constructor(
    readonly parts: readonly BatchPart[],
    private readonly runInOrder: OrderedRunner = AS_THEY_ARE,
  ) {
    for (const { batch, from, to } of parts) {
      batch.buffer.retain();
      this.bytes += bytesBetween(batch, from, to);
      this.count += to - from;
    }
  }

  /** The job that merges the range will also flag its duplicates, or leave them out. */
  mark(marks: RangeMarks, onMarked: (counts: BatchCounts) => void): void {
    this.marking = { marks, onMarked };
  }

  /** Has a job done on the range, and then releases its batches. Call this once. */
  async process<Result extends RangeResult>(job: (range: SharedRange) => Promise<Result>): Promise<Result> {
    const { count, bytes, marking } = this;
    const shared = { ...this.addresses(), count, bytes, marks: marking?.marks };
    try {
      const result = await this.runInOrder((ordering) => job({ ...shared, ordering }));
      if (result.marked) marking?.onMarked(result.marked);
      return result;
    } finally {
      for (const { batch } of this.parts) batch.buffer.release();
    }
  }

  private addresses(): Pick<SharedRange, 'arenas' | 'parts'> {
    const arenas: SharedArrayBuffer[] = [];
    const parts = new Int32Array(this.parts.length * PartField.Width);
    this.parts.forEach(({ source, batch: { buffer, bytes, rows, blocks }, from, to }, index) => {
      const at = index * PartField.Width;
      const known = arenas.lastIndexOf(buffer.bytes.buffer);
      parts[at + PartField.Source] = source;
      parts[at + PartField.Arena] = known >= 0 ? known : arenas.push(buffer.bytes.buffer) - 1;
      parts[at + PartField.Bytes] = bytes.byteOffset;
      parts[at + PartField.Rows] = rows.byteOffset;
      parts[at + PartField.From] = from;
      parts[at + PartField.To] = to;
      parts[at + PartField.Blocks] = blocks?.byteOffset ?? 0;
      parts[at + PartField.BlockBytes] = blocks?.length ?? 0;
    });
    return { arenas, parts };
  }
}

/** Where a merge sends its ranges, in their order. */
export interface RangeSink {
  /** The most bytes of records that a range should have. */
  readonly rangeBytes: number;
  take(range: KeyRange): void;
  /** While this is true, wait for `drain` before you send more. */
  readonly isFull: boolean;
  drain(): Promise<void>;
}
