// The WebAssembly code compiles this file too, so it holds only constants.

export const enum Char {
  Tab = 0x09,
  Newline = 0x0a,
  Return = 0x0d,
  Space = 0x20,
  Star = 0x2a,
  Plus = 0x2b,
  Comma = 0x2c,
  Minus = 0x2d,
  Dot = 0x2e,
  Zero = 0x30,
  Colon = 0x3a,
  Semicolon = 0x3b,
  Equals = 0x3d,
  At = 0x40,
  Tilde = 0x7e,
}

export const enum Quality {
  /** SAM writes a base quality as the character whose code is the quality plus this offset. */
  Offset = 33,
  Highest = 93,
  /** Fills the qualities of a BAM record that has none. */
  Missing = 0xff,
}
