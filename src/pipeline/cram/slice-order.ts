import { ReferenceId } from '../../formats/bam/record-layout.js';
import { mayFollowByCoordinate } from '../../formats/bam/record-order.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import { SEVERAL_CONTIGS } from '../../formats/cram/layout/slice.js';
import { unknownContig } from '../../formats/cram/series/contig-numbers.js';
import { contigsOf, positionsOf } from '../../formats/cram/series/places.js';
import type { SliceSeries } from '../../formats/cram/series/slice-series.js';

export interface SliceOrderRules {
  readonly contigCount: number;
  /** If false, a slice whose positions only a full decoder can read is checked by the start in its header. */
  readonly needsEveryPosition: boolean;
}

export interface Place {
  readonly contig: number;
  /** 1-based. */
  readonly position: number;
}

/** What consecutive records show about coordinate order. It is empty if there are no records. */
export interface OrderSeen {
  readonly first?: Place;
  readonly last?: Place;
  /** The first two neighbours that are out of order. */
  readonly disorder?: readonly [Place, Place];
}

export function combineOrders(before: OrderSeen, after: OrderSeen): OrderSeen {
  if (!before.last || !after.first) return before.last ? before : after;
  const { last } = before;
  const isBroken = !mayFollowByCoordinate(last.contig, last.position, after.first.contig, after.first.position);
  const disorder = before.disorder ?? (isBroken ? ([last, after.first] as const) : after.disorder);
  return { first: before.first, last: after.last, disorder };
}

/** Positions that are stored as differences are read too, because a difference may be negative. */
export async function orderOf(series: SliceSeries, rules: SliceOrderRules): Promise<OrderSeen> {
  const { contig, start, records } = series.slice;
  if (records === 0) return {};
  const orderOfStart = (): OrderSeen => orderOfPlaces(Int32Array.of(contig), Int32Array.of(start), rules.contigCount);
  if (contig === ReferenceId.None) return orderOfStart();
  try {
    return orderOfPlaces(await contigsOf(series), await positionsOf(series), rules.contigCount);
  } catch (error) {
    if (!(error instanceof NeedsDecoding) || contig === SEVERAL_CONTIGS || rules.needsEveryPosition) throw error;
    return orderOfStart();
  }
}

function orderOfPlaces(contigs: Int32Array, positions: Int32Array, contigCount: number): OrderSeen {
  const placeOf = (record: number): Place => ({ contig: contigs[record], position: positions[record] });
  const at = firstDisorder(contigs, positions, contigCount);
  const disorder = at > 0 ? ([placeOf(at - 1), placeOf(at)] as const) : undefined;
  return { first: placeOf(0), last: placeOf(contigs.length - 1), disorder };
}

/** The index of the first record that is out of order, or 0 if there is none. Also checks the contig numbers. */
function firstDisorder(contigs: Int32Array, positions: Int32Array, contigCount: number): number {
  let found = 0;
  for (let at = contigs.length - 1; at >= 0; at--) {
    const contig = contigs[at];
    if (contig < ReferenceId.None || contig >= contigCount) throw unknownContig(contig, contigCount);
    if (at > 0 && !mayFollowByCoordinate(contigs[at - 1], positions[at - 1], contig, positions[at])) found = at;
  }
  return found;
}
