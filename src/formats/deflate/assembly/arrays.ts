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
