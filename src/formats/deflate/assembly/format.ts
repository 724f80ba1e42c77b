// The constants of RFC 1951.

export const SHORTEST_MATCH = 3;
export const LONGEST_MATCH = 258;
export const WINDOW = 32768;

export const END_OF_BLOCK = 256;
export const FIRST_LENGTH_SYMBOL = 257;
/** Literals, the end of a block, and match lengths share one alphabet. */
export const MAIN_SYMBOLS = 286;
export const DISTANCE_SYMBOLS = 30;
export const LONGEST_CODE = 15;

export const STORED_BLOCK = 0;
export const FIXED_BLOCK = 1;
export const DYNAMIC_BLOCK = 2;

// A dynamic block's header gives its code lengths in a small code of their own.
export const HEADER_SYMBOLS = 19;
export const LONGEST_HEADER_CODE = 7;
export const REPEAT_LAST = 16;
export const FEW_ZEROS = 17;
export const MANY_ZEROS = 18;
export const HEADER_ORDER = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);

/** A length or distance is a symbol for its range, counted from 0 here, and extra bits for the offset in it. */
export class Ranges {
  @inline static lengthSymbol(length: i32): i32 {
    const offset = length - SHORTEST_MATCH;
    const extra = 29 - clz(offset | 4);
    return length == LONGEST_MATCH ? 28 : 4 * extra + (offset >> extra);
  }

  @inline static lengthExtraBits(symbol: i32): i32 {
    return symbol == 28 ? 0 : max((symbol >> 2) - 1, 0);
  }

  @inline static firstLength(symbol: i32): i32 {
    const extra = Ranges.lengthExtraBits(symbol);
    return symbol == 28 ? LONGEST_MATCH : SHORTEST_MATCH + ((symbol - 4 * extra) << extra);
  }

  @inline static distanceSymbol(distance: i32): i32 {
    const extra = 30 - clz((distance - 1) | 2);
    return 2 * extra + ((distance - 1) >> extra);
  }

  @inline static distanceExtraBits(symbol: i32): i32 {
    return max((symbol >> 1) - 1, 0);
  }

  @inline static firstDistance(symbol: i32): i32 {
    const extra = Ranges.distanceExtraBits(symbol);
    return 1 + ((symbol - 2 * extra) << extra);
  }
}

/** Huffman codes are sent with their highest bit first, and everything else with its lowest bit first. */
export function reverseBits(code: i32, length: i32): i32 {
  code = ((code & 0x5555) << 1) | ((code >> 1) & 0x5555);
  code = ((code & 0x3333) << 2) | ((code >> 2) & 0x3333);
  code = ((code & 0x0f0f) << 4) | ((code >> 4) & 0x0f0f);
  return (((code & 0xff) << 8) | (code >> 8)) >> (16 - length);
}
