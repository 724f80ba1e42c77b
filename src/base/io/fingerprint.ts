import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import { fileError } from '../support/errors.js';

// Resume states and shard marks store fingerprints, so these two numbers must never change.
const PIECES = 16;
const PIECE_BYTES = 2 ** 16;

/** A SHA-256 digest of 16 evenly spaced pieces of a file. They cover the whole of a file of up to 1 MiB. */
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
