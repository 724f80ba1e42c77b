// The steps of merge/merged-range.ts that take every record: the tournament for coordinate order, and the copying.
import { Flag } from '../../../formats/bam/layout-constants';
import { Row } from '../row-layout';
import { Bytes } from './copy';
import { INDEXES, CONTENTS, MOST_RECORDS, RESULT, RESULT_ROWS, ROW_BYTES, ROWS, SUMS } from './workspace';

const UNPLACED: u64 = 1 << 30;
/** The key of a stretch that has no more records. */
const ENDED: u64 = u64.MAX_VALUE - 1;

/** The number of each stretch's first record, and then the number of all records. */
export const BOUNDS = memory.data(4 * (MOST_RECORDS + 1), 64);

/** Each stretch has 16 bytes in SUMS: the key and the number of its current record, and the loser of one match. */
const enum Slot {
  Key = 0,
  Record = 8,
  Loser = 12,
}

/** Fills INDEXES with the numbers of all records in their merged order, as LoserTree does with CoordinateKey. */
export function mergeByCoordinate(stretches: i32, ordersUnplaced: bool): void {
  for (let stretch = 0; stretch < stretches; stretch++)
    Stretch.moveTo(stretch, load<i32>(4 * stretch, BOUNDS), ordersUnplaced);
  const count = load<i32>(4 * stretches, BOUNDS);
  for (let at = 0, winner = play(1, stretches); at < count; at++) {
    const record = load<i32>(16 * winner, SUMS + Slot.Record);
    store<i32>(4 * at, record, INDEXES);
    let key = Stretch.moveTo(winner, record + 1, ordersUnplaced);
    for (let match = (stretches + winner) >> 1; match > 0; match >>= 1) {
      const rival = load<i32>(16 * match, SUMS + Slot.Loser);
      const rivalKey = Stretch.key(rival);
      // A mask replaces a branch that the processor could not predict.
      const rivalWins = -i64(rivalKey < key + u64(rival < winner));
      const swap = (rival ^ winner) & i32(rivalWins);
      store<i32>(16 * match, rival ^ swap, SUMS + Slot.Loser);
      winner ^= swap;
      key ^= (key ^ rivalKey) & rivalWins;
    }
  }
}

/** Plays a match and all that lead to it, and gives its winner. Ties go to the earliest stretch. */
function play(match: i32, stretches: i32): i32 {
  if (match >= stretches) return match - stretches;
  const left = play(2 * match, stretches);
  const right = play(2 * match + 1, stretches);
  const leftWins = Stretch.key(left) < Stretch.key(right) + u64(left < right);
  store<i32>(16 * match, leftWins ? right : left, SUMS + Slot.Loser);
  return leftWins ? left : right;
}

/**
 * Copies the records and their rows to RESULT and RESULT_ROWS, in the order of INDEXES. SUMS gets the start and the
 * length of each run of neighbours. Gives the number of runs.
 */
export function rearrange(count: i32): i32 {
  let piece = SUMS - 8;
  let end = 0;
  for (let index = 0, next = -1; index < count; index++, next++) {
    const record = load<i32>(4 * index, INDEXES);
    const row = ROWS + record * ROW_BYTES;
    const start = load<i32>(row, 4 * Row.Start);
    const size = load<i32>(row, ROW_BYTES + 4 * Row.Start) - start;
    Bytes.copy(RESULT + end, CONTENTS + start, CONTENTS + start + size);
    const newRow = RESULT_ROWS + index * ROW_BYTES;
    // One vector holds the four columns from Reference to Flag.
    v128.store(newRow, v128.load(row, 4 * Row.Reference), 4 * Row.Reference);
    store<i32>(newRow, end, 4 * Row.Start);
    end += size;
    if (record != next) store<u64>((piece += 8), u64(start));
    store<i32>(piece, load<i32>(piece, 4) + size, 4);
    next = record;
  }
  store<i32>(RESULT_ROWS + count * ROW_BYTES, end, 4 * Row.Start);
  return i32(piece + 8 - SUMS) >> 3;
}

class Stretch {
  @inline static key(stretch: i32): u64 {
    return load<u64>(16 * stretch, SUMS + Slot.Key);
  }

  /** Makes a record the stretch's current one, and gives its key: the contig, the position and the strand. */
  @inline static moveTo(stretch: i32, record: i32, ordersUnplaced: bool): u64 {
    const row = ROWS + record * ROW_BYTES;
    const contig = load<i32>(row, 4 * Row.Reference);
    const strand = u32((load<i32>(row, 4 * Row.Flag) & Flag.Reverse) != 0);
    const place = u64((u32(load<i32>(row, 4 * Row.Position) + 1) << 1) | strand);
    let key = (u64(contig) << 32) | place;
    if (contig < 0) key = (UNPLACED << 32) | (ordersUnplaced ? place : 0);
    if (record == load<i32>(4 * stretch, BOUNDS + 4)) key = ENDED;
    store<u64>(16 * stretch, key, SUMS + Slot.Key);
    store<i32>(16 * stretch, record, SUMS + Slot.Record);
    return key;
  }
}
