import type { ByteString } from '../../base/support/bytes.js';
import { type Header, readGroupsOf } from '../../formats/header/header-lines.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import type { GroupRule } from '../../pipeline/regroup/group-rule.js';
import type { ContigCounts } from '../../pipeline/batch/contig-counts.js';
import type { FlagCounts } from '../../pipeline/batch/flag-counts.js';
import type { SplitShare } from '../../pipeline/read/split-keys.js';
import type { DuplicatesOutcome } from './duplicate-report.js';

/** An input, with the rule for its read groups. */
export interface PlannedInput {
  readonly path: string;
  readonly groups: GroupRule;
  /** The @RG lines of the input's own header. */
  readonly oldLines: readonly ByteString[];
}

/** What `--sort` has used. */
export interface SortReport {
  /** The limit that `--memory` set, or its default. */
  readonly memoryBytes: number;
  /** The size of all temporary files that were written. It is 0 if the records fitted in memory. */
  readonly spilledBytes: number;
  /** The number of those files. */
  readonly spilledRuns: number;
  /** The time of the first phase, which reads the inputs into sorted runs. */
  readonly readSeconds: number;
  /** The time of the second phase, which merges the runs into the output. */
  readonly writeSeconds: number;
}

/** What a run has put into its output. */
export interface Outcome {
  readonly header: Header;
  readonly inputs: readonly PlannedInput[];
  /** The counts of the records taken from each input. */
  readonly tallies: readonly Tally[];
  readonly sort?: SortReport;
  readonly marking?: DuplicatesOutcome;
}

/** The counts of the records that belong in the output, before any of them is marked as a duplicate. */
export function keptRecordsOf({ tallies, marking }: Pick<Outcome, 'tallies' | 'marking'>): Tally {
  const kept = Tally.sum(tallies);
  if (marking?.areRemoved) kept.subtract(marking.duplicates.marked);
  return kept;
}

/** A file that a run is to write. */
export interface OutputTarget {
  readonly path: string;
  /** Those of its @RG lines. */
  readonly readGroupIds: readonly ByteString[];
  /** Do not keep the result: the headers of many outputs with many contigs would fill the memory. */
  readonly makeHeader: () => Header;
  /** For a split by a tag or by contig. */
  readonly share?: SplitShare;
}

export function targetOf(path: string, header: Header): OutputTarget {
  return { path, readGroupIds: [...readGroupsOf(header).keys()], makeHeader: () => header };
}

/** An output that is complete, and still has its temporary name. */
export interface WrittenFile extends OutputTarget {
  readonly records: number;
  readonly bytes: number;
  readonly copiedBlocks: number;
  readonly index: string | undefined;
  readonly md5: string | undefined;
  /** These two are counted only for `--qc`. */
  readonly flags: FlagCounts;
  readonly contigs: ContigCounts;
  /** For `--qc`, if the file is one of several: the number of its reads for each value of the RG tag. */
  readonly readGroups?: ReadonlyMap<ByteString, number>;
}
