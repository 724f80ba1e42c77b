// The first phase, which reads the streams. It lists literals and matches, and does not touch the output.
import { enterNextBlock, Progress } from './block-header';
import { copyOut } from './copy-out';
import {
  Cursor,
  CURSOR_BYTES,
  CURSORS,
  DISTANCE_BITS,
  DISTANCE_TABLE,
  MAIN_BITS,
  MAIN_TABLE,
  Match,
  MATCH_BYTES,
  ROUND,
} from './cursor';
import { END, Entry, Literals, ONE_LITERAL, Table, UNUSUAL } from './decoding-table';

/** How many more steps the lists have room for. */
export let stepsLeft = 0;

export function startRound(): void {
  stepsLeft = ROUND;
}

/**
 * Lets the `active` cursors take steps in turn, until the round is over or some have met an unusual symbol. Returns
 * those. Both sets have a bit for each cursor.
 */
export function takeSteps(active: i32): i32 {
  let first = Cursor.at(0).position;
  let second = Cursor.at(1).position;
  let third = Cursor.at(2).position;
  let firstBits: i32;
  let secondBits: i32;
  let thirdBits: i32;
  let left = stepsLeft;
  do {
    first += firstBits = active & 1 ? Step.take(CURSORS, first) : 0;
    second += secondBits = active & 2 ? Step.take(CURSORS + CURSOR_BYTES, second) : 0;
    third += thirdBits = active & 4 ? Step.take(CURSORS + 2 * CURSOR_BYTES, third) : 0;
  } while (--left && (firstBits | secondBits | thirdBits) < UNUSUAL);
  stepsLeft = left;
  Cursor.at(0).position = first;
  Cursor.at(1).position = second;
  Cursor.at(2).position = third;
  return i32(firstBits >= UNUSUAL) | (i32(secondBits >= UNUSUAL) << 1) | (i32(thirdBits >= UNUSUAL) << 2);
}

class Step {
  /**
   * Reads up to two literals, and then a match or up to two more literals. It writes the results of both cases, and
   * moves only the end of the list to which they belong. Returns the number of bits that it has read. An unusual symbol
   * is listed as a match, and adds UNUSUAL to that number.
   */
  @inline static take(address: usize, position: i32): i32 {
    const cursor = changetype<Cursor>(address);
    let bits = Cursor.bitsAt(position);
    const first = Table.place(address + MAIN_TABLE, MAIN_BITS, bits);
    let literal = cursor.nextLiteral;
    store<u16>(literal, Literals.pair(first));
    const countAndBits = Literals.countAndBits(first);
    // A shift uses only the lowest six bits of its count, so these shifts need no mask.
    bits >>= u64(u32(countAndBits));
    literal += Literals.count(countAndBits);

    const second = Table.place(address + MAIN_TABLE, MAIN_BITS, bits);
    const match = changetype<Match>(cursor.nextMatch);
    match.literalsEnd = literal;
    match.lengthBits = i32(bits);
    store<u16>(literal, Literals.pair(second));
    const count = Literals.count(Literals.countAndBits(second));
    cursor.nextLiteral = literal + count;

    const entry = load<i32>(second);
    match.lengthEntry = entry;
    bits >>= u64(u32(entry));
    match.distanceBits = i32(bits);
    const distanceEntry = Table.entry(address + DISTANCE_TABLE, DISTANCE_BITS, bits);
    match.distanceEntry = distanceEntry;
    const matchMask = (count - 1) >> 31;
    cursor.nextMatch = changetype<usize>(match) + (MATCH_BYTES & matchMask);
    return Literals.bits(countAndBits) + Entry.bits(entry + (distanceEntry & matchMask));
  }
}

/** Takes back the match that a step has listed for an unusual symbol, and reads that symbol again. */
export function readUnusual(cursor: Cursor): Progress {
  const match = changetype<Match>((cursor.nextMatch -= MATCH_BYTES));
  cursor.position -= Entry.bits(match.lengthEntry + match.distanceEntry);
  const bits = Cursor.bitsAt(cursor.position);
  const entry = Table.lookUp(cursor.addressOf(MAIN_TABLE), MAIN_BITS, bits);
  cursor.position += entry & (UNUSUAL - 1);
  if (entry & UNUSUAL) return entry & END && copyOut(cursor) ? enterNextBlock(cursor) : Progress.Invalid;
  if (entry & ONE_LITERAL) {
    store<u8>(cursor.nextLiteral++, Entry.value(entry));
    return Progress.InBlock;
  }
  match.lengthEntry = entry;
  match.distanceBits = i32(bits >> entry);
  match.distanceEntry = Table.lookUp(cursor.addressOf(DISTANCE_TABLE), DISTANCE_BITS, bits >> entry);
  cursor.position += Entry.bits(match.distanceEntry);
  cursor.nextMatch += MATCH_BYTES;
  return match.distanceEntry & UNUSUAL ? Progress.Invalid : Progress.InBlock;
}
