import { byteStringAt, fromByteString } from '../../base/support/bytes.js';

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
   * A mate's contig that the header lacks. SAM can hold one and BAM cannot, so it exists only in
   * memory: the record's first tag is then TagKey.ForeignMate, of type Z, with the contig's name.
   */
  Foreign = -2,
}

export const LAST_POSITION = 2 ** 31 - 2;
export const LONGEST_NAME = 254;

/** Sets of CIGAR operations, one bit for each of `MIDNSHP=X`. */
export const enum Consumes {
  Query = 0b110010011,
  Reference = 0b110001101,
}

export function recordEnd(view: DataView, record: number): number {
  return record + 4 + view.getInt32(record + Field.Size, true);
}

export function cigarStart(view: DataView, record: number): number {
  return record + Field.Name + view.getUint8(record + Field.NameLength);
}

export function sequenceStart(view: DataView, record: number): number {
  return cigarStart(view, record) + 4 * view.getUint16(record + Field.CigarCount, true);
}

export function tagsStart(view: DataView, record: number): number {
  const bases = view.getUint32(record + Field.SequenceLength, true);
  return sequenceStart(view, record) + ((bases + 1) >>> 1) + bases;
}

export function readName(view: DataView, record: number): string {
  return fromByteString(byteStringAt(view, record + Field.Name, cigarStart(view, record) - 1));
}

/** The summed length of those operations from `start` to `end` that are in `operations`. */
export function cigarLength(view: DataView, start: number, end: number, operations: Consumes): number {
  let length = 0;
  for (let at = start; at < end; at += 4) {
    const operation = view.getInt32(at, true);
    length += (operation >>> 4) & -((operations >> (operation & 15)) & 1);
  }
  return length;
}

/** The reference bases that a record covers for regions and indexes: one where it has no alignment. */
export function referenceSpan(view: DataView, record: number): number {
  if (view.getUint16(record + Field.Flag, true) & Flag.Unmapped) return 1;
  return cigarLength(view, cigarStart(view, record), sequenceStart(view, record), Consumes.Reference) || 1;
}
