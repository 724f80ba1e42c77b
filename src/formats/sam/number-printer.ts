import { Char } from '../header/characters.js';

/** Writes a whole number from -2^31 to 2^32, and returns the offset after it. */
export function printInteger(bytes: Uint8Array, to: number, value: number): number {
  if (value < 0) bytes[to++] = Char.Minus;
  let rest = Math.abs(value) >>> 0;
  let end = to + 1;
  for (let bound = 10; rest >= bound; bound *= 10) end++;
  for (let at = end - 1; at >= to; at--) {
    const tens = (rest / 10) >>> 0;
    bytes[at] = Char.Zero + rest - 10 * tens;
    rest = tens;
  }
  return end;
}

const MOST_SINGLE_DIGITS = 9;

/** Returns the number with the fewest digits that is read back as the same single-precision value. */
export function shortestSingle(value: number): number {
  // Six digits cover what most programs write, and trailing zeros are dropped.
  for (let digits = 6; digits < MOST_SINGLE_DIGITS; digits++) {
    const shorter = Number(value.toPrecision(digits));
    if (Math.fround(shorter) === value) return value === 0 ? value : shorter;
  }
  return Number(value.toPrecision(MOST_SINGLE_DIGITS));
}

/** Formats a number in the style of C's %g, with as many digits as it needs. */
export function floatText(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value > 0 ? 'inf' : '-inf';
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  const size = Math.abs(value);
  if (size >= 1e-4 && size < 1e6) return String(value);
  const scientific = value.toExponential().replace(/e([-+])(\d)$/, 'e$10$2');
  return size >= 1 && size < 1e15 && String(value).length < scientific.length ? String(value) : scientific;
}
