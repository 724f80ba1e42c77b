import { Consumes, Field, Flag, LAST_POSITION, LONGEST_NAME, ReferenceId } from '../../bam/layout-constants';
import { Char, Quality } from '../../header/character-codes';
import { copyUntilBelow, endOutputAt, INPUT, OUTPUT } from './buffers';
import { Cursor } from './cursor';
import { findContig } from './host';
import { parseTags } from './tag-parser';

const UNPLACED_BIN = 4680;

/** For each letter of MIDNSHP=X, its code plus one. */
const OPERATION_CODES = memory.data(256);
const OPERATIONS = memory.data<u8>([77, 73, 68, 78, 83, 72, 80, 61, 88]);
for (let code = 0; code < 9; code++) store<u8>(OPERATION_CODES + load<u8>(OPERATIONS + code), code + 1);

/** A, C, T, G and N differ in their low four bits. By those bits, these tables have the letter and its code in BAM. */
const LETTERS = memory.data<u8>([255, 65, 0, 67, 84, 0, 0, 71, 0, 0, 0, 0, 0, 0, 78, 0], 16);
const BASE_CODES = memory.data<u8>([0, 1, 0, 2, 8, 0, 0, 4, 0, 0, 0, 0, 0, 0, 15, 0], 16);

/** The contig that was looked up last, and where its name is in INPUT. */
let knownContig = 0;
let knownName: usize = 0;
let knownLength: usize = 0;

/** Parses the whole lines in INPUT from `start` to `end`. Returns where the first unparsed one starts. */
export function parseLines(start: usize, end: usize): usize {
  knownLength = 0;
  let line = INPUT + start;
  let record = OUTPUT;
  while (line < INPUT + end) {
    Cursor.at = line;
    Cursor.isUnusual = 0;
    const recordEnd = parseLine(record);
    Cursor.skip(Char.Return);
    if (Cursor.isUnusual || Cursor.peek() != Char.Newline) break;
    line = Cursor.at + 1;
    record = recordEnd;
  }
  endOutputAt(record);
  return line - INPUT;
}

/** Like the functions below, it returns the address after what it wrote. */
function parseLine(record: usize): usize {
  const cigar = parseName(record);
  // The JavaScript parser refuses a leading zero, which some tools read as octal.
  Cursor.require(Cursor.peek() != Char.Zero || i32(load<u8>(Cursor.at, 1)) == Char.Tab);
  store<u16>(record, Cursor.integerField(0, 0xffff), Field.Flag);
  const reference = parseContig(record + Field.Name + LONGEST_NAME + 1);
  store<i32>(record, reference, Field.Reference);
  store<i32>(record, Cursor.integerField(0, LAST_POSITION + 1) - 1, Field.Position);
  store<u8>(record, Cursor.integerField(0, 255), Field.MappingQuality);
  const sequence = parseCigar(record, cigar);
  let mate = reference;
  if (Cursor.skip(Char.Equals)) Cursor.endField();
  else mate = parseContig(sequence);
  store<i32>(record, mate, Field.MateReference);
  store<i32>(record, Cursor.integerField(0, LAST_POSITION + 1) - 1, Field.MatePosition);
  store<i32>(record, Cursor.integerField(i32.MIN_VALUE, i32.MAX_VALUE), Field.TemplateLength);
  const bases = parseBases(sequence);
  store<i32>(record, bases, Field.SequenceLength);
  const end = parseTags(parseQualities(sequence + ((bases + 1) >> 1), bases));
  store<i32>(record, end - record - 4, Field.Size);
  return end;
}

function parseName(record: usize): usize {
  const length = copyUntilBelow(Cursor.at, record + Field.Name, <u8>Char.Space);
  Cursor.require(length - 1 < <usize>LONGEST_NAME && Cursor.peek() != Char.At);
  Cursor.at += length;
  Cursor.endField();
  store<u8>(record + length, 0, Field.Name);
  store<u8>(record, length + 1, Field.NameLength);
  return record + Field.Name + length + 1;
}

