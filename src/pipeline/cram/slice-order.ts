import { ReferenceId } from '../../formats/bam/record-layout.js';
import { CramFault, NeedsDecoding } from '../../formats/cram/faults.js';
import { SEVERAL_CONTIGS } from '../../formats/cram/layout/slice.js';
import { contigsOf, positionsOf } from '../../formats/cram/series/places.js';
import type { SliceSeries } from '../../formats/cram/series/slice-series.js';

export interface SliceOrderRules {
  readonly contigCount: number;
  /** Writers store positions as distances only for sorted reads, so such a slice can be judged by its start. */
  readonly trustsWriter: boolean;
}

export interface Place {
  readonly contig: number;
  /** From 1. */
  readonly position: number;
}

/** What some records that follow each other show of coordinate order. Empty for no records. */
export interface OrderSeen {
  readonly first?: Place;
  readonly last?: Place;
  /** The first two that are out of order. */
  readonly disorder?: readonly [Place, Place];
}

export function joinOrders(before: OrderSeen, after: OrderSeen): OrderSeen {
  if (!before.last || !after.first) return before.last ? before : after;
  const { last } = before;
  const isBroken = !mayFollow(last.contig, last.position, after.first.contig, after.first.position);
  const disorder = before.disorder ?? (isBroken ? ([last, after.first] as const) : after.disorder);
  return { first: before.first, last: after.last, disorder };
}

export async function orderOf(series: SliceSeries, { contigCount, trustsWriter }: SliceOrderRules): Promise<OrderSeen> {
  const { contig, start, records } = series.slice;
  if (records === 0) return {};
  const hasOneContig = contig !== SEVERAL_CONTIGS;
  const byItsStart = (): OrderSeen => orderOfPlaces(Int32Array.of(contig), Int32Array.of(start), contigCount);
  if (hasOneContig && trustsWriter && series.compression.storesDistances) return byItsStart();
  try {
    return orderOfPlaces(await contigsOf(series), await positionsOf(series), contigCount);
  } catch (error) {
    // Where the positions are out of reach, the slice's start is enough for an index.
    if (error instanceof NeedsDecoding && hasOneContig) return byItsStart();
    throw error;
  }
}

function orderOfPlaces(contigs: Int32Array, positions: Int32Array, contigCount: number): OrderSeen {
  const placeOf = (record: number): Place => ({ contig: contigs[record], position: positions[record] });
  let disorder: OrderSeen['disorder'];
  for (let at = 0; at < contigs.length; at++) {
    if (contigs[at] < ReferenceId.None || contigs[at] >= contigCount) {
      throw new CramFault(`a read is on contig number ${contigs[at]}, and the header has ${contigCount}`);
    }
    if (at === 0 || mayFollow(contigs[at - 1], positions[at - 1], contigs[at], positions[at])) continue;
    disorder ??= [placeOf(at - 1), placeOf(at)];
  }
  return { first: placeOf(0), last: placeOf(contigs.length - 1), disorder };
}

/** As unsigned numbers, records with no contig come last. */
function mayFollow(contig: number, position: number, nextContig: number, nextPosition: number): boolean {
  return contig === nextContig ? contig < 0 || position <= nextPosition : contig >>> 0 < nextContig >>> 0;
}
