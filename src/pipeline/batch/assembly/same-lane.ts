// The shortcut of LaneReader in regroup/read-names.ts: an Illumina name's first four fields decide its lane.
import { INDEXES, CONTENTS, SUMS } from './workspace';

const COLON = 0x3a;
const ZERO = 0x30;
const FIELDS_TO_LANE = 4;
const NUMBERS_AFTER_LANE = 2;
const MOST_KNOWN = 64;

/** For each lane that has been met: its first name, the length of that up to the lane's end, and its number. */
const KNOWN = memory.data(MOST_KNOWN * 12, 4);

/**
 * SUMS holds the starts of `count` names in CONTENTS, and then their ends. For each, INDEXES gets the number of an
 * earlier name that surely has its lane, or else its own.
 */
export function findSameLanes(count: i32): void {
  let knownEnd = KNOWN;
  for (let index = 0; index < count; index++) {
    const name = CONTENTS + load<u32>(SUMS + 4 * index);
    const end = CONTENTS + load<u32>(SUMS + 4 * (count + index));
    let known = KNOWN;
    while (known < knownEnd && !Name.hasLaneOf(name, end, load<u32>(known), load<u32>(known, 4))) known += 12;
    store<i32>(INDEXES + 4 * index, known < knownEnd ? load<i32>(known, 8) : index);
    if (known < knownEnd || knownEnd == KNOWN + MOST_KNOWN * 12) continue;
    const laneEnd = Name.endOfLane(name, end);
    if (!Name.hasTileAt(laneEnd, end)) continue;
    store<u32>(knownEnd, name);
    store<u32>(knownEnd, laneEnd - name, 4);
    store<i32>(knownEnd, index, 8);
    knownEnd += 12;
  }
}

class Name {
  /** It compares backwards, since lanes differ at their end. */
  @inline static hasLaneOf(name: usize, end: usize, other: usize, length: usize): bool {
    if (name + length >= end) return false;
    let left = length;
    for (; left >= 8; left -= 8) if (load<u64>(name + left - 8) != load<u64>(other + left - 8)) return false;
    const startDiffers = ((load<u64>(name) ^ load<u64>(other)) & ((u64(1) << (8 * left)) - 1)) != 0;
    return !startDiffers && Name.hasTileAt(name + length, end);
  }

  static endOfLane(name: usize, end: usize): usize {
    let at = name;
    for (let fields = 0; at < end; at++) if (load<u8>(at) == COLON && ++fields == FIELDS_TO_LANE) break;
    return at;
  }

  /** Tells whether the tile, the x coordinate and a digit of the y coordinate follow. */
  @inline static hasTileAt(at: usize, end: usize): bool {
    for (let numbers = 0; numbers < NUMBERS_AFTER_LANE; numbers++) {
      if (at >= end || load<u8>(at) != COLON) return false;
      const first = ++at;
      while (at < end && Name.isDigit(at)) at++;
      if (at == first) return false;
    }
    return at + 1 < end && load<u8>(at) == COLON && Name.isDigit(at + 1);
  }

  @inline static isDigit(at: usize): bool {
    return u32(load<u8>(at)) - ZERO < 10;
  }
}
