import { brokenTraits, Trait } from './natural-order.js';
import { Field, Flag } from './record-layout.js';

/**
 * A sort order. `queryname` is samtools' natural order of names, and `lexicographic` compares names byte by byte, as
 * Picard does. `tag:XX` and `template-coordinate` are those of `samtools sort -t XX` and `--template-coordinate`.
 */
export type Order = 'coordinate' | 'queryname' | 'lexicographic' | 'none' | 'template-coordinate' | `tag:${string}`;

/** The orders that depend only on a record's fixed fields and name. */
export type PlainOrder = Exclude<Order, 'template-coordinate' | `tag:${string}`>;

export function isPlainOrder(order: Order): order is PlainOrder {
  return order !== 'template-coordinate' && !isTagOrder(order);
}

export function isTagOrder(order: string): order is `tag:${string}` {
  return order.startsWith('tag:');
}

export function tagOfOrder(order: `tag:${string}`): string {
  return order.slice('tag:'.length);
}

/** Whether any version of samtools lets record `b` follow record `a`. It reads only the fixed fields and names. */
export function mayFollow(order: PlainOrder, viewA: DataView, a: number, viewB: DataView, b: number): boolean {
  if (order === 'coordinate') {
    return mayFollowByCoordinate(
      viewA.getInt32(a + Field.Reference, true),
      viewA.getInt32(a + Field.Position, true),
      viewB.getInt32(b + Field.Reference, true),
      viewB.getInt32(b + Field.Position, true),
    );
  }
  if (order === 'lexicographic') return compareAsText(viewA, a, viewB, b) <= 0;
  return order === 'none' || brokenTraits(viewA, a, viewB, b) !== Trait.EitherZeros;
}

/** Contigs are compared as unsigned numbers, so that unplaced reads come last. Those may be in any order. */
export function mayFollowByCoordinate(
  contig: number,
  position: number,
  nextContig: number,
  nextPosition: number,
): boolean {
  return contig === nextContig ? contig < 0 || position <= nextPosition : contig >>> 0 < nextContig >>> 0;
}

/** Compares the names of two records byte by byte. */
export function compareAsText(viewA: DataView, a: number, viewB: DataView, b: number): number {
  return compareText(viewA, a + Field.Name, viewB, b + Field.Name);
}

/** Compares two texts that each end with a NUL, byte by byte. */
export function compareText(viewA: DataView, a: number, viewB: DataView, b: number): number {
  for (let at = 0; ; at++) {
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
