import type { Transaction } from '../../base/io/sinks/staged-file.js';
import type { Header } from '../../formats/header/header-lines.js';
import type { NamedValues } from '../../pipeline/read/split-keys.js';
import type { ContigTable } from '../headers/contig-table.js';
import type { OutputSpec, RunOptions } from '../options/output-spec.js';
import type { GroupChanges, Source } from '../read-groups/rule-maker.js';
import type { Outcome, PlannedInput, WrittenFile } from '../results/outcome.js';
import type { HeaderFile } from '../headers/header-files.js';

/** What one run is to do: its checked options, and the contents of the tables that they name. */
export interface MergeSpec {
  readonly options: RunOptions;
  readonly output: OutputSpec;
  readonly sources: readonly Source[];
  readonly changes: GroupChanges;
  readonly contigTable: ContigTable | undefined;
  /** Lines for the log, about how the tables were read. */
  readonly notes?: readonly string[];
  readonly headerFiles: readonly HeaderFile[];
  readonly splitTable?: NamedValues;
}

/** Whether the run takes only some regions or one shard of its inputs. */
export function readsOnlyPart({ options: { regions, regionFile, shard } }: MergeSpec): boolean {
  return (regions ?? regionFile ?? shard) !== undefined;
}

/** A method of making the output. Its inputs are open and their headers agree, and nothing has been written. */
export interface Plan {
  /** The output's header, as far as it is known before the reads have been read. */
  readonly header: Header;
  readonly inputs: readonly PlannedInput[];
  write(): Promise<Written>;
}

/** The outputs of a run, which are complete and still have their temporary names. */
export interface Written extends Outcome {
  readonly files: readonly WrittenFile[];
  /** The index and other sidecar files of the files that they replace. */
  obsoletePaths(): string[];
  /** Reads them back, and logs what has been verified. Throws VERIFY_FAILED. */
  verify(): Promise<void>;
}

/** What a run holds until it ends, whether it succeeds or not. */
export interface RunResources {
  readonly transaction: Transaction;
  /** Closes `open` when the run ends. */
  hold<Open extends { close(): Promise<void> }>(open: Open): Open;
}
