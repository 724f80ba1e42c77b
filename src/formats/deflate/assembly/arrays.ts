/** Typed access to the arrays in static memory. */
export class Arrays {
  @inline static byte(array: usize, index: i32): i32 {
    return load<u8>(array + index);
  }

  @inline static setByte(array: usize, index: i32, value: i32): void {
    store<u8>(array + index, value);
  }

  @inline static word(array: usize, index: i32): i32 {
    return load<i32>(array + (index << 2));
  }

  @inline static setWord(array: usize, index: i32, value: i32): void {
    store<i32>(array + (index << 2), value);
  }

  /** Adds one to a word, and returns its old value. */
  @inline static count(array: usize, index: i32): i32 {
    const before = Arrays.word(array, index);
    Arrays.setWord(array, index, before + 1);
    return before;
  }
}

/** Takes sixteen words that are not negative at a time. */
export class Words {
  /** The words as bytes, with 255 for any that is larger. */
  @inline static narrowed(a: v128, b: v128, c: v128, d: v128): v128 {
    return i8x16.narrow_i16x8_u(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d));
  }

  /** A bit for each word that is not 0. */
  @inline static nonZero(at: usize): u64 {
    const bytes = Words.narrowed(v128.load(at), v128.load(at, 16), v128.load(at, 32), v128.load(at, 48));
    return u64(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(0))) ^ 0xffff);
  }

  @inline static lowBytes(at: usize): v128 {
    const mask = i32x4.splat(0xff);
    return Words.narrowed(
      v128.and(v128.load(at), mask),
      v128.and(v128.load(at, 16), mask),
      v128.and(v128.load(at, 32), mask),
      v128.and(v128.load(at, 48), mask),
    );
  }
}
