/*
 * A draft is an uncompressed index in which a BAI's linear index is run-length encoded:
 *
 *     windows (4) | for each run: number of windows (4) | their offset (8)
 *
 * With thousands of long contigs that have few reads, the file is hundreds of times the size of its draft.
 */
import { ByteBuilder, bufferOf, viewOf } from '../../base/support/bytes.js';
import { virtualOffset } from '../bgzf/virtual-offset.js';
import { type IndexFormat, summaryBin } from './index-format.js';

const PIECE_BYTES = 2 ** 20;
const OFFSET_BYTES = 8;

/**
 * Expands a draft into the uncompressed index, in pieces that are each valid until the next. Every offset is increased
 * by `moved` bytes. The draft is changed in place, so it can be used only once.
 */
export function* finishedIndex(
  draft: Uint8Array,
  format: IndexFormat,
  depth: number,
  moved: number,
): Generator<Uint8Array> {
  const view = viewOf(draft);
  const distance = virtualOffset(moved, 0);
  const out = new ByteBuilder();
  let at = format === 'csi' ? 16 : 4;
  let copied = 0;
  const count = (): number => view.getUint32((at += 4) - 4, true);
  const shift = (offsets: number): void => {
    const end = at + OFFSET_BYTES * offsets;
    for (; moved !== 0 && at < end; at += OFFSET_BYTES)
      view.setBigUint64(at, view.getBigUint64(at, true) + distance, true);
    at = end;
  };
  for (let contigs = count(); contigs > 0; contigs--) {
    for (let bins = count(); bins > 0; bins--) {
      const isSummary = count() === summaryBin(depth);
      if (format === 'csi' && isSummary) at += OFFSET_BYTES;
      else if (format === 'csi') shift(1);
      const offsets = 2 * count();
      // The pseudo-bin's second pair holds read counts, which must not be shifted.
      shift(isSummary ? 2 : offsets);
      if (isSummary) at += OFFSET_BYTES * (offsets - 2);
    }
    let windows = format === 'bai' ? count() : 0;
    out.append(draft.subarray(copied, at));
    while (windows > 0) {
      const runLength = count();
      shift(1);
      repeat(out, draft.subarray(at - OFFSET_BYTES, at), runLength);
      windows -= runLength;
    }
    copied = at;
    if (out.length < PIECE_BYTES) continue;
    yield out.contents();
    out.length = 0;
  }
  out.append(draft.subarray(copied));
  yield out.contents();
}

function repeat(out: ByteBuilder, bytes: Uint8Array, times: number): void {
  out.reserve(times * bytes.length);
  bufferOf(out.bytes).fill(bytes, out.length, (out.length += times * bytes.length));
}
