import { brokenTraits, Trait } from './natural-order.js';
import { Field, Flag } from './record-layout.js';

/** `queryname` is samtools' natural order of names; `lexicographic` is Picard's, byte by byte. */
export type Order = 'coordinate' | 'queryname' | 'lexicographic' | 'none';

/** Whether any version of samtools lets record `b` follow record `a`. It reads only the fixed fields and names. */
export function mayFollow(order: Order, viewA: DataView, a: number, viewB: DataView, b: number): boolean {
  if (order === 'coordinate') {
    // As unsigned numbers, records with no reference come last.
    const referenceA = viewA.getInt32(a + Field.Reference, true);
    const referenceB = viewB.getInt32(b + Field.Reference, true);
    if (referenceA !== referenceB) return referenceA >>> 0 < referenceB >>> 0;
    return referenceA < 0 || viewA.getInt32(a + Field.Position, true) <= viewB.getInt32(b + Field.Position, true);
  }
  if (order === 'lexicographic') return compareAsText(viewA, a, viewB, b) <= 0;
  return order === 'none' || brokenTraits(viewA, a, viewB, b) !== Trait.EitherZeros;
}

/** Compares the names of two records byte by byte. */
export function compareAsText(viewA: DataView, a: number, viewB: DataView, b: number): number {
  for (let at = Field.Name; ; at++) {
    const byte = viewA.getUint8(a + at);
    const difference = byte - viewB.getUint8(b + at);
    if (difference !== 0 || byte === 0) return difference;
  }
}

/** Ranks records with the same name as Picard does. */
export function picardRank(flag: number): number {
  const pairing = !(flag & Flag.Paired) ? 2 : flag & Flag.First ? 0 : 1;
  const has = (bit: Flag): number => (flag & bit ? 1 : 0);
  return pairing * 8 + has(Flag.Reverse) * 4 + has(Flag.Secondary) * 2 + has(Flag.Supplementary);
}
