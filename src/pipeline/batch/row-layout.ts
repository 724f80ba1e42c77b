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
  HasReadGroup = 1 << 16,
  RepeatsReadGroup = 1 << 17,
}

export const LONGEST_SPAN = 0x7fffffff;

/** A record's kind is its flag and these two facts: all that any count of flagstat depends on. */
export const enum Kind {
  FlagBits = 0xfff,
  MateOnOtherContig = 0x1000,
  MappingQuality5 = 0x2000,
  Count = 0x4000,
}

/** For the hashes by which reads are sampled. */
export const enum Sampling {
  MixFactor = 0x9e3779b1,
  LastFactor = 0x2c1b3c6d,
  /** Only the start of a long read's bases and qualities is hashed. */
  MostBases = 64,
}
