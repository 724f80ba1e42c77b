import { Field, TagAt } from '../../../formats/bam/layout-constants';
import { Row } from '../row-layout';
import { Record } from './record';
import { INDEXES, CONTENTS, FETCHED_BYTES, RESULT, ROW_BYTES, ROWS, TAGS } from './workspace';

/** Above this size, the runtime's own copy is faster than a loop. */
const LONG_COPY: usize = 2048;

/** How much the last call of `setReadGroupTags` has put in RESULT. */
export let written: u32 = 0;

/**
 * Copies records with their new RG tags, from number `index` on, and gives the number of the next. It stops after
 * FETCHED_BYTES. The rows' starts move to `offset` and beyond.
 */
export function setReadGroupTags(index: i32, count: i32, offset: u32): i32 {
  let to = RESULT;
  for (; index < count && to < RESULT + FETCHED_BYTES; index++) {
    const row = ROWS + index * ROW_BYTES;
    const record = CONTENTS + load<u32>(row, 4 * Row.Start);
    const end = Record.end(record);
    const group = load<i32>(INDEXES + 4 * index);
    const old = load<i32>(row, 4 * Row.ReadGroupTag);
    const replaces = group >= 0 && old != TagAt.Absent;
    const copy = to;
    to = Bytes.copy(to, record, replaces ? CONTENTS + old : end);
    if (group >= 0) to = Bytes.copy(to, TAGS + load<u32>(TAGS + 4 * group), TAGS + load<u32>(TAGS + 4 * group, 4));
    if (replaces) to = Bytes.copy(to, CONTENTS + load<u32>(row, 4 * Row.ReadGroupEnd), end);
    store<u32>(copy, to - copy - 4, Field.Size);
    store<u32>(row, offset + u32(copy - RESULT), 4 * Row.Start);
  }
  written = u32(to - RESULT);
  return index;
}

export class Bytes {
  /** Gives the end of the copy, and may write up to 64 bytes past it. */
  @inline static copy(to: usize, from: usize, end: usize): usize {
    const copyEnd = to + end - from;
    if (end - from > LONG_COPY) memory.copy(to, from, end - from);
    else {
      do {
        v128.store(to, v128.load(from));
        v128.store(to, v128.load(from, 16), 16);
        v128.store(to, v128.load(from, 32), 32);
        v128.store(to, v128.load(from, 48), 48);
        to += 64;
      } while ((from += 64) < end);
    }
    return copyEnd;
  }
}
