// Jobs on several machines may see one input under other paths and dates, so only contents count here.
import type { Hash } from 'node:crypto';
import type { FileSource } from '../../base/io/sources/file-source.js';

const PIECES = 16;
const PIECE_BYTES = 16384;
const DIGITS = 16;

/** Most runs do without node:crypto, which is slow to load. */
async function newHash(): Promise<Hash> {
  return (await import('node:crypto')).createHash('sha256');
}

/** A short name for facts that JSON can hold. */
export async function runNameOf(...facts: unknown[]): Promise<string> {
  return (await newHash()).update(JSON.stringify(facts)).digest('hex').slice(0, DIGITS);
}

/** Of a file's size and of pieces from its first byte to its last. That is all of a small one. */
export async function fingerprintOf(file: FileSource): Promise<string> {
  const hash = (await newHash()).update(`${file.size}\n`);
  const piece = new Uint8Array(PIECE_BYTES);
  const span = Math.max(0, file.size - PIECE_BYTES);
  const steps = Math.min(PIECES - 1, Math.ceil(span / PIECE_BYTES));
  for (let step = 0; step <= steps; step++) {
    hash.update(piece.subarray(0, await file.readAt(piece, Math.floor((span * step) / (steps || 1)))));
  }
  return hash.digest('hex');
}
