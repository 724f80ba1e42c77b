import { type Transaction, writeWhole } from '../../base/io/sinks/staged-file.js';
import type { References } from '../../formats/header/references.js';
import type { ContigCounts } from '../../pipeline/batch/contig-counts.js';
import { openSidecarFile } from '../../pipeline/write/sidecar-files.js';
import type { MergeReport } from '../results/report.js';
import { flagstatText } from './flagstat.js';
import { idxstatsText } from './idxstats.js';
import { multiqcText } from './multiqc.js';

/** Writes the files of `--qc`. They are committed together with the output. */
export async function writeQcFiles(
  report: MergeReport,
  references: References,
  contigs: ContigCounts,
  transaction: Transaction,
): Promise<void> {
  const files = {
    '.flagstat': flagstatText(report.flagstat),
    '.idxstats': idxstatsText(references, contigs),
    '_mqc.json': multiqcText(report),
  };
  for (const [ending, contents] of Object.entries(files))
    await writeWhole(await openSidecarFile(transaction, report.output.path, ending), contents);
}
