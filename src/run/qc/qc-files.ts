import { type Transaction, writeWhole } from '../../base/io/sinks/staged-file.js';
import { fromByteString } from '../../base/support/bytes.js';
import { readGroupsOf } from '../../formats/header/header-lines.js';
import { openSidecarFile } from '../../pipeline/write/sidecar-files.js';
import type { MergeReport } from '../results/report.js';
import { flagstatText } from './flagstat.js';
import { idxstatsText } from './idxstats.js';
import { multiqcText } from './multiqc.js';
import type { WrittenFile } from '../results/outcome.js';

/** Writes the files of `--qc` for one output. They are committed together with it. */
export async function writeQcFiles(file: WrittenFile, report: MergeReport, transaction: Transaction): Promise<void> {
  const { path, header, flags, contigs } = file;
  const ownIds = new Set(Array.from(readGroupsOf(header).keys(), fromByteString));
  const readGroups = report.readGroups.filter(({ id, inHeader }) => ownIds.has(id) || !inHeader);
  const texts = {
    '.flagstat': flagstatText(flags.flagstat()),
    '.idxstats': idxstatsText(header.references, contigs),
    '_mqc.json': multiqcText(path, { ...report, readGroups }),
  };
  for (const [ending, contents] of Object.entries(texts))
    await writeWhole(await openSidecarFile(transaction, path, ending), contents);
}
