/*
 * Parses packed bases. In a sorted file they repeat those of the last reads that start at a position of the same
 * parity, at a distance that the two positions give. Hashes serve only where that fails.
 */
import { Block } from './buffers';
import { SHORTEST_MATCH, WINDOW } from '../format';
import { Matches } from './match-finder';
import { Positions } from './positions';
import { Tokens } from './tokens';

const KEY_BITS = 14;
const SHORT_KEYS = memory.data((4 << KEY_BITS) + 32, 16);
const LONG_KEYS = SHORT_KEYS + (2 << KEY_BITS);
/** For each parity, where in the block the contig's first base would lie, by each of the last four reads. */
const ORIGINS = LONG_KEYS + (2 << KEY_BITS);
const SHORT_KEY_BYTES = 3;
const LONG_KEY_BYTES = 6;
/** After so many literals the overlapping reads have ended, or an indel has shifted them. */
const MISSES_TO_GIVE_UP = 2;
const GOOD_OVERLAP = 16;

export function forgetBases(): void {
  memory.fill(SHORT_KEYS, 0, (4 << KEY_BITS) + 32);
}

class Bases {
  /** `length << 16 | source`. An impossible distance stands for 1. */
  @inline static overlap(at: i32, distance: i32): i32 {
    const source = select(at - distance, at - 1, u32(distance - 1) < u32(min(at, WINDOW)));
    return (Matches.lengthFrom(at, source, 0) << 16) | source;
  }
}

/** The read's bases begin at `start`, and belong at `firstBase` on the reference. */
export function parseBases(at: i32, end: i32, start: i32, firstBase: i32): i32 {
  const origin = start - (firstBase >> 1);
  const earlier = v128.load(ORIGINS + ((firstBase & 1) << 4));
  const distances = i32x4.sub(i32x4.splat(origin), earlier);
  v128.store(
    ORIGINS + ((firstBase & 1) << 4),
    i32x4.replace_lane(i32x4.shuffle(earlier, earlier, 0, 0, 1, 2), 0, origin),
  );
  let misses = 0;
  while (at < end) {
    let best = 0;
    if (misses < MISSES_TO_GIVE_UP) {
      best = max(
        Bases.overlap(at, i32x4.extract_lane(distances, 0)),
        Bases.overlap(at, i32x4.extract_lane(distances, 1)),
      );
      if (at + (best >> 16) + GOOD_OVERLAP < end) {
        best = max(best, Bases.overlap(at, i32x4.extract_lane(distances, 2)));
        best = max(best, Bases.overlap(at, i32x4.extract_lane(distances, 3)));
      }
    }
    const needsSearch = best >> 16 < GOOD_OVERLAP;
    if (needsSearch) {
      const short = Positions.swapOne(SHORT_KEYS, KEY_BITS, Positions.hash(at, SHORT_KEY_BYTES), at);
      const long = Positions.swapOne(LONG_KEYS, KEY_BITS, Positions.hash(at, LONG_KEY_BYTES), at);
      if (Matches.shareThreeBytes(at, short) | Matches.shareThreeBytes(at, long)) {
        best = max(best, max(Bases.overlap(at, at - short), Bases.overlap(at, at - long)));
      }
    }
    if (best >> 16 < SHORTEST_MATCH) {
      Tokens.addLiteral(at++);
      misses++;
      continue;
    }
    const next = Matches.take(at, best & 0xffff, best >> 16);
    misses = next > at + 1 ? 0 : misses + 1;
    if (needsSearch && !Block.isQuick) {
      while (++at < next) {
        Positions.swapOne(SHORT_KEYS, KEY_BITS, Positions.hash(at, SHORT_KEY_BYTES), at);
        Positions.swapOne(LONG_KEYS, KEY_BITS, Positions.hash(at, LONG_KEY_BYTES), at);
      }
    }
    at = next;
  }
  return at;
}
