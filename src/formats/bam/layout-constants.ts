// AssemblyScript also compiles this file, so it may contain only constants.

/**
 * Offsets of a BAM record's fields from its first byte. All numbers are little-endian.
 *
 *     fixed fields (36) | name, NUL | CIGAR (4 each) | bases (2 a byte) | qualities (1 each) | tags
 */
export const enum Field {
  /** The size of the record without these four bytes. */
  Size = 0,
  Reference = 4,
  Position = 8,
  NameLength = 12,
  MappingQuality = 13,
  Bin = 14,
  CigarCount = 16,
  Flag = 18,
  SequenceLength = 20,
  MateReference = 24,
  MatePosition = 28,
  TemplateLength = 32,
  Name = 36,
}

export const enum Flag {
  Paired = 0x1,
  ProperPair = 0x2,
  Unmapped = 0x4,
  MateUnmapped = 0x8,
  Reverse = 0x10,
  MateReverse = 0x20,
  First = 0x40,
  Last = 0x80,
  Secondary = 0x100,
  QcFail = 0x200,
  Duplicate = 0x400,
  Supplementary = 0x800,
}

export const enum ReferenceId {
  None = -1,
  /**
   * RNEXT names a contig that is not in the header. SAM can store this and BAM cannot, so the value exists only in
   * memory. The record's first tag is then TagKey.ForeignMate, of type Z, which holds the contig's name.
   */
  Foreign = -2,
}

export const LAST_POSITION = 0x7ffffffe;
export const LONGEST_NAME = 254;

/** The CIGAR operations that consume the query or the reference, with one bit for each of `MIDNSHP=X`. */
export const enum Consumes {
  Query = 0b110010011,
  Reference = 0b110001101,
}

/** The codes of some CIGAR operations, which are their places in `MIDNSHP=X`. */
export const enum Operation {
  Skip = 3,
  SoftClip = 4,
  HardClip = 5,
  Last = 8,
}

/** A tag is `key (2) | type (1) | value`. These are keys as little-endian 16-bit numbers. */
export const enum TagKey {
  ForeignMate = 0,
  ReadGroup = 0x4752, // RG
  Program = 0x4750, // PG
  LongCigar = 0x4743, // CG
  CellBarcode = 0x4243, // CB
  IndexBarcode = 0x4342, // BC
  NextHitContig = 0x4343, // CC
  Supplementary = 0x4153, // SA
  AlternativeHits = 0x4158, // XA
  ScoredHits = 0x4258, // XB
  OriginalAlignment = 0x414f, // OA
  DuplicateType = 0x5444, // DT
  Mismatches = 0x444d, // MD
  EditDistance = 0x4d4e, // NM
}

/** Type letters. The value of an array is `element type (1) | count (4) | elements`. */
export const enum TagType {
  Character = 0x41, // A
  Array = 0x42, // B
  Int8 = 0x63, // c
  Uint8 = 0x43, // C
  Int16 = 0x73, // s
  Uint16 = 0x53, // S
  Int32 = 0x69, // i
  Uint32 = 0x49, // I
  Float = 0x66, // f
  Double = 0x64, // d: not in the specification, but htslib reads and writes it
  Text = 0x5a, // Z
  Hex = 0x48, // H
}

export const enum TagAt {
  Absent = -1,
}

/** The labels of a record's parts in its fingerprint. */
export const enum Part {
  Fixed = 1,
  Name = 2,
  Cigar = 3,
  Bases = 4,
  Qualities = 5,
}

/** The multipliers of the fingerprint. All are odd, so multiplying by one loses no information. */
export const enum Hashing {
  FirstFactor = 0x21f0aaad,
  SecondFactor = 0x735a2d97,
  LabelStep = 0x27d4eb2f,
  LengthStep = 0x165667b1,
  WordStep = 0x61c88647,
}
