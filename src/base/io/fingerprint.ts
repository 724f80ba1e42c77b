import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { fileError } from '../support/errors.js';

// Resume states hold fingerprints, so these must never change.
const PIECES = 16;
const PIECE_BYTES = 2 ** 16;

/** A digest of pieces spread evenly from the start to the end, which cover all of a small file. */
export function fingerprintOf(path: string, size: number): string {
  const [hash, piece] = [createHash('sha256'), Buffer.alloc(PIECE_BYTES)];
  const step = Math.max(0, size - PIECE_BYTES) / (PIECES - 1);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    for (let number = 0; number < PIECES; number++)
      hash.update(piece.subarray(0, readSync(descriptor, piece, { position: Math.round(number * step) })));
    return hash.digest('hex');
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
