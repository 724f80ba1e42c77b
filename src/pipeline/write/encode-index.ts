import { inBackground } from '../../base/support/abort.js';
import { returnBuffer } from '../../base/support/buffer-pool.js';
import type { IndexPiece } from '../../formats/indexes/index-encoder.js';
import type { Runner } from '../threads/thread-pool.js';

export type IndexPool = Runner<'index', IndexPiece, { readonly bytes: Uint8Array }>;

/** These keep the disk busy. More would only take memory. */
const PIECES_AHEAD = 2;

/** Has the pool encode the pieces of a BAI or CSI. Each result is valid until the next is asked for. */
export async function* encodeIndex(pieces: Iterator<IndexPiece>, pool: IndexPool): AsyncGenerator<Uint8Array> {
  const underWay: ReturnType<IndexPool['run']>[] = [];
  for (;;) {
    for (let next; underWay.length <= PIECES_AHEAD && !(next = pieces.next()).done;) {
      underWay.push(inBackground(pool.run('index', next.value, next.value.spare.length)));
    }
    const encoded = await underWay.shift();
    if (!encoded) return;
    yield encoded.bytes;
    returnBuffer(encoded.bytes);
  }
}