/** Returns the contig's ID. It may overwrite the output from `unused` on. */
function parseContig(unused: usize): i32 {
  const name = Cursor.at;
  const length = copyUntilBelow(name, unused, <u8>Char.Space);
  Cursor.at += length;
  Cursor.endField();
  if (length == 1 && i32(load<u8>(name)) == Char.Star) return ReferenceId.None;
  const same: usize = ctz(~i8x16.bitmask(i8x16.eq(v128.load(name), v128.load(knownName))));
  if (length != knownLength || same < length) knownContig = findContig(name, name + length);
  knownName = name;
  knownLength = length;
  Cursor.require(length > 0 && knownContig >= 0);
  return knownContig;
}

/** Also sets the record's bin, so its FLAG and POS must be set. */
function parseCigar(record: usize, start: usize): usize {
  let to = start;
  let span: i64 = 0;
  if (!Cursor.skip(Char.Star)) {
    do {
      const length = Cursor.digits();
      const operation = i32(load<u8>(Cursor.peek(), OPERATION_CODES)) - 1;
      Cursor.require(length < 1 << 28 && operation >= 0);
      if (Cursor.isUnusual) break;
      Cursor.at++;
      store<i32>(to, (i32(length) << 4) | operation);
      span += length & -i64((Consumes.Reference >> operation) & 1);
      to += 4;
    } while (Cursor.peek() != Char.Tab);
  }
  Cursor.endField();
  const position = load<i32>(record, Field.Position);
  if (span == 0 || load<u16>(record, Field.Flag) & Flag.Unmapped) span = 1;
  Cursor.require(to - start <= 4 * 0xffff && span + position <= LAST_POSITION);
  store<u16>(record, (to - start) >> 2, Field.CigarCount);
  store<u16>(record, position < 0 ? UNPLACED_BIN : binOf(position, position + i32(span) - 1), Field.Bin);
  return to;
}

/** The smallest BAI bin that holds both positions. */
function binOf(first: i32, last: i32): i32 {
  for (let shift = 14, firstBin = UNPLACED_BIN + 1; firstBin > 0; shift += 3, firstBin >>= 3) {
    if (first >> shift == last >> shift) return firstBin + (first >> shift);
  }
  return 0;
}

/** Returns the number of bases. After an odd number, the tab supplies the zero that fills the last byte. */
function parseBases(to: usize): usize {
  const start = Cursor.at;
  let bases: usize = 0;
  if (!Cursor.skip(Char.Star)) {
    let others: i32;
    do {
      const text = v128.load(start + bases);
      const lowBits = v128.and(text, i8x16.splat(15));
      const codes = v128.swizzle(v128.load(BASE_CODES), lowBits);
      const pairs = i16x8.shr_u(v128.or(i16x8.shl(codes, 12), codes), 8);
      v128.store64_lane(to + (bases >> 1), i8x16.narrow_i16x8_u(pairs, pairs), 0);
      others = i8x16.bitmask(i8x16.eq(text, v128.swizzle(v128.load(LETTERS), lowBits))) ^ 0xffff;
      bases += 16;
    } while (others == 0);
    bases += ctz(others) - 16;
    Cursor.require(bases > 0);
    Cursor.at += bases;
  }
  Cursor.endField();
  return bases;
}

function parseQualities(to: usize, bases: usize): usize {
  const start = Cursor.at;
  if (Cursor.peek() == Char.Star && i32(load<u8>(start, 1)) < Char.Space) {
    memory.fill(to, <u8>Quality.Missing, bases);
    Cursor.at++;
    return to + bases;
  }
  let length: usize = 0;
  let others: i32;
  do {
    const values = i8x16.sub(v128.load(start + length), i8x16.splat(<i8>Quality.Offset));
    v128.store(to + length, values);
    others = i8x16.bitmask(i8x16.gt_u(values, i8x16.splat(<i8>Quality.Highest)));
    length += 16;
  } while (others == 0);
  length += ctz(others) - 16;
  Cursor.require(length == bases && bases > 0);
  Cursor.at += length;
  return to + length;
}
