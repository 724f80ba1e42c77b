import type { ByteString } from '../../base/support/bytes.js';
import type { IndexEntry } from '../../formats/cram/cram-index.js';
import type { ContainerRun } from '../../formats/cram/layout/container-reader.js';
import type { ContigReads } from '../batch/contig-counts.js';
import type { BatchCounts, GroupCounts } from '../batch/record-tally.js';
import type { GroupRule } from '../regroup/group-rule.js';
import type { SliceOrderRules, OrderSeen } from './slice-order.js';

/** What is to become of a CRAM's containers. Plain data. */
export interface Regrouping {
  readonly file: string;
  readonly rule: GroupRule;
  /** The IDs of the @RG lines, in their order, before and after. */
  readonly oldIds: readonly ByteString[];
  readonly newIds: readonly ByteString[];
  readonly orderCheck: SliceOrderRules | undefined;
  readonly countsFlags: boolean;
  readonly indexes: boolean;
}

export interface RegroupJob extends ContainerRun {
  readonly regrouping: Regrouping;
  /** Without it, this is a survey. */
  readonly writes: boolean;
}

export interface Regrouped {
  /** None from a survey, nor where a read's group is not among the new IDs. */
  readonly bytes: Uint8Array | undefined;
  readonly records: number;
  readonly counts: GroupCounts & Pick<BatchCounts, 'kinds'>;
  /** Counted with the flags. */
  readonly contigs: ReadonlyMap<number, ContigReads>;
  readonly order: OrderSeen;
  /** Their offsets count from the start of `bytes`. */
  readonly index: readonly IndexEntry[];
}

export interface CompareJob extends ContainerRun {
  readonly regrouping: Regrouping;
  /** As many containers of the output, and where they start. */
  readonly written: Uint8Array;
  readonly writtenOffset: number;
}

export interface Compared {
  /** The first, as a clause. */
  readonly difference: string | undefined;
  readonly records: number;
  readonly counts: GroupCounts;
  /** Some read of the input has the number of an @RG line that is gone. */
  readonly hasLostLine: boolean;
  readonly index: readonly IndexEntry[];
}

/** Why the containers need a full decoder. An error of that kind would lose its class between threads. */
export interface Obstacle {
  readonly obstacle: string;
}
