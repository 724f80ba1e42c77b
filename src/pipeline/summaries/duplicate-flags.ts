/*
 * The first pass of duplicate marking decides on summaries, and the second flags records by their numbers. A checksum
 * of the names and positions of the duplicates shows that the decided, the flagged and the written ones are the same.
 */
import { viewOf } from '../../base/support/bytes.js';
import type { Checksum } from '../../formats/bam/content-checksum.js';
import { cigarStart, Field, Flag } from '../../formats/bam/record-layout.js';
import { type RecordTable, Row } from '../batch/record-batch.js';
import { countFlagged } from '../batch/workspace.js';
import { hashBytes } from './summaries.js';
import { flagAt, mixed, Summary } from './summary-layout.js';

/** The bits that tell the records of one template apart. */
const IDENTIFYING = Flag.First | Flag.Last | Flag.Secondary | Flag.Supplementary | Flag.Reverse;

const scratch = new Int32Array(Summary.Width);

export class DuplicateChecksum {
  private low = 0;
  private high = 0;

  get value(): Checksum {
    return [this.low, this.high];
  }

  addSummary(summaries: Int32Array, at: number): void {
    const place = mixed(mixed(flagAt(summaries, at) & IDENTIFYING, summaries[at + Summary.Contig] << 12), 1);
    const low = mixed(mixed(place, summaries[at + Summary.Position]), summaries[at + Summary.Name]);
    this.low = (this.low + low) | 0;
    this.high = (this.high + mixed(low, summaries[at + Summary.Name + 1])) | 0;
  }

  addRecord(view: DataView, record: number): void {
    scratch[Summary.Contig] = view.getInt32(record + Field.Reference, true);
    scratch[Summary.Position] = view.getInt32(record + Field.Position, true);
    scratch[Summary.ScoreAndFlag] = view.getUint16(record + Field.Flag, true) << 16;
    hashBytes(view, record + Field.Name, cigarStart(view, record) - 1, scratch, Summary.Name);
    this.addSummary(scratch, 0);
  }
}

/** Sets the 0x400 flag of a record that does not have it, or clears it in one that does. */
export function toggleDuplicateFlag(view: DataView, rows: Int32Array, index: number): void {
  const flag = rows[index * Row.Width + Row.Start] + Field.Flag;
  view.setUint16(flag, view.getUint16(flag, true) ^ Flag.Duplicate, true);
  rows[index * Row.Width + Row.Flag] ^= Flag.Duplicate;
}

/** Gives the checksum of the records that had the flag, or undefined if none had it. */
export function clearDuplicateFlags(table: RecordTable): Checksum | undefined {
  if (countFlagged(table, Flag.Duplicate) === 0) return undefined;
  const { rows, count } = table;
  const view = viewOf(table.bytes);
  const checksum = new DuplicateChecksum();
  for (let index = 0; index < count; index++) {
    if (!(rows[index * Row.Width + Row.Flag] & Flag.Duplicate)) continue;
    checksum.addRecord(view, rows[index * Row.Width + Row.Start]);
    toggleDuplicateFlag(view, rows, index);
  }
  return checksum.value;
}
