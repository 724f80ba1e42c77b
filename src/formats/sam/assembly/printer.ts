import { Field, Operation, ReferenceId, TagType } from '../../bam/layout-constants';
import { Char, Quality } from '../../header/character-codes';
import { copyUntilBelow, endOutputAt, GROWTH, INPUT, LONGEST_CONTIG_NAME, OUTPUT, OUTPUT_BYTES } from './buffers';
import { printContigName, printFloat } from './host';

/** The functions here return the address after what they wrote, or this if JavaScript must print the record. */
const UNUSUAL: usize = 0;
/** Every byte that would end a field or a line is less than this. */
const LOWEST_TEXT = <u8>(Char.Return + 1);

// =ACMGRSVTWYHKDBN and MIDNSHP=X
const BASES = memory.data<u8>([61, 65, 67, 77, 71, 82, 83, 86, 84, 87, 89, 72, 75, 68, 66, 78], 16);
const CIGAR_OPERATIONS = memory.data<u8>([77, 73, 68, 78, 83, 72, 80, 61, 88]);

/** For each number below 1000: its three digits, and the same without leading zeros and with their count on top. */
const PADDED = memory.data(4 * 1000, 4);
const UNPADDED = memory.data(4 * 1000, 4);
for (let value = 0; value < 1000; value++) {
  const digits = (Char.Zero * 0x10101) | (value / 100) | (((value / 10) % 10) << 8) | ((value % 10) << 16);
  const count = 1 + i32(value >= 10) + i32(value >= 100);
  store<i32>(PADDED + 4 * value, digits);
  store<i32>(UNPADDED + 4 * value, (digits >> (24 - 8 * count)) | (count << 24));
}

/** The name of the last record's contig, which sorted records nearly always share. */
const KNOWN_NAME = memory.data(LONGEST_CONTIG_NAME + 16, 16);
let knownContig = 0;
let knownLength: usize = 0;

/** Prints the valid records in INPUT from `start` to at most `end`. Returns where the first unprinted one starts. */
export function printRecords(start: usize, end: usize): usize {
  knownContig = ReferenceId.None;
  let record = INPUT + start;
  let to = OUTPUT;
  while (record + Field.Name <= INPUT + end) {
    const size: usize = 4 + load<u32>(record, Field.Size);
    if (size > INPUT + end - record || to + size * GROWTH + 2 * LONGEST_CONTIG_NAME > OUTPUT + OUTPUT_BYTES) break;
    const lineEnd = printRecord(record, record + size, to);
    if (lineEnd == UNUSUAL) break;
    to = lineEnd;
    record += size;
  }
  endOutputAt(to);
  return record - INPUT;
}

function printRecord(record: usize, end: usize, to: usize): usize {
  const reference = load<i32>(record, Field.Reference);
  const mate = load<i32>(record, Field.MateReference);
  const bases = load<u32>(record, Field.SequenceLength);
  const cigar = record + Field.Name + load<u8>(record, Field.NameLength);
  const sequence = cigar + 4 * u32(load<u16>(record, Field.CigarCount));
  const qualities = sequence + ((bases + 1) >> 1);
  const mayHaveLongCigar = sequence - cigar == 8 && load<u32>(cigar) == 16 * bases + Operation.SoftClip;
  if (mayHaveLongCigar || mate == ReferenceId.Foreign) return UNUSUAL;

  const nameLength = copyUntilBelow(record + Field.Name, to, LOWEST_TEXT);
  if (nameLength == 0 || record + Field.Name + nameLength + 1 != cigar || i32(load<u8>(to)) == Char.At) return UNUSUAL;
  to = Print.unsigned(Print.byte(to + nameLength, Char.Tab), load<u16>(record, Field.Flag));
  if ((to = printContig(Print.byte(to, Char.Tab), reference)) == UNUSUAL) return UNUSUAL;
  to = Print.unsigned(Print.byte(to, Char.Tab), load<i32>(record, Field.Position) + 1);
  to = Print.unsigned(Print.byte(to, Char.Tab), load<u8>(record, Field.MappingQuality));
  to = Print.byte(Print.cigar(Print.byte(to, Char.Tab), cigar, sequence), Char.Tab);
  if (mate >= 0 && mate == reference) to = Print.byte(to, Char.Equals);
  else if ((to = printContig(to, mate)) == UNUSUAL) return UNUSUAL;
  to = Print.unsigned(Print.byte(to, Char.Tab), load<i32>(record, Field.MatePosition) + 1);
  to = Print.signed(Print.byte(to, Char.Tab), load<i32>(record, Field.TemplateLength));
  to = Print.bases(Print.byte(to, Char.Tab), sequence, bases);
  if ((to = printQualities(Print.byte(to, Char.Tab), qualities, bases)) == UNUSUAL) return UNUSUAL;
  return printTags(to, qualities + bases, end);
}

function printContig(to: usize, contig: i32): usize {
  if (contig < 0) return Print.byte(to, Char.Star);
  if (contig != knownContig) knownLength = printContigName((knownContig = contig), KNOWN_NAME);
  for (let done: usize = 0; done < knownLength; done += 16) v128.store(to + done, v128.load(KNOWN_NAME + done));
  return knownLength == 0 ? UNUSUAL : to + knownLength;
}

