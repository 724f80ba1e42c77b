import type { Tally } from '../../pipeline/batch/record-tally.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';
import { type Findings, refuseTooManyGroups } from '../inputs/output-header.js';

/** The records for the output, and what is known of them before it is written. */
export interface RecordSupply {
  /** Those that the output is merged from. */
  readonly readers: readonly BatchReader[];
  /** Those of the request's inputs, which are the same unless a spool stands between. */
  readonly inputReaders: readonly BatchReader[];
  readonly findings: Findings;
  /** The findings are a guess, and the header is put right once the records are written. */
  readonly isGuess: boolean;
  /** What an earlier reading counted, which this one must find again. */
  readonly surveyed?: Tally;
}

export function findingsOf(readers: readonly BatchReader[]): Findings {
  return { foundLines: readers.map(({ tally }) => tally.foundLines), inOrder: readers.every(({ inOrder }) => inOrder) };
}

/** Stops a wrong pattern long before the end of a large file. */
export function limitGroups(readers: readonly BatchReader[]): void {
  for (const { tally, input } of readers) refuseTooManyGroups(tally.foundLines, input.name);
}
