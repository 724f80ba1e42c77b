/*
 * Hash chains link each position to the previous one whose next few bytes, its key, have the same hash. Following the
 * links gives older and older candidates for a match. All positions of a section are linked before it is parsed, which
 * needs no branch and lets a parser search from any position, even an earlier one. The end of a chain is position 0.
 */
import { Arrays } from '../arrays';
import { LARGEST_BLOCK, PLAIN } from './buffers';

export const TINY_KEY = 3;
export const SHORT_KEY = 4;
export const GREEDY_KEY = 5;
export const MEDIUM_KEY = 8;
export const LONG_KEY = 16;

/** The odd end keeps the chains out of each other's sets in the processor's cache. */
const CHAIN_BYTES = 2 * LARGEST_BLOCK + 1344;
/** A chain is identified by its offset in LINKS. */
export const SHORT = 0;
export const MEDIUM = CHAIN_BYTES;
export const LONG = 2 * CHAIN_BYTES;
export const TINY = 3 * CHAIN_BYTES;
const CHAINS = 4;
const LINKS = memory.data(CHAINS * CHAIN_BYTES, 16);

const HASH_BITS = 15;
/** For each chain and hash, the last position. */
const NEWEST = memory.data(CHAINS * (2 << HASH_BITS), 16);
/** For each chain, the positions before this have been linked or skipped. */
const LINKED = memory.data(4 * CHAINS, 4);

const GROUP = 16;
const BATCH = 1024;
/** The offsets in NEWEST for a batch of positions. */
const SLOTS = memory.data(4 * BATCH, 16);
/** One for each word of a key, then two for a word of which only three bytes count, or only one. */
const FACTORS = memory.data<u32>([0x9e3779b1, 0x85ebca6b, 0xc2b2ae35, 0x27d4eb2f, 0x1e35a700, 0x6b000000]);

/** The shuffle that turns seven bytes into the short keys of four positions. */
const FOUR_KEYS = memory.data<u8>([0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6], 16);

export class HashChains {
  static reset(): void {
    memory.fill(LINKED, 0, 4 * CHAINS);
  }

  @inline static follow(chain: i32, at: i32): i32 {
    return load<u16>(chain + (at << 1), LINKS);
  }

  @inline static short(at: i32): i32 {
    return load<u16>(at << 1, LINKS + SHORT);
  }

  @inline static medium(at: i32): i32 {
    return load<u16>(at << 1, LINKS + MEDIUM);
  }

  /** Returns how many of the next eight positions come before the first one whose short key really occurred earlier. */
  @inline static gapBeforeMatch(at: i32): i32 {
    return ctz(HashChains.repeatedKeys(at) | (HashChains.repeatedKeys(at + 4) << 4) | (1 << 8));
  }

  /** A bit for each of four positions from `at` whose short key equals the bytes that its link leads to. */
  @inline private static repeatedKeys(at: i32): i32 {
    const link = at << 1;
    let older = v128.load32_zero(load<u16>(link, LINKS + SHORT), PLAIN);
    older = v128.load32_lane(load<u16>(link, LINKS + SHORT + 2), older, 1, PLAIN);
    older = v128.load32_lane(load<u16>(link, LINKS + SHORT + 4), older, 2, PLAIN);
    older = v128.load32_lane(load<u16>(link, LINKS + SHORT + 6), older, 3, PLAIN);
    return i32x4.bitmask(i32x4.eq(older, v128.swizzle(v128.load(at, PLAIN), v128.load(FOUR_KEYS))));
  }

  /** Links the positions from `start` to `end` that are not linked yet. No link leads to a skipped position. */
  static add(chain: i32, keyBytes: i32, start: i32, end: i32): void {
    const index = chain / CHAIN_BYTES;
    const table = index * (2 << HASH_BITS);
    let at = Arrays.word(LINKED, index);
    if (at == 0) {
      memory.fill(NEWEST + table, 0, 2 << HASH_BITS);
      store<u16>(chain, 0, LINKS);
    }
    for (at = max(at, start & -GROUP); at < end;) {
      const count = min(BATCH, (end - at + GROUP - 1) & -GROUP);
      // With `else`, the compiler would fold these into one loop that tests the key at each step.
      if (keyBytes == TINY_KEY) Slots.fill(table, TINY_KEY, at, count);
      if (keyBytes == SHORT_KEY) Slots.fill(table, SHORT_KEY, at, count);
      if (keyBytes == GREEDY_KEY) Slots.fill(table, GREEDY_KEY, at, count);
      if (keyBytes == MEDIUM_KEY) Slots.fill(table, MEDIUM_KEY, at, count);
      if (keyBytes == LONG_KEY) Slots.fill(table, LONG_KEY, at, count);
      linkBatch(SLOTS, LINKS + chain, at, count);
      at += count;
    }
    Arrays.setWord(LINKED, index, at);
  }
}

