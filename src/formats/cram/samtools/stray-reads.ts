import { MergeBamError } from '../../../base/support/errors.js';
import { Flag } from '../../bam/record-layout.js';
import type { References } from '../../header/references.js';
import { NeedsDecoding } from '../faults.js';
import type { ContainerHeader } from '../layout/container.js';
import { SEVERAL_CONTIGS } from '../layout/slice.js';
import { alignedLengthsOf } from '../series/features.js';
import { contigsOf, positionsOf } from '../series/places.js';
import type { SliceSeries } from '../series/slice-series.js';

/** Only a container that reaches an end of its contig, or has several contigs, can hold a read outside its contig. */
export function mayHaveStrayReads({ contig, start, span }: ContainerHeader, { lengths }: References): boolean {
  return contig === SEVERAL_CONTIGS || (contig >= 0 && (start < 1 || start + span > lengths[contig]));
}

/**
 * For some reads that lie outside their contig, samtools reports success but writes a slice that it cannot read
 * again, or that decodes to different bases. With `embedsConsensus`, an embedded reference was built from the reads.
 */
export async function refuseStrayReads(
  file: string,
  slices: SliceSeries[],
  references: References,
  embedsConsensus: boolean,
): Promise<void> {
  try {
    for (const series of slices) await checkSlice(file, series, references, embedsConsensus);
  } catch (error) {
    if (!(error instanceof NeedsDecoding)) throw error;
  }
}

async function checkSlice(
  file: string,
  series: SliceSeries,
  references: References,
  embedsConsensus: boolean,
): Promise<void> {
  const { slice } = series;
  const [contigs, positions] = [await contigsOf(series), await positionsOf(series)];
  const flags = await series.integers('BF', slice.records);
  const spans = embedsConsensus && slice.embeddedReference >= 0 ? await alignedLengthsOf(series) : undefined;
  // Such a slice covers a range of the reference that includes the positions of its unmapped reads.
  const coversRange = series.compression.needsReference && slice.contig >= 0 && slice.embeddedReference < 0;
  contigs.forEach((contig, record) => {
    if (contig < 0) return;
    const [position, length] = [positions[record], references.lengths[contig]];
    const isMapped = !(flags[record] & Flag.Unmapped);
    const isOutside = isMapped ? position < 1 : coversRange && (position < 1 || position > length);
    const overhangs = isMapped && spans !== undefined && position + spans[record] - 1 > length;
    if (!isOutside && !overhangs) return;
    if (isOutside) throw outsideItsContig(file, references, contig, position);
    throw new MergeBamError(
      'INVALID_RECORD',
      `Cannot write ${file}: a read at ${references.label(contig)}:${position} runs past the end of its contig, and without the real reference samtools would change its bases. ` +
        'Give a --reference that has every contig of the header and --cramReference embedded or external, or use --cramReference none.',
    );
  });
}

/** `position` is 1-based. */
export function outsideItsContig(
  file: string,
  references: References,
  contig: number,
  position: number,
): MergeBamError {
  return new MergeBamError(
    'INVALID_RECORD',
    `Cannot write ${file}: a read at ${references.label(contig)}:${position} is outside its contig of ` +
      `${references.lengths[contig]} bases, and samtools would not be able to read the CRAM. Write BAM instead.`,
  );
}
