// The jobs that threads do on CRAM containers, and their results. All of this is plain data.
import type { ByteString } from '../../base/support/bytes.js';
import type { IndexEntry } from '../../formats/cram/cram-index.js';
import type { ContainerRun } from '../../formats/cram/layout/container-reader.js';
import type { ReferenceStorage } from '../../formats/cram/reference/reference-storage.js';
import type { ContigMap } from '../../formats/cram/series/contig-numbers.js';
import type { ContigReads } from '../batch/contig-counts.js';
import type { BatchCounts, GroupCounts } from '../batch/record-tally.js';
import type { GroupRule } from '../regroup/group-rule.js';
import type { OrderSeen, Place, SliceOrderRules } from './slice-order.js';
import type { GroupSurvey } from '../batch/group-survey.js';

/** What decides a record's place in a merge. The contig has its number in the output. */
export interface MergeKey extends Place {
  readonly isReverse: boolean;
  readonly input: number;
}

/** How to read the containers of one input. */
export interface ContainerSettings {
  readonly file: string;
  readonly rule: GroupRule;
  /** The IDs of the input's @RG lines, in their order. */
  readonly oldIds: readonly ByteString[];
  /** Undefined if the order of the records does not matter. */
  readonly orderCheck: SliceOrderRules | undefined;
}

/** How the containers of one input are changed for the output. */
export interface CopySettings extends ContainerSettings {
  /** The IDs of the output's @RG lines, in their order. */
  readonly newIds: readonly ByteString[];
  readonly contigMap: ContigMap;
  /** How the containers must already store their reference. Undefined if any way will do. */
  readonly referenceStorage: ReferenceStorage | undefined;
  /** The input's contigs for which the output's header may name another sequence than the input's header does. */
  readonly uncertainContigs: ReadonlySet<number>;
  /** The run edits these tags, which needs a decoder. */
  readonly unsupportedTags: readonly ByteString[];
  /** Whether the result lists the contigs by their storage. */
  readonly notesStorage: boolean;
  readonly countsFlags: boolean;
  readonly indexes: boolean;
}

/** Consecutive containers of one input, and their place in the output. */
export interface InputRun extends ContainerRun {
  readonly input: number;
  /** The first record that is left in the other inputs. All records of this run must come before it. */
  readonly limit?: MergeKey;
  /** How many records come before these in the output. Undefined if the containers keep their record counters. */
  readonly recordCounter?: number;
}

export interface CountJob extends InputRun {
  readonly settings: ContainerSettings;
}

export interface CopyJob extends InputRun {
  readonly settings: CopySettings;
  /** If false, the job only checks and counts. */
  readonly writes: boolean;
}

export interface Counted {
  /** Only for an inspection. */
  readonly survey?: GroupSurvey;
  readonly counts: GroupCounts;
  readonly order: OrderSeen;
}

/** The contigs, by their numbers in the output, that slices store against an external reference or against none. */
export type ContigsByStorage = Record<Exclude<ReferenceStorage, 'embedded'>, Set<number>>;

export interface Copied extends Counted {
  /** Undefined if the job does not write, or if a read's new read group is not among the new IDs. */
  readonly bytes: Uint8Array | undefined;
  readonly counts: GroupCounts & Pick<BatchCounts, 'kinds'>;
  /** Counted only together with the flags. */
  readonly contigs: ReadonlyMap<number, ContigReads>;
  readonly storage: ContigsByStorage;
  /** The offsets count from the start of `bytes`. */
  readonly index: readonly IndexEntry[];
}

export interface CompareJob extends InputRun {
  readonly settings: CopySettings;
  /** The same number of containers from the output, and the file offset of the first. */
  readonly written: Uint8Array;
  readonly writtenOffset: number;
}

/** `order` is that of the output's records. */
export interface Compared extends Counted {
  /** The first difference, as a clause for a message. */
  readonly difference: string | undefined;
  /** Whether a read of the input has the number of an @RG line that its header does not have. */
  readonly hasLostLine: boolean;
  /** Whether a read's name is not stored, so that readers make it from the record counter. */
  readonly lacksNames: boolean;
  readonly index: readonly IndexEntry[];
}

/** Why the containers need a full decoder. This is returned, because an error loses its class between threads. */
export interface Obstacle {
  readonly obstacle: string;
}
