import { Char, isDigit } from '../header/characters.js';
import { Field, Flag } from './record-layout.js';

/** `queryname` is samtools' natural order of names; `lexicographic` is Picard's, byte by byte. */
export type Order = 'coordinate' | 'queryname' | 'lexicographic' | 'none';
export type NameOrder = 'queryname' | 'lexicographic';

/** Whether record `b` may follow record `a`. Only fixed fields and names are read. */
export function mayFollow(order: Order, viewA: DataView, a: number, viewB: DataView, b: number): boolean {
  if (order === 'coordinate') {
    // As unsigned numbers, records with no reference come last.
    const referenceA = viewA.getInt32(a + Field.Reference, true);
    const referenceB = viewB.getInt32(b + Field.Reference, true);
    if (referenceA !== referenceB) return referenceA >>> 0 < referenceB >>> 0;
    return referenceA < 0 || viewA.getInt32(a + Field.Position, true) <= viewB.getInt32(b + Field.Position, true);
  }
  if (order === 'none' || compareNames(order, viewA, a, viewB, b) <= 0) return true;
  // Versions of samtools differ on whether 007 comes before 7 or ties with it.
  return order === 'queryname' && compareNaturally(viewA, a + Field.Name, viewB, b + Field.Name, false) <= 0;
}

export function compareNames(order: NameOrder, viewA: DataView, a: number, viewB: DataView, b: number): number {
  if (order === 'queryname') return compareNaturally(viewA, a + Field.Name, viewB, b + Field.Name, true);
  for (let at = Field.Name; ; at++) {
    const byte = viewA.getUint8(a + at);
    const difference = byte - viewB.getUint8(b + at);
    if (difference !== 0 || byte === 0) return difference;
  }
}

/** Orders the records of one name as the tool behind `order` does. */
export function rankWithinName(order: NameOrder, flag: number): number {
  const segment = flag & (Flag.First | Flag.Last);
  if (order === 'queryname') return segment;
  const pairing = !(flag & Flag.Paired) ? 2 : flag & Flag.First ? 0 : 1;
  const has = (bit: Flag): number => (flag & bit ? 1 : 0);
  return pairing * 8 + has(Flag.Reverse) * 4 + has(Flag.Secondary) * 2 + has(Flag.Supplementary);
}

/** Compares NUL-ended names with runs of digits as numbers of any length. */
function compareNaturally(viewA: DataView, a: number, viewB: DataView, b: number, zerosCount: boolean): number {
  for (;;) {
    const byteA = viewA.getUint8(a);
    const byteB = viewB.getUint8(b);
    if (!isDigit(byteA) || !isDigit(byteB)) {
      if (byteA !== byteB || byteA === 0) return byteA - byteB;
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
    if (firstDifference !== 0) return firstDifference;
    if (zerosCount && moreZerosInB !== 0) return moreZerosInB;
  }
}
