import { Mixing, Summary } from '../batch/summary-fields.js';

export { NO_TILE, Role, Summary } from '../batch/summary-fields.js';

export const SUMMARY_BYTES = 4 * Summary.Width;

export function flagAt(summaries: Int32Array, at: number): number {
  return summaries[at + Summary.ScoreAndFlag] >>> 16;
}

export function wordsOf(bytes: Uint8Array): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);
}

/** One step of a hash of several words. */
export function mixed(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, Mixing.Factor);
  return product ^ (product >>> 15);
}
