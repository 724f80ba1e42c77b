import { Char } from '../../header/character-codes';

/** Up to this many digits, a decimal number and its power of ten are exact as doubles, so one division rounds right. */
const EXACT_DIGITS: usize = 15;

/**
 * The position in the line that is being parsed. Anything unexpected sets `isUnusual`, which is checked once at the end
 * of the line. The position never moves past the newline, so the rest of such a line is still safe to parse.
 */
export class Cursor {
  static at: usize = 0;
  static isUnusual: i32 = 0;

  @inline static peek(): i32 {
    return load<u8>(Cursor.at);
  }

  @inline static require(condition: bool): void {
    Cursor.isUnusual |= i32(!condition);
  }

  /** Skips `character` if it is next, and tells whether it was. */
  @inline static skip(character: i32): bool {
    const isNext = Cursor.peek() == character;
    Cursor.at += usize(isNext);
    return isNext;
  }

  @inline static endField(): void {
    const hasTab = Cursor.skip(Char.Tab);
    Cursor.require(hasTab);
  }

  /** Reads one or more digits. */
  @inline static digits(): i64 {
    const start = Cursor.at;
    let at = start;
    let value: i64 = 0;
    for (let digit: u32; (digit = u32(load<u8>(at)) - Char.Zero) < 10; at++) value = 10 * value + digit;
    Cursor.require(at - start - 1 < EXACT_DIGITS);
    Cursor.at = at;
    return value;
  }

  @inline static integer(lowest: i64, highest: i64): i64 {
    const sign = -i64(Cursor.skip(Char.Minus));
    const value = (Cursor.digits() ^ sign) - sign;
    Cursor.require(u64(value - lowest) <= u64(highest - lowest));
    return value;
  }

  @inline static integerField(lowest: i64, highest: i64): i32 {
    const value = Cursor.integer(lowest, highest);
    Cursor.endField();
    return i32(value);
  }

  /** Reads a number without an exponent. */
  static float(): f32 {
    const isNegative = Cursor.skip(Char.Minus);
    const start = Cursor.at;
    let whole = f64(Cursor.digits());
    let scale: f64 = 1;
    if (Cursor.skip(Char.Dot)) {
      let place = Cursor.at;
      const fraction = f64(Cursor.digits());
      for (; place < Cursor.at; place++) scale *= 10;
      whole = whole * scale + fraction;
    }
    Cursor.require(Cursor.at - start <= EXACT_DIGITS);
    return f32((isNegative ? -whole : whole) / scale);
  }
}
