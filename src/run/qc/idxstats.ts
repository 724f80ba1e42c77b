import { ReferenceId } from '../../formats/bam/record-layout.js';
import type { References } from '../../formats/header/references.js';
import type { ContigCounts } from '../../pipeline/batch/contig-counts.js';

const NO_READS = { mapped: 0, unmapped: 0 };

/** What `samtools idxstats` prints. An index has one count for all reads without a contig, whatever their flags. */
export function idxstatsText(references: References, { reads }: ContigCounts): Uint8Array {
  const lines = Array.from(references.lengths, (length, contig) => {
    const { mapped, unmapped } = reads.get(contig) ?? NO_READS;
    return `${references.nameOf(contig)}\t${length}\t${mapped}\t${unmapped}\n`;
  });
  const { mapped, unmapped } = reads.get(ReferenceId.None) ?? NO_READS;
  return Buffer.from(`${lines.join('')}*\t0\t0\t${mapped + unmapped}\n`, 'latin1');
}
