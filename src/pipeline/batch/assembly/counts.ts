// The counts that are taken of every batch. Each function is given the addresses of a table's records and rows.
import { Field } from '../../../formats/bam/layout-constants';
import { Kind, Row } from '../row-layout';
import { Record } from './record';
import { CONTENTS, ROW_BYTES, ROWS, SUMS } from './workspace';

/** For each kind, the address in SUMS where it is being counted, or 0. */
const KIND_PLACES = memory.data(4 * Kind.Count, 64);

/** The number of records that keep coordinate order, by the rule of `mayFollowByCoordinate`. */
export function countInCoordinateOrder(rows: usize, count: i32): i32 {
  let last: u64 = 0;
  for (let index = 0; index < count; index++, rows += ROW_BYTES) {
    const contig = load<i32>(rows, 4 * Row.Reference);
    const key = contig < 0 ? u64.MAX_VALUE : (u64(contig) << 32) | u32(load<i32>(rows, 4 * Row.Position) + 1);
    if (key < last) return index;
    last = key;
  }
  return count;
}

/** Fills SUMS as `KindCounter.take` would, and gives the number of kinds. */
export function countKinds(records: usize, rows: usize, count: i32): i32 {
  let end = SUMS;
  for (let row = rows; row < rows + count * ROW_BYTES; row += ROW_BYTES) {
    const record = records + load<u32>(row, 4 * Row.Start);
    const kind =
      (load<u16>(record, Field.Flag) & Kind.FlagBits) |
      (i32(load<i32>(record, Field.Reference) != load<i32>(record, Field.MateReference)) * Kind.MateOnOtherContig) |
      (i32(load<u8>(record, Field.MappingQuality) >= 5) * Kind.MappingQuality5);
    let place = load<usize>(4 * kind, KIND_PLACES);
    if (place == 0) {
      store<usize>(4 * kind, (place = end), KIND_PLACES);
      v128.store(place, i32x4.replace_lane(i32x4.splat(0), 0, kind));
      end += 12;
    }
    store<i32>(place, load<i32>(place, 4) + 1, 4);
    store<i32>(place, load<i32>(place, 8) + load<i32>(record, Field.SequenceLength), 8);
  }
  for (let place = SUMS; place < end; place += 12) store<usize>(4 * load<i32>(place), 0, KIND_PLACES);
  return i32(end - SUMS) / 12;
}

/** The number of rows that have this bit in their Flag column. */
export function countFlagged(rows: usize, count: i32, bit: i32): i32 {
  let flagged = 0;
  for (; count > 0; count--, rows += ROW_BYTES) flagged += i32((load<i32>(rows, 4 * Row.Flag) & bit) != 0);
  return flagged;
}

/** Whether one of the first `count` records of the workspace has a tag with this key. */
export function hasTag(count: i32, key: i32): bool {
  for (let row = ROWS; row < ROWS + count * ROW_BYTES; row += ROW_BYTES) {
    const record = CONTENTS + load<u32>(row, 4 * Row.Start);
    const end = Record.end(record);
    for (let tag = Record.tags(record); tag < end; tag = Record.tagEnd(tag, end))
      if (i32(load<u16>(tag)) == key) return true;
  }
  return false;
}
