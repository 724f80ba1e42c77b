import { ReferenceId } from '../../bam/record-layout.js';
import { SEVERAL_CONTIGS } from '../layout/slice.js';
import { alignedLengthsOf } from './features.js';
import type { SliceSeries } from './slice-series.js';

/** The part of one contig that a slice's reads cover. `start` is 1-based. */
export interface AlignmentSpan {
  readonly contig: number;
  readonly start: number;
  readonly span: number;
}

/** With span 0 in an index, samtools 1.23 finds only the last slice of unplaced reads. */
const UNPLACED: AlignmentSpan = { contig: ReferenceId.None, start: 0, span: 1 };

export async function contigsOf(series: SliceSeries): Promise<Int32Array> {
  const { contig, records } = series.slice;
  return contig === SEVERAL_CONTIGS ? series.integers('RI', records) : new Int32Array(records).fill(contig);
}

/** Each contig on which the slice has reads, once. */
export async function placedContigsOf(series: SliceSeries): Promise<number[]> {
  const { contig } = series.slice;
  const contigs = contig === SEVERAL_CONTIGS ? [...new Set(await contigsOf(series))] : [contig];
  return contigs.filter((each) => each >= 0);
}

export async function positionsOf(series: SliceSeries): Promise<Int32Array> {
  const positions = await series.integers('AP', series.slice.records);
  if (!series.compression.storesDistances) return positions;
  for (let index = 0, last = series.slice.start; index < positions.length; index++) last = positions[index] += last;
  return positions;
}

/** One span for each contig of the slice, in the order of their first reads. */
export async function alignmentSpansOf(series: SliceSeries): Promise<AlignmentSpan[]> {
  if (series.slice.contig !== SEVERAL_CONTIGS) {
    const { contig, start, span } = series.slice;
    return [contig === ReferenceId.None ? UNPLACED : { contig, start, span }];
  }
  const [contigs, positions, spans] = [
    await contigsOf(series),
    await positionsOf(series),
    await alignedLengthsOf(series),
  ];
  const bounds = new Map<number, { start: number; end: number }>();
  contigs.forEach((contig, index) => {
    const { start, span } = contig === ReferenceId.None ? UNPLACED : { start: positions[index], span: spans[index] };
    const end = start + Math.max(1, span);
    const known = bounds.get(contig) ?? { start, end };
    bounds.set(contig, { start: Math.min(start, known.start), end: Math.max(end, known.end) });
  });
  return [...bounds].map(([contig, { start, end }]) => ({ contig, start, span: end - start }));
}
