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

/** The bases and the CIGAR operations, in the order of their four-bit codes in BAM. */
export const BASES = '=ACMGRSVTWYHKDBN';
export const CIGAR_OPERATIONS = 'MIDNSHP=X';

/** The two-character key of a tag, in a record or in a header line. */
export const TAG_KEY = /^[A-Za-z][A-Za-z0-9]$/;

export const enum Quality {
  /** SAM writes a base quality as the character whose code is the quality plus this offset. */
  Offset = 33,
  Highest = 93,
  /** Fills the qualities of a BAM record that has none. */
  Missing = 0xff,
}

export function isDigit(byte: number): boolean {
  return byte >= Char.Zero && byte <= Char.Zero + 9;
}
