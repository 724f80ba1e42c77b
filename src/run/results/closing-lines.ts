import { formatStatistics } from '../../pipeline/batch/stats-table.js';
import { plural, tableLines } from '../../base/support/wording.js';
import type { MergeReport } from './report.js';

/** The last lines of the log. Scripts written for bamUtil look for the very last one. */
export function closingLines({
  output,
  outputs,
  statistics,
  readGroups,
  readsWithoutReadGroup,
  readsLeftOut,
  reads,
}: MergeReport): string[] {
  const groups = readGroups.map((group) => [group.id, group.sample ?? '-', group.library ?? '-', group.reads]);
  if (readsWithoutReadGroup > 0) groups.push(['(none)', '-', '-', readsWithoutReadGroup]);
  return [
    ...(statistics ? formatStatistics(statistics).split('\n') : []),
    ...tableLines([['Read group', 'Sample', 'Library', 'Reads'], ...groups]),
    ...(outputs.at(0)?.path === output.path
      ? []
      : tableLines([['Output', 'Reads'], ...outputs.map(({ path, reads }) => [path, reads])])),
    ...(readsLeftOut === undefined ? [] : [`Left out ${plural(readsLeftOut, 'read')} that --selectRG did not select`]),
    `Finished writing ${reads} records into the output BAM file`,
  ];
}
