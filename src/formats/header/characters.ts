export const enum Char {
  Tab = 0x09,
  Newline = 0x0a,
  Return = 0x0d,
  Space = 0x20,
  Star = 0x2a,
  Plus = 0x2b,
  Comma = 0x2c,
  Minus = 0x2d,
  Zero = 0x30,
  Colon = 0x3a,
  Equals = 0x3d,
  At = 0x40,
  Tilde = 0x7e,
}

/** By their four-bit codes in BAM. */
export const BASES = '=ACMGRSVTWYHKDBN';
export const CIGAR_OPERATIONS = 'MIDNSHP=X';

/** Of a record's tag, and of a header line's. */
export const TAG_KEY = /^[A-Za-z][A-Za-z0-9]$/;

export const enum Quality {
  /** SAM writes a quality as the character this much higher. */
  Offset = 33,
  Highest = 93,
  /** Fills the qualities of a BAM record that has none. */
  Missing = 0xff,
}

export function isDigit(byte: number): boolean {
  return byte >= Char.Zero && byte <= Char.Zero + 9;
}
