import { readFile } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import { fileError, MergeBamError, orNothing } from '../../../base/support/errors.js';
import type { IndexEntry } from '../cram-index.js';

/** About five million slices. */
const LARGEST_TEXT = 2 ** 28;
/** Start and span may be negative for unplaced reads, for which the specification says to ignore them. */
const LINE = /^(-1|\d{1,10})\t(-?\d{1,19})\t(-?\d{1,19})\t(\d{1,15})\t(\d{1,10})\t(\d{1,10})\r?$/;

export async function readCrai(path: string): Promise<IndexEntry[]> {
  return parseCrai(
    await readFile(path).catch((error: unknown) => Promise.reject(fileError('read', path, error))),
    path,
  );
}

/** The entries of a .crai, in the order of the CRAM file. Like htslib, it also accepts one that is not compressed. */
export function parseCrai(bytes: Buffer, path: string): IndexEntry[] {
  const refuse = (cause: string): never => {
    throw new MergeBamError('INVALID_INDEX', `${path} ${cause}. Create it again with samtools index.`);
  };
  const text = bytes[0] === 0x1f ? orNothing(() => gunzipSync(bytes, { maxOutputLength: LARGEST_TEXT })) : bytes;
  if (!text || text.length > LARGEST_TEXT) return refuse('is truncated, damaged or too large for a CRAM index');
  const entries = text
    .toString('latin1')
    .split('\n')
    .flatMap((line, index) => {
      if (line.trim() === '') return [];
      const fields = LINE.exec(line) ?? refuse(`is not a CRAM index: line ${index + 1} does not have its six numbers`);
      const [contig, start, span, offset, landmark, size] = fields.slice(1).map(Number);
      return { contig, start, span, offset, landmark, size };
    });
  return entries.sort((a, b) => a.offset - b.offset || a.landmark - b.landmark);
}
