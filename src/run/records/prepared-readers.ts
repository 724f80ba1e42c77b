import type { RangeSink } from '../../pipeline/merge/key-range.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';
import { type ReadFacts, refuseTooManyGroups } from '../inputs/output-header.js';
import type { SortReport } from '../results/outcome.js';
import type { DuplicatesOutcome } from '../results/duplicate-report.js';

/** The records for the output, and what is known about them before the output is written. */
export interface PreparedReaders {
  /** The readers that count the records of each input. */
  readonly inputReaders: readonly BatchReader[];
  readonly readFacts: ReadFacts;
  /** `readFacts` come from a sample, so the header may have to be corrected once the records are written. */
  readonly isGuess?: boolean;
  /** For a sort or duplicate marking: reads all inputs, unless that has been done. Call it before `writeTo`. */
  readInputs?(): Promise<void>;
  /** Sends the records to `sink` in their order. `watch` is called with their number so far. */
  writeTo(sink: RangeSink, watch: (records: number) => void): Promise<void>;
  sortReport?(): SortReport | undefined;
  /** Call this once the sink has finished. It throws if the marked records are not those that were decided. */
  duplicatesOutcome?(): DuplicatesOutcome | undefined;
}

export function readFactsOf(readers: readonly BatchReader[]): ReadFacts {
  return { foundLines: readers.map(({ tally }) => tally.foundLines), inOrder: readers.every(({ inOrder }) => inOrder) };
}

/** Stops a run with a wrong name pattern long before the end of a large file. */
export function limitGroups(readers: readonly BatchReader[]): void {
  for (const { tally, input } of readers) refuseTooManyGroups(tally.foundLines, input.name);
}
