import { MergeBamError } from '../../../base/support/errors.js';
import { Flag } from '../../bam/record-layout.js';
import type { References } from '../../header/references.js';
import { NeedsDecoding } from '../faults.js';
import { readContainer } from '../layout/container.js';
import type { UnreadContainer } from '../layout/container-reader.js';
import { SEVERAL_CONTIGS } from '../layout/slice.js';
import { contigsOf, positionsOf, spansOf } from '../series/places.js';
import { seriesOf, type SliceSeries } from '../series/slice-series.js';

/**
 * For some reads that lie outside their contig, samtools succeeds in writing a slice that it cannot read again, or
 * that gives other bases. Only a container that reaches an end of its contig, or has several, is looked into.
 */
export async function refuseStrayReads(file: string, unread: UnreadContainer, references: References): Promise<void> {
  const { contig, start, span } = unread.header;
  const reachesEnd = contig >= 0 && (start < 1 || start + span > references.lengths[contig]);
  if (!reachesEnd && contig !== SEVERAL_CONTIGS) return;
  try {
    for (const series of seriesOf(await readContainer(unread.bytes))) await checkSlice(file, series, references);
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
