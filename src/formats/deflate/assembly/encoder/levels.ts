import { Cells } from '../cells';

export const enum Parser {
  OneKey,
  TwoKeys,
  Revising,
}

const COLUMNS = 6;
// prettier-ignore
const LEVELS = memory.data<u8>([
  // parser           depth  backDepth  leastBits  tries  changes
  <u8>Parser.OneKey,    0,       0,         0,       0,    24, // 1
  <u8>Parser.TwoKeys,   0,       0,         0,       0,    14, // 2
  <u8>Parser.Revising,  1,       1,        24,       0,    11, // 3
  <u8>Parser.Revising,  1,       2,        22,       0,     9, // 4
  <u8>Parser.Revising,  2,       2,        20,       0,     8, // 5
  <u8>Parser.Revising,  2,       2,        18,       0,     7, // 6, the default
  <u8>Parser.Revising,  8,       8,        12,       0,     6, // 7
  <u8>Parser.Revising,  2,       2,        12,       3,     6, // 8
  <u8>Parser.Revising,  2,       2,        12,       8,     6, // 9
]);

/** What the level in use changes. */
export class Level {
  static parser: i32 = 0;
  /** How many older places the revising parser tries for the bytes ahead, beyond the newest of each key. */
  static depth: i32 = 0;
  /** How many it tries for a match in place of the last one. */
  static backDepth: i32 = 0;
  /** It searches only where the nearest match covers literals of about this many bits. */
  static leastBits: i32 = 0;
  /** How many places of each key the optimal parser then tries at each position. With 0 it does not run. */
  static tries: i32 = 0;
  /** The sparse parser takes a match where this many of its bytes differ from the one before. */
  static changes: i32 = 0;

  static use(level: i32): void {
    const row = LEVELS + COLUMNS * (level - 1);
    Level.parser = Cells.byte(row, 0);
    Level.depth = Cells.byte(row, 1);
    Level.backDepth = Cells.byte(row, 2);
    Level.leastBits = Cells.byte(row, 3);
    Level.tries = Cells.byte(row, 4);
    Level.changes = Cells.byte(row, 5);
  }
}
