import { Field, Operation, TagKey, TagType } from '../../../formats/bam/layout-constants';

/** Bytes in a value of each fixed-size type, by type letter; 0 for any other letter. */
export const VALUE_SIZES = memory.data(256);
store<u8>(VALUE_SIZES + TagType.Character, 1);
store<u8>(VALUE_SIZES + TagType.Int8, 1);
store<u8>(VALUE_SIZES + TagType.Uint8, 1);
store<u8>(VALUE_SIZES + TagType.Int16, 2);
store<u8>(VALUE_SIZES + TagType.Uint16, 2);
store<u8>(VALUE_SIZES + TagType.Int32, 4);
store<u8>(VALUE_SIZES + TagType.Uint32, 4);
store<u8>(VALUE_SIZES + TagType.Float, 4);
store<u8>(VALUE_SIZES + TagType.Double, 8);

/** The vector that starts `n` bytes before the zeros keeps the first `n` bytes of another. */
export const ZEROS = memory.data<i64>([-1, -1, 0, 0], 32) + 16;

/** The parts of the record at an address. */
export class Record {
  @inline static end(record: usize): usize {
    return record + 4 + load<u32>(record, Field.Size);
  }

  @inline static cigar(record: usize): usize {
    return record + Field.Name + load<u8>(record, Field.NameLength);
  }

  @inline static sequence(record: usize): usize {
    return Record.cigar(record) + 4 * u32(load<u16>(record, Field.CigarCount));
  }

  @inline static bases(record: usize): u32 {
    return load<u32>(record, Field.SequenceLength);
  }

  @inline static tags(record: usize): usize {
    return Record.sequence(record) + ((Record.bases(record) + 1) >> 1) + Record.bases(record);
  }

  /** Gives the end of a tag that starts at least four bytes before `end`. A faulty tag ends past `end`. */
  @inline static tagEnd(tag: usize, end: usize): usize {
    const type: u32 = load<u8>(tag, 2);
    const size: u32 = load<u8>(type, VALUE_SIZES);
    let next = tag + 3 + size;
    if (size == 0) {
      if (type == TagType.Text || type == TagType.Hex) {
        let zeros: i32;
        while (!(zeros = i8x16.bitmask(i8x16.eq(v128.load(next), i8x16.splat(0)))) && next < end) next += 16;
        next += ctz(zeros) + 1;
      } else next = type == TagType.Array ? Record.arrayEnd(tag, end) : end + 1;
    }
    return next;
  }

  @inline static arrayEnd(tag: usize, end: usize): usize {
    const element: u32 = load<u8>(tag, 3);
    const size: u64 = load<u8>(element, VALUE_SIZES);
    const next = u64(tag) + 8 + size * load<u32>(tag, 4);
    const isKnown = size != 0 && element != TagType.Character && element != TagType.Double;
    return isKnown && next <= u64(end) ? usize(next) : end + 1;
  }

  /** The CG tag that holds the CIGAR of a record with valid tags, or 0. */
  @inline static longCigar(record: usize): usize {
    const hasStandIn =
      load<u16>(record, Field.CigarCount) == 2 &&
      u64(load<u32>(Record.cigar(record))) == u64(Record.bases(record)) * 16 + Operation.SoftClip;
    return hasStandIn ? findCigarTag(record) : 0;
  }
}

function findCigarTag(record: usize): usize {
  const end = Record.end(record);
  for (let tag = Record.tags(record); tag < end; tag = Record.tagEnd(tag, end)) {
    if (i32(load<u16>(tag)) != TagKey.LongCigar) continue;
    const element: i32 = load<u8>(tag, 3);
    return i32(load<u8>(tag, 2)) == TagType.Array && (element == TagType.Uint32 || element == TagType.Int32) ? tag : 0;
  }
  return 0;
}
