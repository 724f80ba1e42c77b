import type { MergeOptions } from '../options/option-types.js';
import type { GroupChanges } from '../read-groups/rule-maker.js';
import type { Outcome } from './outcome.js';

/**
 * With `--declareRG`, a mistyped old ID in an edit can be recognised only after the last read.
 * A region or shard may have no reads of a read group, so it is not checked.
 */
export function refuseUnusedEdits(
  { groupEdits, declareRG }: GroupChanges,
  { inputs, tallies }: Outcome,
  { regions, regionFile, shard }: Pick<MergeOptions, 'regions' | 'regionFile' | 'shard'>,
): void {
  if (!groupEdits || !declareRG || (regions ?? regionFile ?? shard) !== undefined) return;
  for (const [index, { path }] of inputs.entries()) groupEdits.noteGroups(path, tallies[index].oldGroups);
  groupEdits.refuseUnused('@RG line or RG tag');
}
