import { formatStatistics } from '../../pipeline/batch/stats-table.js';
import { fewOf, plural, quote, tableLines } from '../../base/support/wording.js';
import type { Feed } from '../feed.js';
import type { MergeReport } from './report.js';

/** What a user should know about a run's reads, each said once. */
export function warningsAbout({ inputs, readGroups }: MergeReport, { tallies }: Feed): string[] {
  const warnings: string[] = [];
  inputs.forEach(({ path, replacedReadGroupTags }, index) => {
    if (replacedReadGroupTags > 0)
      warnings.push(`${path}: replaced the RG tag of ${plural(replacedReadGroupTags, 'record')}.`);
    if (tallies[index].respelled === 0) return;
    const change = 'lower-case bases became capitals, and letters that are no IUPAC code became N, as in all BAM files';
    warnings.push(`${path}: in ${plural(tallies[index].respelled, 'record')}, ${change}.`);
  });

  const undeclared = readGroups.filter(({ inHeader }) => !inHeader);
  if (undeclared.length > 0) {
    const total = undeclared.reduce((sum, { reads }) => sum + reads, 0);
    const counts = fewOf(undeclared.map(({ id, reads }) => `${quote(id)} (${reads})`));
    const remedy = 'GATK refuses such reads; --list or --mode flowcell-lane gives them a group.';
    warnings.push(`The RG tag of ${plural(total, 'read')} has no @RG line: ${counts}. ${remedy}`);
  }

  const samples = new Map<string, number>();
  for (const { sample, reads } of readGroups) if (sample) samples.set(sample, (samples.get(sample) ?? 0) + reads);
  if (samples.size > 1) {
    const counts = fewOf([...samples].map(([sample, reads]) => `${quote(sample)} (${plural(reads, 'read')})`));
    const hint = [...samples.values()].includes(0) ? ' With --list, --replaceRG drops the old @RG lines.' : '';
    warnings.push(`The output has ${samples.size} samples: ${counts}. Check that this is meant.${hint}`);
  }
  return warnings;
}

/** The end of the log. Scripts look for its last line. */
export function closingLines({ statistics, readGroups, readsWithoutReadGroup, reads }: MergeReport): string[] {
  const groups = readGroups.map((group) => [group.id, group.sample ?? '-', group.library ?? '-', group.reads]);
  if (readsWithoutReadGroup > 0) groups.push(['(none)', '-', '-', readsWithoutReadGroup]);
  return [
    ...(statistics ? formatStatistics(statistics).split('\n') : []),
    ...tableLines([['Read group', 'Sample', 'Library', 'Reads'], ...groups]),
    `Finished writing ${reads} records into the output BAM file`,
  ];
}
