// The four sums of each record, as formats/bam/fingerprint.ts defines them. One vector holds all four.
import { Field, Hashing, Part, TagType } from '../../../formats/bam/layout-constants';
import { Row } from '../row-layout';
import { Record, VALUE_SIZES, ZEROS } from './record';
import { INDEXES, CONTENTS, RESULT, SUMS, ROW_BYTES, ROWS } from './workspace';

const FACTORS = memory.data<i32>([Hashing.FirstFactor, Hashing.SecondFactor, 4 * Hashing.WordStep], 16);
const STEPS = memory.data<i32>([0, Hashing.WordStep, 2 * Hashing.WordStep, 3 * Hashing.WordStep], 16);
const FIXED_MASK = memory.data<i16>([-1, -1, -1, -1, -1, 0, 0, -1], 16);
const SIGNED_TYPE_BIT = 0x20;

/** Leaves out the tags with either key. */
export function sumRecords(count: i32, leftOut: i32, alsoLeftOut: i32): void {
  for (let index = 0; index < count; index++) {
    const record = CONTENTS + load<u32>(ROWS + index * ROW_BYTES, 4 * Row.Start);
    v128.store(SUMS + 16 * index, sumRecord(record, leftOut, alsoLeftOut));
  }
}

/** Replaces the number of each record's group in INDEXES with that group's salt from RESULT, and -1 with 0. */
export function saltGroups(count: i32): void {
  for (let at = INDEXES; at < INDEXES + 4 * count; at += 4) {
    const group = load<i32>(at);
    store<i32>(at, group < 0 ? 0 : load<i32>(4 * group, RESULT));
  }
}

/** Steps 3 and 4, for the sums in SUMS and the salts in INDEXES. The four results replace the first record's sums. */
export function hashSums(count: i32): void {
  const first = v128.load32_splat(FACTORS);
  const second = v128.load32_splat(FACTORS, 4);
  let totals = i32x4.splat(0);
  for (let index = 0, sums = SUMS; index < count; index++, sums += 16) {
    const left = load<i32>(sums) ^ (load<i32>(sums, 4) * Hashing.LabelStep);
    const right = load<i32>(sums, 8) ^ (load<i32>(sums, 12) * Hashing.LengthStep);
    const low = Words.mix(left + right);
    const hash = i32x4.replace_lane(i32x4.splat(low), 1, Words.mix(right ^ low));
    const salted = Vectors.mix(hash, v128.load32_splat(4 * index, INDEXES), first, second);
    totals = i32x4.add(totals, i32x4.shuffle(hash, salted, 0, 1, 4, 5));
  }
  v128.store(SUMS, totals);
}

function sumRecord(record: usize, leftOut: i32, alsoLeftOut: i32): v128 {
  // V8 builds a constant vector anew wherever it is used, and keeps one that was loaded.
  const first = v128.load32_splat(FACTORS);
  const second = v128.load32_splat(FACTORS, 4);
  const longCigar = Record.longCigar(record);
  const end = Record.end(record);
  const cigar = Record.cigar(record);
  const sequence = Record.sequence(record);
  const bases = Record.bases(record);
  const qualities = sequence + ((bases + 1) >> 1);
  const oddBase = select<u32>(load<u8>(qualities - 1) >> 4, 0, bases & 1);

  const keys = Vectors.keys(Part.Fixed, Field.Name - Field.Reference);
  const withoutBinAndCount = v128.and(v128.load(record, Field.Reference), v128.load(FIXED_MASK));
  let sums = Vectors.mix(withoutBinAndCount, keys, first, second);
  sums = i32x4.add(sums, Vectors.mix(v128.load(record, Field.Reference + 16), Vectors.next(keys), first, second));
  sums = Vectors.add(sums, Part.Name, record + Field.Name, cigar, first, second);
  const operations = longCigar ? longCigar + 8 : cigar;
  sums = Vectors.add(
    sums,
    Part.Cigar,
    operations,
    longCigar ? Record.arrayEnd(longCigar, end) : sequence,
    first,
    second,
  );
  sums = Vectors.add(sums, Part.Bases | (oddBase << 8), sequence, sequence + (bases >> 1), first, second);
  sums = Vectors.add(sums, Part.Qualities, qualities, qualities + bases, first, second);

  for (let next = qualities + bases; next < end;) {
    const tag = next;
    next = Record.tagEnd(tag, end);
    const key: i32 = load<u16>(tag);
    if (key == leftOut || key == alsoLeftOut || tag == longCigar) continue;
    const type: i32 = load<u8>(tag, 2);
    const size: i32 = load<u8>(type, VALUE_SIZES);
    if (size == 0 || type == TagType.Character || type == TagType.Float || type == TagType.Double) {
      sums = Vectors.add(sums, key | (type << 16), tag + 3, next, first, second);
    } else {
      const unused: i64 = 64 - 8 * size;
      const top = load<i64>(tag, 3) << unused;
      const value = i64x2.replace_lane(
        i64x2.splat(0),
        0,
        select(top >> unused, top >>> unused, type & SIGNED_TYPE_BIT),
      );
      sums = i32x4.add(sums, Vectors.mix(value, Vectors.keys(key | (TagType.Int32 << 16), 8), first, second));
    }
  }
  return sums;
}

class Words {
  @inline static mix(word: i32): i32 {
    word = (word ^ (word >>> 16)) * Hashing.FirstFactor;
    word = (word ^ (word >>> 15)) * Hashing.SecondFactor;
    return word ^ (word >>> 16);
  }
}

class Vectors {
  @inline static add(sums: v128, label: i32, start: usize, end: usize, first: v128, second: v128): v128 {
    let keys = Vectors.keys(label, i32(end - start));
    let at = start;
    for (; at + 16 < end; at += 16, keys = Vectors.next(keys)) {
      sums = i32x4.add(sums, Vectors.mix(v128.load(at), keys, first, second));
    }
    return i32x4.add(sums, Vectors.mix(v128.and(v128.load(at), v128.load(ZEROS - (end - at))), keys, first, second));
  }

  @inline static keys(label: i32, length: i32): v128 {
    return i32x4.add(i32x4.splat(label * Hashing.LabelStep + length * Hashing.LengthStep), v128.load(STEPS));
  }

  @inline static next(keys: v128): v128 {
    return i32x4.add(keys, v128.load32_splat(FACTORS, 8));
  }

  @inline static mix(words: v128, keys: v128, first: v128, second: v128): v128 {
    let mixed = v128.xor(words, keys);
    mixed = i32x4.mul(v128.xor(mixed, i32x4.shr_u(mixed, 16)), first);
    mixed = i32x4.mul(v128.xor(mixed, i32x4.shr_u(mixed, 15)), second);
    return v128.xor(mixed, i32x4.shr_u(mixed, 16));
  }
}
