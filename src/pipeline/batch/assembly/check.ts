// The checks of formats/bam/structure-check.ts, which is left to say what is wrong with a record that fails here.
import { Consumes, Field, Flag, Operation, LAST_POSITION, TagAt, TagKey } from '../../../formats/bam/layout-constants';
import { LONGEST_SPAN, Row, RowFlag } from '../row-layout';
import { Record } from './record';
import { CONTENTS, ROW_BYTES, ROWS } from './workspace';

const FAULTY: i64 = -1;

/** Fills a row for each record from `start` on, up to one that is faulty or not whole. Gives their number. */
export function checkRecords(start: u32, length: u32, referenceCount: i32, lowestMate: i32): i32 {
  const available = CONTENTS + length;
  let record = CONTENTS + start;
  let row = ROWS;
  while (record + Field.Name <= available && checkRecord(record, available, row, referenceCount, lowestMate)) {
    record = Record.end(record);
    row += ROW_BYTES;
  }
  store<i32>(row, record - CONTENTS, 4 * Row.Start);
  return i32(row - ROWS) / ROW_BYTES;
}

function checkRecord(record: usize, available: usize, row: usize, referenceCount: i32, lowestMate: i32): bool {
  const size = load<u32>(record, Field.Size);
  const reference = load<i32>(record, Field.Reference);
  const position = load<i32>(record, Field.Position);
  const mate = load<i32>(record, Field.MateReference);
  if (size > u32(available - record - 4) || Record.bases(record) > size || Record.tags(record) > Record.end(record))
    return false;
  if (reference < -1 || reference >= referenceCount || mate < lowestMate || mate >= referenceCount) return false;
  if (max(u32(position + 1), u32(load<i32>(record, Field.MatePosition) + 1)) > u32(LAST_POSITION + 1)) return false;
  if (load<u8>(record, Field.NameLength) == 0 || load<u8>(Record.cigar(record) - 1) != 0) return false;
  const span = Cigar.span(record, Record.cigar(record), Record.sequence(record));
  if (span == FAULTY) return false;

  let flag: i32 = load<u16>(record, Field.Flag);
  let group: i32 = TagAt.Absent;
  const end = Record.end(record);
  let next = Record.tags(record);
  while (next + 4 <= end) {
    const tag = next;
    next = Record.tagEnd(tag, end);
    if (i32(load<u16>(tag)) != TagKey.ReadGroup) continue;
    if (group == TagAt.Absent) {
      group = i32(tag - CONTENTS);
      flag |= RowFlag.HasReadGroup;
      store<i32>(row, next - CONTENTS, 4 * Row.ReadGroupEnd);
    } else flag |= RowFlag.RepeatsReadGroup;
  }
  if (next != end) return false;
  const longCigar = Record.longCigar(record);
  if (longCigar && Cigar.span(record, longCigar + 8, Record.arrayEnd(longCigar, end)) == FAULTY) return false;

  store<i32>(row, record - CONTENTS, 4 * Row.Start);
  store<i32>(row, reference, 4 * Row.Reference);
  store<i32>(row, position, 4 * Row.Position);
  store<i32>(row, flag & Flag.Unmapped || span == 0 ? 1 : i32(min(span, i64(LONGEST_SPAN))), 4 * Row.Span);
  store<i32>(row, flag, 4 * Row.Flag);
  store<i32>(row, group, 4 * Row.ReadGroupTag);
  return true;
}

class Cigar {
  /** The reference bases that the operations from `start` to `end` cover, or FAULTY. */
  @inline static span(record: usize, start: usize, end: usize): i64 {
    let span: i64 = 0;
    let covered: i64 = 0;
    let seen = 0;
    for (let at = start; at < end; at += 4) {
      const operation = load<i32>(at);
      const kind = 1 << (operation & 15);
      seen |= kind;
      span += select(operation >>> 4, 0, kind & Consumes.Reference);
      covered += select(operation >>> 4, 0, kind & Consumes.Query);
    }
    const bases = Record.bases(record);
    const fits =
      covered == i64(bases) || bases == 0 || start == end || (load<u16>(record, Field.Flag) & Flag.Unmapped) != 0;
    return fits && seen < 2 << Operation.Last ? span : FAULTY;
  }
}