function printQualities(to: usize, start: usize, bases: usize): usize {
  let missing: usize = 0;
  while (missing < bases && i32(load<u8>(start + missing)) == Quality.Missing) missing++;
  if (missing == bases) return Print.byte(to, Char.Star);
  for (let done: usize = 0; done < bases; done += 16) {
    const values = v128.load(start + done);
    const tooHigh = i8x16.bitmask(i8x16.gt_u(values, i8x16.splat(<i8>Quality.Highest)));
    if (tooHigh != 0 && done + ctz(tooHigh) < bases) return UNUSUAL;
    v128.store(to + done, i8x16.add(values, i8x16.splat(<i8>Quality.Offset)));
  }
  return to + bases;
}

/** Also ends the line. */
function printTags(to: usize, tag: usize, end: usize): usize {
  while (tag < end) {
    if (min(load<u8>(tag), load<u8>(tag, 1)) < LOWEST_TEXT) return UNUSUAL;
    const type: i32 = load<u8>(tag, 2);
    const start = to;
    store<u32>(to, Char.Tab | (u32(load<u16>(tag)) << 8) | (Char.Colon << 24));
    store<u16>(to, type | (Char.Colon << 8), 4);
    to += 6;
    tag += 3;
    if (type == TagType.Text || type == TagType.Hex) {
      const length = inline.always(copyUntilBelow(tag, to, LOWEST_TEXT));
      if (load<u8>(tag + length) != 0) return UNUSUAL;
      to += length;
      tag += length + 1;
    } else if (type == TagType.Character) {
      if (load<u8>(tag) < LOWEST_TEXT) return UNUSUAL;
      to = Print.byte(to, load<u8>(tag++));
    } else if (type == TagType.Array) {
      const element: i32 = load<u8>(tag);
      const count: usize = load<u32>(tag, 1);
      to = printElements(Print.byte(to, element), tag + 5, element, count);
      tag += 5 + count * sizeOf(element);
    } else if (type == TagType.Double) {
      return UNUSUAL;
    } else {
      if (type != TagType.Float) store<u8>(start, TagType.Int32, 4);
      to = Print.number(to, tag, type);
      tag += sizeOf(type);
    }
  }
  return Print.byte(to, Char.Newline);
}

function printElements(to: usize, at: usize, type: i32, count: usize): usize {
  const size = sizeOf(type);
  for (; count > 0; count--, at += size) to = Print.number(Print.byte(to, Char.Comma), at, type);
  return to;
}

/** The size of a number of any type but Double. */
function sizeOf(type: i32): usize {
  const lowerCase = type | 0x20;
  return select<usize>(1, select<usize>(2, 4, lowerCase == TagType.Int16), lowerCase == TagType.Int8);
}

function printLarge(to: usize, value: u32): usize {
  to = value >= 1_000_000 ? printLarge(to, value / 1000) : Print.small(to, value / 1000);
  store<u32>(to, load<u32>((value % 1000) << 2, PADDED));
  return to + 3;
}

class Print {
  @inline static byte(to: usize, byte: i32): usize {
    store<u8>(to, byte);
    return to + 1;
  }

  @inline static unsigned(to: usize, value: u32): usize {
    return value >= 1000 ? printLarge(to, value) : Print.small(to, value);
  }

  @inline static small(to: usize, value: u32): usize {
    const digits = load<u32>(value << 2, UNPADDED);
    store<u32>(to, digits);
    return to + (digits >> 24);
  }

  @inline static signed(to: usize, value: i32): usize {
    store<u8>(to, Char.Minus);
    return Print.unsigned(to + (value >>> 31), abs(value));
  }

  @inline static number(to: usize, at: usize, type: i32): usize {
    if (type == TagType.Uint8) return Print.unsigned(to, load<u8>(at));
    if (type == TagType.Uint16) return Print.unsigned(to, load<u16>(at));
    if (type == TagType.Uint32) return Print.unsigned(to, load<u32>(at));
    if (type == TagType.Float) return printFloat(load<f32>(at), to);
    return Print.signed(
      to,
      type == TagType.Int8 ? i32(load<i8>(at)) : type == TagType.Int16 ? i32(load<i16>(at)) : load<i32>(at),
    );
  }

  @inline static cigar(to: usize, start: usize, end: usize): usize {
    if (start == end) return Print.byte(to, Char.Star);
    for (let at = start; at < end; at += 4) {
      const operation = load<u32>(at);
      to = Print.byte(Print.unsigned(to, operation >> 4), load<u8>(operation & 15, CIGAR_OPERATIONS));
    }
    return to;
  }

  @inline static bases(to: usize, start: usize, bases: usize): usize {
    if (bases == 0) return Print.byte(to, Char.Star);
    const letters = v128.load(BASES);
    for (let done: usize = 0; done < bases; done += 16) {
      const pairs = v128.load8x8_u(start + (done >> 1));
      const codes = v128.or(i16x8.shr_u(pairs, 4), i16x8.shr_u(i16x8.shl(pairs, 12), 4));
      v128.store(to + done, v128.swizzle(letters, codes));
    }
    return to + bases;
  }
}
