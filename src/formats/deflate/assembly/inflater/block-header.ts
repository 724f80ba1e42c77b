import { Arrays } from '../arrays';
import {
  DISTANCE_SYMBOLS,
  DYNAMIC_BLOCK,
  END_OF_BLOCK,
  FEW_ZEROS,
  FIRST_LENGTH_SYMBOL,
  FIXED_BLOCK,
  HEADER_ORDER,
  HEADER_SYMBOLS,
  LONGEST_HEADER_CODE,
  MAIN_SYMBOLS,
  REPEAT_LAST,
  STORED_BLOCK,
} from '../format';
import { PACKED } from './buffers';
import { Cursor, DISTANCE_BITS, DISTANCE_TABLE, MAIN_BITS, MAIN_TABLE } from './cursor';
import { Alphabet, buildTable, Entry, Table, TABLE_EXTRA_BYTES } from './decoding-table';

const HEADER_TABLE = memory.data((4 << LONGEST_HEADER_CODE) + TABLE_EXTRA_BYTES, 16);
const LENGTHS = memory.data(320 + 160, 16);

export const enum Progress {
  /** The cursor is at a symbol of a block, and has the tables for it. */
  InBlock,
  Complete,
  Invalid,
}

/** Moves from the start of a stream or the end of a block to the next block with symbols. It copies stored blocks. */
export function enterNextBlock(cursor: Cursor): Progress {
  while (cursor.position <= cursor.streamEnd) {
    if (cursor.isLastBlock) return cursor.to == cursor.end ? Progress.Complete : Progress.Invalid;
    cursor.isLastBlock = cursor.take(1) == 1;
    const type = cursor.take(2);
    if (type != STORED_BLOCK) {
      const hasTables = type == FIXED_BLOCK ? useFixedCodes(cursor) : type == DYNAMIC_BLOCK && readCodes(cursor);
      return hasTables ? Progress.InBlock : Progress.Invalid;
    }
    if (!copyStored(cursor)) break;
  }
  return Progress.Invalid;
}

function copyStored(cursor: Cursor): bool {
  cursor.position = (cursor.position + 7) & ~7;
  const length = cursor.take(16);
  if (cursor.take(16) != (length ^ 0xffff)) return false;
  if (cursor.position + 8 * length > cursor.streamEnd || cursor.to + length > cursor.end) return false;
  memory.copy(cursor.to, PACKED + (cursor.position >> 3), length);
  cursor.position += 8 * length;
  cursor.to += length;
  return true;
}

function useFixedCodes(cursor: Cursor): bool {
  memory.fill(LENGTHS, 8, 288);
  memory.fill(LENGTHS + 144, 9, 112);
  memory.fill(LENGTHS + 256, 7, 24);
  memory.fill(LENGTHS + 288, 5, 32);
  return buildTables(cursor, 288, 32);
}

function readCodes(cursor: Cursor): bool {
  const mainSymbols = cursor.take(5) + FIRST_LENGTH_SYMBOL;
  const distanceSymbols = cursor.take(5) + 1;
  const headerSymbols = cursor.take(4) + 4;
  if (mainSymbols > MAIN_SYMBOLS || distanceSymbols > DISTANCE_SYMBOLS) return false;
  memory.fill(LENGTHS, 0, HEADER_SYMBOLS);
  for (let index = 0; index < headerSymbols; index++)
    Arrays.setByte(LENGTHS, Arrays.byte(HEADER_ORDER, index), cursor.take(3));
  if (!buildTable(HEADER_TABLE, LONGEST_HEADER_CODE, Alphabet.Header, LENGTHS, HEADER_SYMBOLS)) return false;

  const total = mainSymbols + distanceSymbols;
  for (let done = 0; done < total;) {
    const entry = Table.entry(HEADER_TABLE, LONGEST_HEADER_CODE, Cursor.bitsAt(cursor.position));
    const symbol = Entry.value(entry);
    cursor.position += Entry.bits(entry);
    if (symbol < REPEAT_LAST) {
      Arrays.setByte(LENGTHS, done++, symbol);
      continue;
    }
    const count =
      symbol == REPEAT_LAST ? cursor.take(2) + 3 : symbol == FEW_ZEROS ? cursor.take(3) + 3 : cursor.take(7) + 11;
    if (done + count > total || (symbol == REPEAT_LAST && done == 0)) return false;
    const repeated = i8x16.splat(symbol == REPEAT_LAST ? load<i8>(LENGTHS + done - 1) : 0);
    for (let at = done; at < done + count; at += 16) v128.store(at, repeated, LENGTHS);
    done += count;
  }
  return Arrays.byte(LENGTHS, END_OF_BLOCK) != 0 && buildTables(cursor, mainSymbols, distanceSymbols);
}

function buildTables(cursor: Cursor, mainSymbols: i32, distanceSymbols: i32): bool {
  return (
    buildTable(cursor.addressOf(MAIN_TABLE), MAIN_BITS, Alphabet.Main, LENGTHS, mainSymbols) &&
    buildTable(
      cursor.addressOf(DISTANCE_TABLE),
      DISTANCE_BITS,
      Alphabet.Distance,
      LENGTHS + mainSymbols,
      distanceSymbols,
    )
  );
}
