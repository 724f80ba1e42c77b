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
  Number,
  Width = Number + 2,
}

export const SUMMARY_BYTES = 4 * Summary.Width;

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

export function flagAt(summaries: Int32Array, at: number): number {
  return summaries[at + Summary.ScoreAndFlag] >>> 16;
}

export function wordsOf(bytes: Uint8Array): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >>> 2);
}

/** One step of a hash of several words. */
export function mixed(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}
