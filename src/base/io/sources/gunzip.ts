import type { Inflate } from 'pako';
import { type ByteSource, piecesOf } from './byte-source.js';
import { MergeBamError } from '../../support/errors.js';
import { StreamSource } from './stream-source.js';

/** DEFLATE expands a thousandfold at most, so a piece of this size bounds the memory of one step. */
const PIECE_BYTES = 16384;

/** The contents of a plain gzip file of one or more members. */
export function gunzip(source: ByteSource): ByteSource {
  return new StreamSource(source.name, inflatePieces(source), { release: () => source.close() });
}

/** pako's stream state, which its type declarations leave out. */
interface Progress {
  ended: boolean;
  strm: { avail_in: number };
}

async function* inflatePieces(source: ByteSource): AsyncGenerator<Uint8Array> {
  const pako = await import('pako');
  const output: Uint8Array[] = [];
  let member: (Inflate & Progress) | undefined;
  for await (let piece of piecesOf(source, PIECE_BYTES)) {
    while (piece.length > 0) {
      if (!member) {
        member = new pako.Inflate({ windowBits: 31 }) as Inflate & Progress;
        member.onData = (bytes) => output.push(bytes as Uint8Array);
      }
      member.push(piece);
      if (member.err) {
        const place = `${source.name}: the gzip data before byte ${source.position}`;
        throw new MergeBamError('CORRUPT_BLOCK', `${place} is damaged (${member.msg}). Get a new copy of the file.`);
      }
      piece = piece.subarray(member.ended ? piece.length - member.strm.avail_in : piece.length);
      if (member.ended) member = undefined;
    }
    yield* output.splice(0);
  }
  if (member) {
    const cause = `the gzip data ends unexpectedly at byte ${source.position}, so the file is truncated`;
    throw new MergeBamError('TRUNCATED', `${source.name}: ${cause}. Get a new copy of it.`);
  }
}