function linkBatch(slots: usize, links: usize, start: i32, count: i32): void {
  for (let at = start, end = start + count; at < end; at += GROUP, slots += 4 * GROUP) {
    v128.store(links + (at << 1), Slots.swapEight(slots, at));
    v128.store(links + (at << 1), Slots.swapEight(slots + 8, at + 8), 16);
  }
}

class Slots {
  /** A vector holds every fourth position, so the slots of a group are stored as a transposed square. */
  @inline static fill(table: i32, keyBytes: i32, start: i32, count: i32): void {
    // Loaded, since V8 would build a constant vector anew at each use.
    const first = v128.load32_splat(FACTORS + (keyBytes == TINY_KEY ? 16 : 0));
    const second = v128.load32_splat(FACTORS + (keyBytes == GREEDY_KEY ? 20 : 4));
    const base = i32x4.splat(table);
    for (let at = start, to = 0; at < start + count; at += GROUP, to += 4 * GROUP) {
      v128.store(to, Slots.ofFour(at, keyBytes, first, second, base), SLOTS);
      v128.store(to, Slots.ofFour(at + 1, keyBytes, first, second, base), SLOTS + 16);
      v128.store(to, Slots.ofFour(at + 2, keyBytes, first, second, base), SLOTS + 32);
      v128.store(to, Slots.ofFour(at + 3, keyBytes, first, second, base), SLOTS + 48);
    }
  }

  @inline static ofFour(at: i32, keyBytes: i32, first: v128, second: v128, base: v128): v128 {
    let hashes = i32x4.mul(v128.load(at, PLAIN), first);
    if (keyBytes > SHORT_KEY) hashes = i32x4.add(hashes, i32x4.mul(v128.load(at, PLAIN + 4), second));
    if (keyBytes == LONG_KEY) {
      hashes = i32x4.add(hashes, i32x4.mul(v128.load(at, PLAIN + 8), v128.load32_splat(FACTORS, 8)));
      hashes = i32x4.add(hashes, i32x4.mul(v128.load(at, PLAIN + 12), v128.load32_splat(FACTORS, 12)));
    }
    return i32x4.add(i32x4.shl(i32x4.shr_u(hashes, 32 - HASH_BITS), 1), base);
  }

  /** Enters eight positions in NEWEST, and returns those that they replace. One store for all halves the time. */
  @inline static swapEight(slots: usize, at: i32): v128 {
    let older = i16x8.splat(0);
    let slot = load<u32>(slots);
    older = v128.load16_lane(slot, older, 0, NEWEST);
    store<u16>(slot, at, NEWEST);
    slot = load<u32>(slots, 16);
    older = v128.load16_lane(slot, older, 1, NEWEST);
    store<u16>(slot, at + 1, NEWEST);
    slot = load<u32>(slots, 32);
    older = v128.load16_lane(slot, older, 2, NEWEST);
    store<u16>(slot, at + 2, NEWEST);
    slot = load<u32>(slots, 48);
    older = v128.load16_lane(slot, older, 3, NEWEST);
    store<u16>(slot, at + 3, NEWEST);
    slot = load<u32>(slots, 4);
    older = v128.load16_lane(slot, older, 4, NEWEST);
    store<u16>(slot, at + 4, NEWEST);
    slot = load<u32>(slots, 20);
    older = v128.load16_lane(slot, older, 5, NEWEST);
    store<u16>(slot, at + 5, NEWEST);
    slot = load<u32>(slots, 36);
    older = v128.load16_lane(slot, older, 6, NEWEST);
    store<u16>(slot, at + 6, NEWEST);
    slot = load<u32>(slots, 52);
    older = v128.load16_lane(slot, older, 7, NEWEST);
    store<u16>(slot, at + 7, NEWEST);
    return older;
  }
}
