import type { BatchReader } from '../pipeline/read/batch-reader.js';
import type { Tally } from '../pipeline/batch/record-tally.js';
import type { Header } from '../formats/header/header-lines.js';

/** Records that are ready to be merged into the output, and what is known of them. */
export interface Feed {
  readonly header: Header;
  readonly readers: readonly BatchReader[];
  /** What each of the job's inputs has given. Complete once the readers have ended. */
  readonly tallies: readonly Tally[];
  /** False where the one input of flowcell-lane mode is not in coordinate order. */
  readonly inOrder: boolean;
  /** The tags that the tallies' checksums leave out. */
  readonly changedTags: readonly number[];
  /** What a first pass counted, which this one must find again. */
  readonly surveyed?: Tally;
}
