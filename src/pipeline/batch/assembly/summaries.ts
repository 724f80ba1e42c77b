// The summaries of records for duplicate marking, as summaries/summaries.ts defines them.
import { Consumes, Field, Flag, Operation } from '../../../formats/bam/layout-constants';
import { Row } from '../row-layout';
import { Mixing, NO_TILE, Role, Score, Summary } from '../summary-fields';
import { Record, ZEROS } from './record';
import { CONTENTS, INDEXES, RESULT, ROW_BYTES, ROWS } from './workspace';

const COLON = 0x3a;
const MINUS = 0x2d;
const ZERO = 0x30;
const NO_NUMBER = 0x10000;

/** Where each field of a name starts. */
const FIELD_STARTS = memory.data(8 * 4, 4);

/** Fills RESULT with summaries that lack only their UMIs. INDEXES has each record's read group. */
export function summarise(count: i32): void {
  for (let index = 0, row = ROWS, to = RESULT; index < count; index++, row += ROW_BYTES, to += 4 * Summary.Width) {
    const record = CONTENTS + load<u32>(row, 4 * Row.Start);
    const flag: i32 = load<u16>(record, Field.Flag);
    const contig = load<i32>(row, 4 * Row.Reference);
    const position = load<i32>(row, 4 * Row.Position);
    const nameEnd = Record.cigar(record) - 1;
    for (let at = to; at < to + 4 * Summary.Width; at += 16) v128.store(at, i32x4.splat(0));
    store<i32>(to, position, 4 * Summary.End);
    store<i32>(to, contig, 4 * Summary.Contig);
    store<i32>(to, position, 4 * Summary.Position);
    store<i32>(to, flag << 16, 4 * Summary.ScoreAndFlag);
    store<i32>(to, load<i32>(4 * index, INDEXES), 4 * Summary.Group);
    Name.hash(record + Field.Name, nameEnd, to);
    if (contig < 0 || flag & (Flag.Unmapped | Flag.Secondary | Flag.Supplementary)) continue;
    store<i32>(to, position + Alignment.distanceToEnd(record, flag), 4 * Summary.End);
    store<i32>(to, load<i32>(record, Field.MateReference), 4 * Summary.MateContig);
    store<i16>(to, Alignment.score(record, flag), 4 * Summary.ScoreAndFlag);
    Name.findPlace(record + Field.Name, nameEnd, to);
  }
}

class Alignment {
  @inline static distanceToEnd(record: usize, flag: i32): i32 {
    const tag = Record.longCigar(record);
    const start = tag ? tag + 8 : Record.cigar(record);
    const end = tag ? Record.arrayEnd(tag, Record.end(record)) : Record.sequence(record);
    let clipped = 0;
    if (!(flag & Flag.Reverse)) {
      for (let at = start; at < end && Alignment.isClip(at); at += 4) clipped += load<u32>(at) >> 4;
      return -clipped;
    }
    for (let at = end - 4; at >= start && Alignment.isClip(at); at -= 4) clipped += load<u32>(at) >> 4;
    let length = 0;
    for (let at = start; at < end; at += 4)
      length += (load<u32>(at) >> 4) & -((Consumes.Reference >> (load<i32>(at) & 15)) & 1);
    return length - 1 + clipped;
  }

  @inline static isClip(operation: usize): bool {
    return (load<i32>(operation) & 15) == Operation.SoftClip || (load<i32>(operation) & 15) == Operation.HardClip;
  }

  /** A missing quality is 255, which is negative here. */
  @inline static score(record: usize, flag: i32): i32 {
    const end = Record.tags(record);
    let sums = i32x4.splat(0);
    for (let at = end - Record.bases(record); at < end; at += 16) {
      const qualities = v128.and(v128.load(at), v128.load(ZEROS - min(end - at, 16)));
      const scored = v128.and(qualities, i8x16.ge_s(qualities, i8x16.splat(i8(Score.LowestQuality))));
      sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(scored)));
    }
    sums = i32x4.add(sums, i32x4.shuffle(sums, sums, 2, 3, 0, 1));
    const sum = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
    return min(sum, Score.Highest) - (flag & Flag.QcFail ? Score.FailedQcPenalty : 0);
  }
}

class Name {
  @inline static hash(start: usize, end: usize, summary: usize): void {
    let low = i32(end - start);
    let high = 0;
    for (let at = start; at < end; at += 4) {
      const word = at + 4 <= end ? load<i32>(at) : bswap(load<i32>(at)) >>> (8 * i32(at + 4 - end));
      low = Name.mixed(low, word);
      high = Name.mixed(high, low);
      low += high * Mixing.Feedback;
    }
    store<i32>(summary, low, 4 * Summary.Name);
    store<i32>(summary, high, 4 * Summary.Name + 4);
  }

  @inline static mixed(hash: i32, word: i32): i32 {
    const product = (hash ^ word) * Mixing.Factor;
    return product ^ (product >>> 15);
  }

  @inline static findPlace(start: usize, end: usize, summary: usize): void {
    let fields = 1;
    for (let at = start; at < end; at += 16) {
      const text = v128.and(v128.load(at), v128.load(ZEROS - min(end - at, 16)));
      for (let colons = i8x16.bitmask(i8x16.eq(text, i8x16.splat(i8(COLON)))); colons; colons &= colons - 1)
        store<u32>(4 * (fields++ & 7), at + ctz(colons) + 1, FIELD_STARTS);
    }
    const endsInUmi = (fields == 6 || fields == 8) && !Name.isDigit(Name.field(fields - 1));
    if (endsInUmi) fields--;
    store<i32>(summary, NO_TILE, 4 * Summary.Tile);
    store<i32>(summary, -1, 4 * Summary.XAndY);
    if (fields != 5 && fields != 7) return;
    const tile = Name.shortAt(Name.field(fields - 3));
    const x = Name.shortAt(Name.field(fields - 2));
    const y = Name.shortAt(Name.field(fields - 1));
    if (tile == NO_NUMBER || x == NO_NUMBER || y == NO_NUMBER) return;
    store<i32>(summary, tile, 4 * Summary.Tile);
    store<i32>(summary, (x << 16) | (y & 0xffff), 4 * Summary.XAndY);
    if (endsInUmi) store<i32>(summary, Role.PlaceBeforeUmi, 4 * Summary.Role);
  }

  @inline static field(number: i32): usize {
    return load<u32>(4 * number, FIELD_STARTS);
  }

  @inline static shortAt(start: usize): i32 {
    const first = load<u8>(start) == MINUS ? start + 1 : start;
    let value = 0;
    let at = first;
    for (; Name.isDigit(at); at++) value = value * 10 + load<u8>(at) - ZERO;
    return at == first ? NO_NUMBER : ((first == start ? value : -value) << 16) >> 16;
  }

  @inline static isDigit(at: usize): bool {
    return u32(load<u8>(at)) - ZERO < 10;
  }
}
