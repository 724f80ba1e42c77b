import { Char, Quality } from './character-codes.js';

export { Char, Quality };

/** The bases and the CIGAR operations, in the order of their four-bit codes in BAM. */
export const BASES = '=ACMGRSVTWYHKDBN';
export const CIGAR_OPERATIONS = 'MIDNSHP=X';

/** The two-character key of a tag, in a record or in a header line. */
export const TAG_KEY = /^[A-Za-z][A-Za-z0-9]$/;

export function isDigit(byte: number): boolean {
  return byte >= Char.Zero && byte <= Char.Zero + 9;
}
