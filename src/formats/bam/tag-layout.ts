import { Operation, TagAt, TagKey, TagType } from './layout-constants.js';
import { Field, cigarStart, recordEnd, tagsStart } from './record-layout.js';

export { TagAt, TagKey, TagType };

/** The size in bytes of each fixed-size tag type, indexed by type letter. It is 0 for any other letter. */
export const VALUE_SIZES = new Uint8Array(256);
for (const [letter, size] of Object.entries({ A: 1, c: 1, C: 1, s: 2, S: 2, i: 4, I: 4, f: 4, d: 8 })) {
  VALUE_SIZES[letter.charCodeAt(0)] = size;
}

export function keyOfTag(name: string): TagKey {
  return name.charCodeAt(0) | (name.charCodeAt(1) << 8);
}

export function nameOfTag(key: TagKey): string {
  return String.fromCharCode(key & 0xff, key >> 8);
}

/** Returns the end of the tag that starts at `tag`. The record must already have been checked. */
export function tagEnd(view: DataView, tag: number): number {
  const type = view.getUint8(tag + 2);
  const size = VALUE_SIZES[type];
  if (size !== 0) return tag + 3 + size;
  if (type === TagType.Array) return tag + 8 + VALUE_SIZES[view.getUint8(tag + 3)] * view.getInt32(tag + 4, true);
  let at = tag + 3;
  while (view.getUint8(at) !== 0) at++;
  return at + 1;
}

/** Returns the offset of the first tag with this key, or TagAt.Absent. */
export function findTag(view: DataView, record: number, key: number): number {
  const end = recordEnd(view, record);
  for (let tag = tagsStart(view, record); tag < end; tag = tagEnd(view, tag)) {
    if (view.getUint16(tag, true) === key) return tag;
  }
  return TagAt.Absent;
}

/** Reads a tag value of any integer or floating-point type. */
export function readNumber(view: DataView, at: number, type: TagType): number {
  switch (type) {
    case TagType.Int8:
      return view.getInt8(at);
    case TagType.Int16:
      return view.getInt16(at, true);
    case TagType.Uint16:
      return view.getUint16(at, true);
    case TagType.Int32:
      return view.getInt32(at, true);
    case TagType.Uint32:
      return view.getUint32(at, true);
    case TagType.Float:
      return view.getFloat32(at, true);
    case TagType.Double:
      return view.getFloat64(at, true);
    default:
      return view.getUint8(at);
  }
}

/** The lowest and highest value of each integer type, by type letter. */
export const INTEGER_RANGES: Readonly<Record<number, readonly [number, number] | undefined>> = {
  [TagType.Int8]: [-(2 ** 7), 2 ** 7 - 1],
  [TagType.Uint8]: [0, 2 ** 8 - 1],
  [TagType.Int16]: [-(2 ** 15), 2 ** 15 - 1],
  [TagType.Uint16]: [0, 2 ** 16 - 1],
  [TagType.Int32]: [-(2 ** 31), 2 ** 31 - 1],
  [TagType.Uint32]: [0, 2 ** 32 - 1],
};

export function smallestIntegerType(value: number): TagType {
  if (value >= 0) return value < 2 ** 8 ? TagType.Uint8 : value < 2 ** 16 ? TagType.Uint16 : TagType.Uint32;
  return value >= -(2 ** 7) ? TagType.Int8 : value >= -(2 ** 15) ? TagType.Int16 : TagType.Int32;
}

/** Writes a number that fits `type`, and returns the offset after it. */
export function writeNumber(view: DataView, at: number, type: TagType, value: number): number {
  const size = VALUE_SIZES[type];
  if (size === 1) view.setUint8(at, value);
  else if (size === 2) view.setUint16(at, value, true);
  else if (type === TagType.Float) view.setFloat32(at, value, true);
  else if (type === TagType.Double) view.setFloat64(at, value, true);
  else view.setUint32(at, value, true);
  return at + size;
}

export const MOST_CIGAR_OPERATIONS = 0xffff;
export const LONGEST_CIGAR_OPERATION = 2 ** 28 - 1;

/** The placeholder CIGAR of a record whose real CIGAR is in the CG tag. */
export function placeholderCigar(bases: number, referenceBases: number): [number, number] {
  return [bases * 16 + Operation.SoftClip, referenceBases * 16 + Operation.Skip];
}

/**
 * BAM stores a CIGAR of more than 65,535 operations in a CG:B:I tag, and the CIGAR field holds a placeholder that
 * soft-clips the whole read. Returns the offset of that tag, or TagAt.Absent.
 */
export function findLongCigar(view: DataView, record: number): number {
  if (view.getUint16(record + Field.CigarCount, true) !== 2) return TagAt.Absent;
  const wholeReadClipped = view.getUint32(record + Field.SequenceLength, true) * 16 + Operation.SoftClip;
  if (view.getUint32(cigarStart(view, record), true) !== wholeReadClipped) return TagAt.Absent;
  const tag = findTag(view, record, TagKey.LongCigar);
  if (tag === TagAt.Absent || view.getUint8(tag + 2) !== TagType.Array) return TagAt.Absent;
  const element = view.getUint8(tag + 3);
  return element === TagType.Uint32 || element === TagType.Int32 ? tag : TagAt.Absent;
}
