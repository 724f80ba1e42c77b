import type { Tally } from '../../pipeline/batch/record-tally.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';
import { type ReadFacts, refuseTooManyGroups } from '../inputs/output-header.js';

/** The records for the output, and what is known of them before it is written. */
export interface PreparedReaders {
  /** Those that the output is merged from. */
  readonly readers: readonly BatchReader[];
  /** Those of the spec's inputs, which are the same unless a spool stands between. */
  readonly inputReaders: readonly BatchReader[];
  readonly readFacts: ReadFacts;
  /** The readFacts are a guess, and the header is put right once the records are written. */
  readonly isGuess: boolean;
  /** What an earlier reading counted, which this one must find again. */
  readonly scanned?: Tally;
}

export function readFactsOf(readers: readonly BatchReader[]): ReadFacts {
  return { foundLines: readers.map(({ tally }) => tally.foundLines), inOrder: readers.every(({ inOrder }) => inOrder) };
}

/** Stops a wrong pattern long before the end of a large file. */
export function limitGroups(readers: readonly BatchReader[]): void {
  for (const { tally, input } of readers) refuseTooManyGroups(tally.foundLines, input.name);
}
