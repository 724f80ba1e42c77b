import type { ByteString } from '../../base/support/bytes.js';
import type { Header } from '../../formats/header/header-lines.js';
import type { Tally } from '../../pipeline/batch/record-tally.js';
import type { GroupRule } from '../../pipeline/regroup/group-rule.js';

/** An input as the plan has it. */
export interface PlannedInput {
  readonly path: string;
  readonly groups: GroupRule;
  /** Its own @RG lines. */
  readonly oldLines: readonly ByteString[];
}

/** What a run has put into its output. */
export interface Outcome {
  readonly header: Header;
  readonly inputs: readonly PlannedInput[];
  /** What each input gave. */
  readonly tallies: readonly Tally[];
}
