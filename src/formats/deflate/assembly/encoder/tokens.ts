import { Cells } from '../cells';
import { LARGEST_BLOCK, PLAIN } from './buffers';
import { DISTANCE_SYMBOLS, FIRST_LENGTH_SYMBOL, LONGEST_MATCH, MAIN_SYMBOLS, Ranges, SHORTEST_MATCH } from '../format';

/*
 * The parse of a block is a list of tokens, which are written without telling the two kinds apart:
 *
 *     distance - 1 (15) | unused (2) | distance symbol + 1, or 0 for a literal (5) | item (10)
 *
 * The item is a literal's byte, or MATCH plus a match's length.
 */
export const MATCH = 256;
export const ITEMS = MATCH + LONGEST_MATCH + 1;
export const TOKENS = memory.data(4 * (LARGEST_BLOCK + 1), 16);

export const MAIN_COUNTS = memory.data(4 * MAIN_SYMBOLS, 4);
const SLOT_COUNTS = memory.data(4 * (DISTANCE_SYMBOLS + 1), 4);
export const DISTANCE_COUNTS = SLOT_COUNTS + 4;
const ITEM_COUNTS = memory.data(4 * ITEMS, 4);

export class Tokens {
  static count: i32 = 0;
  /** Those before this have been tallied, and can no longer be taken back. */
  static tallied: i32 = 0;

  static reset(): void {
    Tokens.count = Tokens.tallied = 0;
    memory.fill(ITEM_COUNTS, 0, 4 * ITEMS);
    memory.fill(SLOT_COUNTS, 0, 4 * (DISTANCE_SYMBOLS + 1));
  }

  @inline static itemOf(token: i32): i32 {
    return token & 0x3ff;
  }

  @inline static slotOf(token: i32): i32 {
    return (token >> 10) & 31;
  }

  @inline static addLiteral(at: i32): void {
    Cells.setWord(TOKENS, Tokens.count++, Cells.byte(PLAIN, at));
  }

  @inline static addMatch(length: i32, distance: i32): void {
    const slot = Ranges.distanceSymbol(distance) + 1;
    Cells.setWord(TOKENS, Tokens.count++, ((distance - 1) << 17) | (slot << 10) | (MATCH + length));
  }

  /** Takes back the last tokens, as many as cover at most `bytes`. Gives how many bytes they covered. */
  @inline static takeBack(bytes: i32): i32 {
    let covered = 0;
    let count = Tokens.count;
    for (; count > Tokens.tallied; count--) {
      const size = max(Tokens.itemOf(Cells.word(TOKENS, count - 1)) - MATCH, 1);
      if (covered + size > bytes) break;
      covered += size;
    }
    Tokens.count = count;
    return covered;
  }

  /** Brings MAIN_COUNTS and DISTANCE_COUNTS up to date. */
  static tally(): void {
    const count = Tokens.count;
    for (let index = Tokens.tallied; index < count; index++) {
      const token = Cells.word(TOKENS, index);
      Cells.count(ITEM_COUNTS, Tokens.itemOf(token));
      Cells.count(SLOT_COUNTS, Tokens.slotOf(token));
    }
    Tokens.tallied = count;
    memory.copy(MAIN_COUNTS, ITEM_COUNTS, 4 * MATCH);
    memory.fill(MAIN_COUNTS + 4 * MATCH, 0, 4 * (MAIN_SYMBOLS - MATCH));
    for (let length = SHORTEST_MATCH; length <= LONGEST_MATCH; length++) {
      const symbol = FIRST_LENGTH_SYMBOL + Ranges.lengthSymbol(length);
      Cells.setWord(MAIN_COUNTS, symbol, Cells.word(MAIN_COUNTS, symbol) + Cells.word(ITEM_COUNTS, MATCH + length));
    }
  }
}
