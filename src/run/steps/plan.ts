import type { Transaction } from '../../base/io/sinks/staged-file.js';
import type { Header } from '../../formats/header/header-lines.js';
import type { ContigCounts } from '../../pipeline/batch/contig-counts.js';
import type { ContigTable } from '../headers/contig-table.js';
import type { MergeOptions } from '../options/option-types.js';
import type { GroupChanges, Source } from '../read-groups/rule-maker.js';
import type { Outcome, PlannedInput } from '../results/outcome.js';
import type { OutputReport } from '../results/report.js';

/** One output to make: checked options, with the tables and texts among them read. */
export interface MergeSpec {
  readonly options: MergeOptions;
  readonly sources: readonly Source[];
  readonly changes: GroupChanges;
  readonly contigTable: ContigTable | undefined;
}

/** A way to make the output. Its inputs are open and their headers agree, and nothing has been written. */
export interface Plan {
  /** The output's, as far as it is known before the reads are. */
  readonly header: Header;
  readonly inputs: readonly PlannedInput[];
  write(): Promise<Written>;
}

/** An output that is complete under its temporary name. */
export interface Written extends Outcome {
  readonly file: Pick<OutputReport, 'bytes' | 'copiedBlocks' | 'index' | 'md5'>;
  /** Counted for `--qc` only. */
  readonly contigs: ContigCounts;
  /** Side files of the file that it replaces. */
  obsoletePaths(): string[];
  /** Reads it again, and logs what that has proved. Throws VERIFY_FAILED. */
  verify(): Promise<void>;
}

/** What a run holds until it ends, whether it succeeds or not. */
export interface RunResources {
  readonly transaction: Transaction;
  /** Has `open` closed at the end. */
  hold<Open extends { close(): Promise<void> }>(open: Open): Open;
}
