/*
 * A contig is stored as the number of its @SQ line: in the headers of containers and slices, in the RI series of a
 * slice with several contigs, and in the NS series for the mates of detached records.
 */
import { ReferenceId } from '../../bam/record-layout.js';
import { CramFault } from '../faults.js';
import type { ContainerParts } from '../layout/container.js';
import { type RecordSummary, SEVERAL_CONTIGS } from '../layout/slice.js';
import { detachedRecordsOf } from './flags.js';
import { withSeries } from './replace-series.js';
import { seriesOf, type SliceSeries } from './slice-series.js';

export const CONTIG_SERIES = ['RI', 'NS'] as const;

/** The new number of each contig. Undefined if all keep their numbers. */
export type ContigMap = Int32Array | undefined;

export function mapContig(contig: number, map: ContigMap): number {
  if (!map || contig === ReferenceId.None || contig === SEVERAL_CONTIGS) return contig;
  if (contig < 0 || contig >= map.length) throw unknownContig(contig, map.length);
  return map[contig];
}

export function unknownContig(contig: number, contigCount: number): CramFault {
  return new CramFault(`a read refers to contig number ${contig}, but the header has ${contigCount} @SQ lines`);
}

export async function contigSeriesOf(series: SliceSeries, key: (typeof CONTIG_SERIES)[number]): Promise<Int32Array> {
  const { contig, records } = series.slice;
  if (key === 'RI') return series.integers(key, contig === SEVERAL_CONTIGS ? records : 0);
  return series.integers(key, detachedRecordsOf(await series.integers('CF', records)).length);
}

/** The container with all its contig numbers translated. */
export async function withContigs(container: ContainerParts, map: Int32Array): Promise<ContainerParts> {
  let changed = container;
  for (const key of CONTIG_SERIES) {
    const old = await Promise.all(seriesOf(container).map((series) => contigSeriesOf(series, key)));
    if (old.every((contigs) => contigs.every((contig) => mapContig(contig, map) === contig))) continue;
    const mapped = old.map((contigs) => contigs.map((contig) => mapContig(contig, map)));
    changed = withSeries(changed, key, mapped);
  }
  const moved = <Part extends RecordSummary>(part: Part): Part => ({ ...part, contig: mapContig(part.contig, map) });
  return { header: moved(changed.header), compression: changed.compression, slices: changed.slices.map(moved) };
}
