import { MergeBamError } from '../../../base/support/errors.js';
import { Flag } from '../../bam/record-layout.js';
import type { References } from '../../header/references.js';
import { NeedsDecoding } from '../faults.js';
import type { ContainerHeader } from '../layout/container.js';
import { SEVERAL_CONTIGS } from '../layout/slice.js';
import { contigsOf, positionsOf, spansOf } from '../series/places.js';
import type { SliceSeries } from '../series/slice-series.js';

/** Only a container that reaches an end of its contig, or has several, need be looked into. */
export function mayHaveStrayReads({ contig, start, span }: ContainerHeader, { lengths }: References): boolean {
  return contig === SEVERAL_CONTIGS || (contig >= 0 && (start < 1 || start + span > lengths[contig]));
}

/**
 * For some reads that lie outside their contig, samtools succeeds in writing a slice that it cannot read again, or
 * that gives other bases.
 */
export async function refuseStrayReads(file: string, slices: SliceSeries[], references: References): Promise<void> {
  try {
    for (const series of slices) await checkSlice(file, series, references);
  } catch (error) {
    if (!(error instanceof NeedsDecoding)) throw error;
  }
}

async function checkSlice(file: string, series: SliceSeries, references: References): Promise<void> {
  const { slice } = series;
  const [contigs, positions] = [await contigsOf(series), await positionsOf(series)];
  const flags = await series.integers('BF', slice.records);
  // samtools makes up a reference from the reads where it finds none.
  const spans = slice.embeddedReference >= 0 ? await spansOf(series) : undefined;
  // Such a slice takes its stretch of the reference from the positions of unmapped reads too.
  const hasStretch = slice.contig >= 0 && !spans;
  contigs.forEach((contig, record) => {
    if (contig < 0) return;
    const [position, length] = [positions[record], references.lengths[contig]];
    const isMapped = !(flags[record] & Flag.Unmapped);
    const isOutside = isMapped ? position < 1 : hasStretch && (position < 1 || position > length);
    const overhangs = isMapped && spans !== undefined && position + spans[record] - 1 > length;
    if (!isOutside && !overhangs) return;
    const read = `a read at ${references.label(contig)}:${position}`;
    const problem = isOutside
      ? `${read} is outside its contig of ${length} bases, and samtools could not read that CRAM again. Write BAM.`
      : `${read} runs past the end of its contig, and with no reference samtools would change its bases. ` +
        'Give a --reference that has every contig of the header, or write BAM.';
    throw new MergeBamError('INVALID_RECORD', `Cannot write ${file}: ${problem}`);
  });
}
