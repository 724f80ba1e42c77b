import { ByteBuilder, viewOf } from '../../base/support/bytes.js';
import { SIZES } from '../../base/support/sizes.js';
import { blockSizeAt, inflatedSizeOf, isWorthCopying, placeholderBlock } from '../../formats/bgzf/block.js';

/** A BGZF block of an input that can be written to the output as it is. */
export interface CopyableBlock {
  readonly compressed: Uint8Array;
  /** Where its contents lie among the records of the range. */
  readonly start: number;
  readonly end: number;
}

/** Those of a batch's `blocks` whose contents lie wholly from `low` to `high`, with their places moved by `shift`. */
export function blocksWithin(blocks: Uint8Array, low: number, high: number, shift: number): CopyableBlock[] {
  const view = viewOf(blocks);
  const found: CopyableBlock[] = [];
  for (let block = 0, start = 0; block < blocks.length && start < high;) {
    const blockEnd = block + blockSizeAt(view, block);
    const end = start + inflatedSizeOf(view, blockEnd);
    if (
      start >= low &&
      end <= high &&
      end - start >= SIZES.smallestCopiedBlockBytes &&
      isWorthCopying(view, block, blockEnd)
    ) {
      found.push({ compressed: blocks.subarray(block, blockEnd), start: start + shift, end: end + shift });
    }
    [block, start] = [blockEnd, end];
  }
  return found;
}

/** The blocks that stay in one piece when `pieces`, each a start and a length, are joined. They get their new places. */
export function blocksLeftWhole(blocks: readonly CopyableBlock[], pieces: Int32Array): CopyableBlock[] {
  const whole: CopyableBlock[] = [];
  for (let at = 0, joined = 0; at < pieces.length && blocks.length > 0; joined += pieces[at + 1], at += 2) {
    if (pieces[at + 1] < SIZES.smallestCopiedBlockBytes) continue;
    const [low, high] = [pieces[at], pieces[at] + pieces[at + 1]];
    for (const { compressed, start, end } of blocks) {
      if (start >= low && end <= high) whole.push({ compressed, start: joined + start - low, end: joined + end - low });
    }
  }
  return whole;
}

/** The blocks as a batch holds them, with placeholders for the bytes between them. */
export function joinBlocks(blocks: readonly CopyableBlock[]): Uint8Array {
  const joined = new ByteBuilder();
  joined.reserve(blocks.reduce((size, { compressed }) => size + compressed.length, 0));
  let covered = 0;
  for (const { compressed, start, end } of blocks) {
    if (start > covered) joined.append(placeholderBlock(start - covered));
    joined.append(compressed);
    covered = end;
  }
  return joined.contents();
}
