import { basename } from 'node:path';
import { type MergeReport, reportText } from '../results/report.js';

const SECTION = 'mergebam_read_groups';

/** MultiQC's custom content: one bar for the output, with a part for each group. It joins the files of a folder. */
export function multiqcText({ output, readGroups, readsWithoutReadGroup }: MergeReport): string {
  const parts = readGroups.map(({ id, reads }): [string, number] => [asHtml(id), reads]);
  if (readsWithoutReadGroup > 0 || parts.length === 0) parts.push(['(no read group)', readsWithoutReadGroup]);
  return reportText({
    id: SECTION,
    section_name: 'Read groups',
    description: 'The reads of each group in the files that mergeBam wrote.',
    plot_type: 'bargraph',
    // A cohort has too many groups for a legend.
    pconfig: { id: `${SECTION}_plot`, title: 'mergeBam: Reads by read group', ylab: 'Reads', use_legend: false },
    data: { [basename(output.path)]: Object.fromEntries(parts) },
  });
}

/** MultiQC puts the names of the parts into its page as they are. */
function asHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
