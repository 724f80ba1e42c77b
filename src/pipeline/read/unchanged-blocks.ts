import { ByteBuilder, viewOf } from '../../base/support/bytes.js';
import { blockSizeAt, inflatedSizeOf, placeholderBlock } from '../../formats/bgzf/block.js';
import { type RecordTable, startOf } from '../batch/record-batch.js';

/** A batch's records before their tags were edited. */
export interface Original {
  /** The BGZF blocks that inflate to `bytes`. */
  readonly blocks: Uint8Array;
  readonly bytes: Uint8Array;
  /** Where each record starts in `bytes`. */
  readonly starts: Int32Array;
}

/** The blocks whose contents are still found in the `edited` records, with placeholders for the bytes between them. */
export function unchangedBlocks({ blocks, bytes, starts }: Original, edited: RecordTable): Uint8Array | undefined {
  const view = viewOf(blocks);
  const kept = new ByteBuilder();
  let [record, covered] = [0, 0];
  for (let block = 0, start = 0; block < blocks.length && starts.length > 0;) {
    const blockEnd = block + blockSizeAt(view, block);
    const size = inflatedSizeOf(view, blockEnd);
    while (record + 1 < starts.length && starts[record + 1] <= start) record++;
    const moved = start + startOf(edited, record) - starts[record];
    const fits = moved >= covered && moved + size <= edited.bytes.length;
    if (fits && Buffer.compare(bytes.subarray(start, start + size), edited.bytes.subarray(moved, moved + size)) === 0) {
      if (moved > covered) kept.append(placeholderBlock(moved - covered));
      kept.append(blocks.subarray(block, blockEnd));
      covered = moved + size;
    }
    [block, start] = [blockEnd, start + size];
  }
  return covered > 0 ? kept.contents() : undefined;
}
