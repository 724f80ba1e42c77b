// The code in assembly/ compiles this file too, so it holds constants alone.

/**
 * A summary is what duplicate marking needs to know about one record, in 16 words. The contig, the position and the
 * flag stand where a BAM record has them, so summaries go through the same merge as records, into the same order.
 */
export const enum Summary {
  /** The unclipped 5′ position. */
  End,
  Contig,
  Position,
  MateContig,
  /** The score is the lower half, with a sign, and the flag is the upper half. */
  ScoreAndFlag,
  Group,
  Library,
  /** Two words each: the hashes of the name and of the UMI. */
  Name,
  Umi = Name + 2,
  /** The place on the flowcell. Picard keeps each of these numbers in 16 bits with a sign, and so do we. */
  Tile = Umi + 2,
  XAndY,
  Role,
  /** Two words, as a double: the number of the record in the merged order. */
  Ordinal,
  Width = Ordinal + 2,
}

/** The tile of a read whose name does not give its place. */
export const NO_TILE = -1;

export const enum Role {
  /** The place comes from a name that ends in a UMI. Picard finds none there, so it must not break ties. */
  PlaceBeforeUmi = 1,
  /** The next summary is that of its mate. */
  BeforeMate = 2,
  /** It stands for a template that is a duplicate. */
  Duplicate = 4,
  /** While a summary waits, the bits from here on hold a hash that it shares with all those that it waits for. */
  HashShift = 8,
}

export const enum Score {
  LowestQuality = 15,
  Highest = 16383,
  FailedQcPenalty = 16384,
}

/** For the hashes of names and UMIs. */
export const enum Mixing {
  Factor = 0x9e3779b1,
  Feedback = 0x2c1b3c6d,
}
