/*
 * Parses the bases, qualities and other per-base data of long reads. With Huffman codes of their own, short matches
 * gain nothing there. So it finds only runs, and long matches such as the overlap of two reads. For those it looks up
 * about one position in five. These anchors are chosen by the bytes around them, so both copies have the same ones.
 */
import { LONGEST_MATCH, SHORTEST_MATCH, WINDOW } from '../format';
import { PLAIN } from './buffers';
import { Compare } from './compare';
import { Level } from './levels';
import { Matches } from './matches';

const HASH_BITS = 13;
const ODD_FACTOR: u64 = (u64(0x9e37_79b1) << 32) | 0x85eb_ca87;
/** For each hash of a key, its last position, or 0. */
const KEYS = memory.data(2 << HASH_BITS, 16);
const KEY_BYTES = 8;
const SHORTEST_RUN = 8;

export function resetSparse(): void {
  memory.fill(KEYS, 0, 2 << HASH_BITS);
}

export function parseSparse(start: i32, end: i32): void {
  let covered = max(start, 1);
  for (let group = covered; group < end; group += 64) {
    for (let anchors = Anchors.ofSixtyFour(group); anchors != 0; anchors &= anchors - 1) {
      const at = group + i32(ctz(anchors));
      const slot = i32((load<u64>(at, PLAIN) * ODD_FACTOR) >> (64 - HASH_BITS)) << 1;
      const source = load<u16>(slot, KEYS);
      store<u16>(slot, at, KEYS);
      if (load<u64>(at, PLAIN) == load<u64>(source, PLAIN) && at >= covered)
        covered = tryMatch(covered, at, source, end);
    }
  }
  addRuns(covered, end);
}

class Anchors {
  /** A bit for each byte that is greater than the next, which is less than the one after. A run has none. */
  @inline static ofSixteen(at: i32): u64 {
    const middle = v128.load(at, PLAIN + 1);
    const anchors = v128.and(i8x16.gt_s(v128.load(at, PLAIN), middle), i8x16.gt_s(v128.load(at, PLAIN + 2), middle));
    return u64(i8x16.bitmask(v128.and(anchors, i8x16.ge_s(v128.load(at, PLAIN + 3), v128.load(at, PLAIN + 2)))));
  }

  @inline static ofSixtyFour(at: i32): u64 {
    return (
      Anchors.ofSixteen(at) |
      (Anchors.ofSixteen(at + 16) << 16) |
      (Anchors.ofSixteen(at + 32) << 32) |
      (Anchors.ofSixteen(at + 48) << 48)
    );
  }
}

/** Adds the match, unless runs would do as well. Returns the new end of what is covered. */
function tryMatch(covered: i32, at: i32, source: i32, end: i32): i32 {
  const distance = at - source;
  if (u32(distance - 1) >= u32(WINDOW)) return covered;
  let from = max(at - Compare.lengthBefore(at, source, 0), max(covered, distance));
  let to = min(min(at + Compare.lengthFrom(at, source, 0), from + LONGEST_MATCH), end);
  let changes = 0;
  for (let part = from; part < to && changes < Level.changes; part += 16) {
    changes += popcnt(~Compare.equalMask(part, part - 1) & ((1 << min(to - part, 16)) - 1));
  }
  if (changes < Level.changes) return covered;
  addRuns(covered, from);
  do {
    Matches.append(from, to, distance);
    from = to;
    to = min(from + min(Compare.lengthFrom(from, from - distance, 0), LONGEST_MATCH), end);
  } while (to - from >= KEY_BYTES);
  return from;
}

/** A run is a match at distance 1. */
function addRuns(at: i32, end: i32): void {
  while (at + SHORTEST_RUN <= end) {
    const repeats = Compare.equalMask(at, at - 1) | (Compare.equalMask(at + 16, at + 15) << 16);
    const twos = repeats & (repeats >>> 1);
    const fours = twos & (twos >>> 2);
    const starts = fours & (fours >>> (SHORTEST_RUN - 4));
    if (starts == 0) {
      at += 33 - SHORTEST_RUN;
      continue;
    }
    at += ctz(starts);
    const to = min(at + min(Compare.lengthFrom(at, at - 1, 0), LONGEST_MATCH), end);
    if (to - at >= SHORTEST_MATCH) Matches.append(at, to, 1);
    at = to;
  }
}
