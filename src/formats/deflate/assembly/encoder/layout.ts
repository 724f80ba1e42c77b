import { Cells } from '../cells';
import { Block, PLAIN } from './buffers';

/** The fixed fields of the first record, which may have started in an earlier block. */
export const FIRST_RECORD = memory.data(48, 4);

export const FIXED_BYTES = 36;
const SOFT_CLIP = 4;
/** Keeps sums of lengths that are nonsense within 32 bits. */
const SIZE_MASK = 0x1fff_ffff;

/** Walks over a block's BAM records. Positions may lie before or after the block, and always increase. */
export class Record {
  static start: i32 = 0;
  static cigar: i32 = 0;
  static bases: i32 = 0;
  static qualities: i32 = 0;
  static tags: i32 = 0;
  static end: i32 = 0;
  /** Where the first base would lie on the reference if it were not clipped. */
  static firstBase: i32 = 0;

  /** Each tells whether there is such a record. */
  static first(start: i32): bool {
    return start < Block.size && Record.read(start, FIRST_RECORD);
  }

  static next(): bool {
    return Record.end > 0 && Record.end < Block.size && Record.read(Record.end, PLAIN + Record.end);
  }

  private static read(start: i32, fixed: usize): bool {
    const length = load<i32>(fixed, 20) & SIZE_MASK;
    Record.start = start;
    Record.cigar = start + FIXED_BYTES + Cells.byte(fixed, 12);
    Record.bases = Record.cigar + 4 * i32(load<u16>(fixed, 16));
    Record.qualities = Record.bases + ((length + 1) >> 1);
    Record.tags = Record.qualities + length;
    Record.end = max(start + 4 + (load<i32>(fixed) & SIZE_MASK), Record.tags);
    const hasCigar = Record.bases > Record.cigar && u32(Record.cigar) < u32(Block.size);
    const operation = hasCigar ? load<i32>(PLAIN + Record.cigar) : 0;
    Record.firstBase = load<i32>(fixed, 8) - ((operation & 15) == SOFT_CLIP ? operation >>> 4 : 0);
    return true;
  }
}
