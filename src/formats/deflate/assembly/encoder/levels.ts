import { Arrays } from '../arrays';

export const enum Parser {
  Greedy,
  Revising,
  Optimal,
}

const COLUMNS = 5;
// prettier-ignore
const LEVELS = memory.data<u8>([
  // parser           depth  backDepth  tries  changes
  <u8>Parser.Greedy,    1,       0,       0,    24, // 1
  <u8>Parser.Greedy,    2,       0,       0,    14, // 2
  <u8>Parser.Revising,  1,       0,       0,     9, // 3
  <u8>Parser.Revising,  1,       1,       0,     9, // 4
  <u8>Parser.Revising,  1,       2,       0,     9, // 5
  <u8>Parser.Revising,  1,       3,       0,     9, // 6, the default
  <u8>Parser.Revising,  4,      10,       0,     9, // 7
  <u8>Parser.Optimal,   1,       3,       2,     9, // 8
  <u8>Parser.Optimal,   1,       3,       3,     9, // 9
]);

/** The settings of the current compression level. */
export class Level {
  static parser: i32 = 0;
  /** How many entries of a hash chain are tried for a match that starts at the current position. */
  static depth: i32 = 0;
  /** How many the revising parser tries for a match that replaces the previous one, or that extends a long one. */
  static backDepth: i32 = 0;
  /** How many entries of each chain the optimal parser tries at each position. */
  static tries: i32 = 0;
  /** The sparse parser takes a match only if this many of its bytes differ from the byte before them. */
  static changes: i32 = 0;

  static use(level: i32): void {
    const row = LEVELS + COLUMNS * (level - 1);
    Level.parser = Arrays.byte(row, 0);
    Level.depth = Arrays.byte(row, 1);
    Level.backDepth = Arrays.byte(row, 2);
    Level.tries = Arrays.byte(row, 3);
    Level.changes = Arrays.byte(row, 4);
  }
}
