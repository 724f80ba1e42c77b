import { viewOf } from '../../base/support/bytes.js';
import { WINDOW_SHIFT } from '../../formats/bam/binning.js';
import { Flag } from '../../formats/bam/record-layout.js';
import { blockSizeAt } from '../../formats/bgzf/block.js';
import type { IndexBuilder } from '../../formats/indexes/index-builder.js';
import { Row } from '../batch/record-batch.js';

/** A record, and the number of those after it that reach the same windows. Of them, the index needs no more. */
interface Entry {
  readonly reference: number;
  readonly position: number;
  readonly span: number;
  readonly flag: number;
  readonly block: number;
  readonly within: number;
  readonly firstWindow: number;
  readonly lastWindow: number;
  followers: number;
  unmappedFollowers: number;
}

/** What the index needs of a run of records, kept until compression has fixed where their blocks lie. */
export class IndexEntries {
  private readonly entries: Entry[] = [];
  private last: Entry | undefined;

  /** The record of the row at `at` starts `within` the run's block number `block`. */
  add(rows: Int32Array, at: number, block: number, within: number): void {
    const reference = rows[at + Row.Reference];
    const position = rows[at + Row.Position];
    const span = rows[at + Row.Span];
    const flag = rows[at + Row.Flag];
    const firstWindow = Math.max(position, 0) >>> WINDOW_SHIFT;
    const lastWindow = Math.max(position + span - 1, 0) >>> WINDOW_SHIFT;
    const { last } = this;
    if (last?.reference === reference && last.firstWindow === firstWindow && last.lastWindow === lastWindow) {
      last.followers++;
      if (flag & Flag.Unmapped) last.unmappedFollowers++;
      return;
    }
    this.last = {
      reference,
      position,
      span,
      flag,
      block,
      within,
      firstWindow,
      lastWindow,
      followers: 0,
      unmappedFollowers: 0,
    };
    this.entries.push(this.last);
  }

  /** Hands the entries over, given the run's compressed `blocks` and their offset in the file. */
  moveTo(index: IndexBuilder, blocks: Uint8Array, fileOffset: number): void {
    const view = viewOf(blocks);
    let block = 0;
    let blockStart = 0;
    for (const entry of this.entries) {
      for (; block < entry.block; block++) blockStart += blockSizeAt(view, blockStart);
      index.add(entry.reference, entry.position, entry.span, entry.flag, fileOffset + blockStart, entry.within);
      index.addAlike(entry.followers, entry.unmappedFollowers);
    }
  }
}
