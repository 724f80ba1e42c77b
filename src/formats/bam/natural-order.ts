/*
 * `samtools sort -n` compares runs of digits as numbers. The details depend on the version of samtools:
 *
 *     up to 1.16   Of two equal numbers, the one with more leading zeros comes first: x07b, x7a.
 *     from 1.17    Leading zeros are ignored: x7a, x07b.
 *     from 1.20    Also, a read's primary record comes first, then its supplementary and its secondary ones.
 */
import { Char, isDigit } from '../header/characters.js';
import { Field, Flag } from './record-layout.js';

export const NATURAL_ORDERS = ['samtools-1.16', 'samtools-1.17', 'samtools-1.20'] as const;
export type NaturalOrder = (typeof NATURAL_ORDERS)[number];

/** The ordering rules that only some versions of samtools follow, as bit flags. */
export const enum Trait {
  ZerosCount = 1,
  ZerosIgnored = 2,
  PrimaryFirst = 4,
  /** Every version follows one of these two rules, so a file that breaks both is not sorted. */
  EitherZeros = ZerosCount | ZerosIgnored,
}

/** `compareNaturally` returns plus or minus this value if leading zeros decided the order, and otherwise -1, 0 or 1. */
export const BY_ZEROS = 2;

/** Returns the ordering rules that are broken if record `b` follows record `a`. */
export function brokenTraits(viewA: DataView, a: number, viewB: DataView, b: number): number {
  const difference = compareNaturally(viewA, a, viewB, b, true);
  if (Math.abs(difference) === BY_ZEROS) {
    const ignored = compareNaturally(viewA, a, viewB, b, false);
    return (difference > 0 ? Trait.ZerosCount : 0) | (ignored > 0 ? Trait.ZerosIgnored : 0);
  }
  if (difference !== 0) return difference > 0 ? Trait.EitherZeros : 0;
  const flagA = viewA.getUint16(a + Field.Flag, true);
  const flagB = viewB.getUint16(b + Field.Flag, true);
  return segmentOf(flagA) === segmentOf(flagB) && remoteness(flagA) > remoteness(flagB) ? Trait.PrimaryFirst : 0;
}

/** Ranks records with the same name: every version of samtools puts READ1 before READ2. */
export function segmentOf(flag: number): number {
  return flag & (Flag.First | Flag.Last);
}

/** Ranks the alignments of one read: 0 is primary, 1 supplementary, 2 secondary, and 3 has both flags. */
export function remoteness(flag: number): number {
  return (flag & Flag.Secondary ? 2 : 0) + (flag & Flag.Supplementary ? 1 : 0);
}

/** The length of a start that two names share, and that does not end within a number. Most names share a long one. */
function sharedStart(viewA: DataView, a: number, viewB: DataView, b: number): number {
  const shortest = Math.min(viewA.getUint8(a + Field.NameLength), viewB.getUint8(b + Field.NameLength)) - 1;
  let at = 0;
  while (at + 4 <= shortest && viewA.getInt32(a + Field.Name + at, true) === viewB.getInt32(b + Field.Name + at, true))
    at += 4;
  while (at > 0 && isDigit(viewA.getUint8(a + Field.Name + at - 1))) at--;
  return at;
}

/** Compares the names of two records in natural order. The numbers in a name may have any length. */
export function compareNaturally(viewA: DataView, a: number, viewB: DataView, b: number, zerosCount: boolean): number {
  const skipped = Field.Name + sharedStart(viewA, a, viewB, b);
  for (a += skipped, b += skipped; ;) {
    const byteA = viewA.getUint8(a);
    const byteB = viewB.getUint8(b);
    if (!isDigit(byteA) || !isDigit(byteB)) {
      if (byteA !== byteB || byteA === 0) return Math.sign(byteA - byteB);
      a++;
      b++;
      continue;
    }
    let moreZerosInB = 0;
    for (; viewA.getUint8(a) === Char.Zero; a++) moreZerosInB--;
    for (; viewB.getUint8(b) === Char.Zero; b++) moreZerosInB++;
    let firstDifference = 0;
    for (; isDigit(viewA.getUint8(a)) && isDigit(viewB.getUint8(b)); a++, b++) {
      firstDifference ||= viewA.getUint8(a) - viewB.getUint8(b);
    }
    if (isDigit(viewA.getUint8(a))) return 1;
    if (isDigit(viewB.getUint8(b))) return -1;
    if (firstDifference !== 0) return Math.sign(firstDifference);
    if (zerosCount && moreZerosInB !== 0) return Math.sign(moreZerosInB) * BY_ZEROS;
  }
}
