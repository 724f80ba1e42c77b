import { basename } from 'node:path';
import { type Transaction, writeWhole } from '../../base/io/sinks/staged-file.js';
import { fromByteString } from '../../base/support/bytes.js';
import { openSidecarFile } from '../../pipeline/write/sidecar-files.js';
import { type MergeReport, reportText } from '../results/report.js';
import { flagstatText } from './flagstat.js';
import type { WrittenFile } from '../results/outcome.js';
import { ReferenceId } from '../../formats/bam/record-layout.js';
import type { References } from '../../formats/header/references.js';
import type { ContigCounts } from '../../pipeline/batch/contig-counts.js';

/** Writes the files of `--qc` for one output. They are committed together with it. */
export async function writeQcFiles(file: WrittenFile, report: MergeReport, transaction: Transaction): Promise<void> {
  const { path, flags, contigs } = file;
  const texts = {
    '.flagstat': flagstatText(flags.flagstat()),
    '.idxstats': idxstatsText(file.makeHeader().references, contigs),
    '_mqc.json': multiqcText(path, groupsOf(file) ?? report),
  };
  for (const [ending, contents] of Object.entries(texts))
    await writeWhole(await openSidecarFile(transaction, path, ending), contents);
}

const NO_READS = { mapped: 0, unmapped: 0 };

/** What `samtools idxstats` prints. An index has one count for all reads without a contig, whatever their flags. */
function idxstatsText(references: References, { reads }: ContigCounts): Uint8Array {
  const lines = Array.from(references.lengths, (length, contig) => {
    const { mapped, unmapped } = reads.get(contig) ?? NO_READS;
    return `${references.nameOf(contig)}\t${length}\t${mapped}\t${unmapped}\n`;
  });
  const { mapped, unmapped } = reads.get(ReferenceId.None) ?? NO_READS;
  return Buffer.from(`${lines.join('')}*\t0\t0\t${mapped + unmapped}\n`, 'latin1');
}

interface GroupReads {
  readonly readGroups: readonly { readonly id: string; readonly reads: number }[];
  readonly readsWithoutReadGroup: number;
}

/** Undefined if the file has all the reads of the run. */
function groupsOf({ readGroupIds, readGroups: counts, records }: WrittenFile): GroupReads | undefined {
  if (!counts) return undefined;
  const ids = new Set([...readGroupIds, ...counts.keys()]);
  const readGroups = Array.from(ids, (id) => ({ id: fromByteString(id), reads: counts.get(id) ?? 0 }));
  return { readGroups, readsWithoutReadGroup: readGroups.reduce((rest, { reads }) => rest - reads, records) };
}

const SECTION = 'mergebam_read_groups';

/** MultiQC custom content: one bar for the output, divided by read group. MultiQC draws all such files in one plot. */
function multiqcText(output: string, { readGroups, readsWithoutReadGroup }: GroupReads): string {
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
