import { WINDOW_SHIFT } from '../../formats/bam/binning.js';
import { Flag } from '../../formats/bam/record-layout.js';
import type { IndexBuilder } from '../../formats/indexes/index-builder.js';
import { Row } from '../batch/record-batch.js';

/** An entry is one record, with the number of those after it that start and end in the same windows of the index. */
const enum Entry {
  Reference,
  Position,
  Span,
  Flag,
  /** The offset of the record's block from the start of the range, and of the record within that block. */
  Block,
  Within,
  Followers,
  UnmappedFollowers,
  Width,
}

/** Collects what the index needs to know about a range, on the thread that compresses it. */
export class IndexEntries {
  private readonly cells: number[] = [];
  private reference = NaN;
  private firstWindow = 0;
  private lastWindow = 0;

  /** Adds the records `from` up to `to`, which start in the block at offset `block`. Its contents begin at `start`. */
  addBlock(rows: Int32Array, from: number, to: number, block: number, start: number): void {
    const { cells } = this;
    for (let row = from * Row.Width; row < to * Row.Width; row += Row.Width) {
      const reference = rows[row + Row.Reference];
      const position = rows[row + Row.Position];
      const span = rows[row + Row.Span];
      const flag = rows[row + Row.Flag];
      const firstWindow = Math.max(position, 0) >>> WINDOW_SHIFT;
      const lastWindow = Math.max(position + span - 1, 0) >>> WINDOW_SHIFT;
      if (reference === this.reference && firstWindow === this.firstWindow && lastWindow === this.lastWindow) {
        cells[cells.length - Entry.Width + Entry.Followers]++;
        if (flag & Flag.Unmapped) cells[cells.length - Entry.Width + Entry.UnmappedFollowers]++;
      } else {
        cells.push(reference, position, span, flag, block, rows[row + Row.Start] - start, 0, 0);
        this.reference = reference;
        this.firstWindow = firstWindow;
        this.lastWindow = lastWindow;
      }
    }
  }

  finish(): Int32Array {
    return Int32Array.from(this.cells);
  }
}

/** Gives the entries of a range to the index, once it is known that the range starts at `fileOffset`. */
export function addEntries(index: IndexBuilder, entries: Int32Array, fileOffset: number): void {
  for (let at = 0; at < entries.length; at += Entry.Width) {
    index.add(
      entries[at + Entry.Reference],
      entries[at + Entry.Position],
      entries[at + Entry.Span],
      entries[at + Entry.Flag],
      fileOffset + entries[at + Entry.Block],
      entries[at + Entry.Within],
    );
    index.addAlike(entries[at + Entry.Followers], entries[at + Entry.UnmappedFollowers]);
  }
}
