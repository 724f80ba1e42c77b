import { blockSizeAt, inflatedSizeOf, isWorthCopying } from '../../formats/bgzf/block.js';
import { viewOf } from '../../base/support/bytes.js';

/** Smaller blocks compress badly, and do better joined to their neighbours. */
export const SMALLEST_COPIED_BLOCK = 16384;

/** Neighbouring blocks of an input that can stand in the output as they are. */
export interface BlockRun {
  readonly blocks: Uint8Array;
  /** Where the contents of each block start in the batch, and then where the last one's end. */
  readonly bounds: number[];
}

/** The runs of `blocks` whose contents lie wholly from `low` to `high`. */
export function copyableRuns(blocks: Uint8Array, low: number, high: number): BlockRun[] {
  const view = viewOf(blocks);
  const runs: { first: number; last: number; bounds: number[] }[] = [];
  for (let block = 0, start = 0; block < blocks.length && start < high;) {
    const blockEnd = block + blockSizeAt(view, block);
    const end = start + inflatedSizeOf(view, blockEnd);
    if (start >= low && end <= high && end - start >= SMALLEST_COPIED_BLOCK && isWorthCopying(view, block, blockEnd)) {
      if (runs.at(-1)?.last !== block) runs.push({ first: block, last: block, bounds: [start] });
      const run = runs[runs.length - 1];
      run.last = blockEnd;
      run.bounds.push(end);
    }
    [block, start] = [blockEnd, end];
  }
  return runs.map(({ first, last, bounds }) => ({ blocks: blocks.subarray(first, last), bounds }));
}
