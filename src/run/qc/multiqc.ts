import { basename } from 'node:path';
import { type MergeReport, reportText } from '../results/report.js';

const SECTION = 'mergebam_read_groups';

/** MultiQC custom content: one bar for the output, divided by read group. MultiQC draws all such files in one plot. */
export function multiqcText(output: string, { readGroups, readsWithoutReadGroup }: MergeReport): string {
  const parts = readGroups.map(({ id, reads }): [string, number] => [asHtml(id), reads]);
  if (readsWithoutReadGroup > 0 || parts.length === 0) parts.push(['(no read group)', readsWithoutReadGroup]);
  return reportText({
    id: SECTION,
    section_name: 'Read groups',
    description: 'The number of reads in each read group of the files that mergeBam wrote.',
    plot_type: 'bargraph',
    // A cohort has too many read groups for a legend.
    pconfig: { id: `${SECTION}_plot`, title: 'mergeBam: Reads by read group', ylab: 'Reads', use_legend: false },
    data: { [asHtml(basename(output))]: Object.fromEntries(parts) },
  });
}

/** MultiQC puts names into its HTML page without escaping them. */
function asHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
