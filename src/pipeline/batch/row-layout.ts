// The code in assembly/ compiles this file too, so it holds constants alone.

/** The columns of a batch's table, which has one row for each record. */
export const enum Row {
  Start,
  Reference,
  Position,
  Span,
  Flag,
  /** Where the record's first RG tag started when it was read, or TagAt.Absent; and where it ended. */
  ReadGroupTag,
  ReadGroupEnd,
  Width,
}

/** In the Flag column, above the record's own 16 bits. */
export const enum RowFlag {
  RepeatsReadGroup = 1 << 16,
}

export const LONGEST_SPAN = 0x7fffffff;
