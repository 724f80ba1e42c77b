import { blockSizeAt } from '../../formats/bgzf/block.js';
import type { IndexBuilder } from '../../formats/indexes/index-builder.js';
import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import { ByteBuilder, viewOf } from '../../base/support/bytes.js';
import { Row } from '../batch/record-batch.js';

/** Byte offsets within an entry. */
const enum Entry {
  Reference = 0,
  Position = 4,
  Span = 8,
  Block = 12,
  Within = 16,
  Flag = 18,
  Size = 20,
}

const USUAL_ENTRIES = 6000;

/** What the index needs of a run of records, kept until compression has fixed where their blocks lie. */
export class IndexEntries {
  private readonly entries = new ByteBuilder(takeBuffer(USUAL_ENTRIES * Entry.Size));

  /** The record of the row at `at` starts `within` the run's block number `block`. */
  add(rows: Int32Array, at: number, block: number, within: number): void {
    this.entries.reserve(Entry.Size);
    const { view, length } = this.entries;
    view.setInt32(length + Entry.Reference, rows[at + Row.Reference], true);
    view.setInt32(length + Entry.Position, rows[at + Row.Position], true);
    view.setInt32(length + Entry.Span, rows[at + Row.Span], true);
    view.setInt32(length + Entry.Block, block, true);
    view.setUint16(length + Entry.Within, within, true);
    view.setUint16(length + Entry.Flag, rows[at + Row.Flag], true);
    this.entries.length += Entry.Size;
  }

  /** Hands the entries over, given the run's compressed `blocks` and their offset in the file. */
  moveTo(index: IndexBuilder, blocks: Uint8Array, fileOffset: number): void {
    const { view, length, bytes } = this.entries;
    const blocksView = viewOf(blocks);
    for (let at = 0, block = 0, blockStart = 0; at < length; at += Entry.Size) {
      for (; block < view.getInt32(at + Entry.Block, true); block++) blockStart += blockSizeAt(blocksView, blockStart);
      index.add(
        view.getInt32(at + Entry.Reference, true),
        view.getInt32(at + Entry.Position, true),
        view.getInt32(at + Entry.Span, true),
        view.getUint16(at + Entry.Flag, true),
        fileOffset + blockStart,
        view.getUint16(at + Entry.Within, true),
      );
    }
    returnBuffer(bytes);
  }
}
