import { Char } from '../header/characters.js';
import { cigarStart, Field, recordEnd, sequenceStart, tagsStart } from './record-layout.js';
import { findLongCigar, readNumber, TagAt, tagEnd, TagKey, TagType, VALUE_SIZES } from './tag-layout.js';

/** Two 32-bit sums of record hashes. A sum does not depend on the order and, unlike XOR, detects a duplicate. */
export type Checksum = readonly [number, number];

/** Where each pair of words is in a hasher's state. */
const enum Pair {
  Running = 0,
  /** The sum over the parts of one record. */
  Record = 2,
  PortableRecord = 4,
  /** The sum over all records. */
  Total = 6,
  PortableTotal = 8,
  Count = 10,
}

export function addChecksums(a: Checksum, b: Checksum): Checksum {
  return [(a[0] + b[0]) | 0, (a[1] + b[1]) | 0];
}

/**
 * Hashes the values in each record and not their encoding, so that a record has the same hash in SAM, BAM and CRAM.
 * It ignores the bin, the width of integers, the order of tags, and whether a long CIGAR is in a CG tag.
 * Users store this checksum in their inspection reports, so the algorithm must never change.
 *
 * The portable checksum, which must never change either, also ignores what a CRAM decoder makes up: the MD and NM tags,
 * and the file name in a read name such as `lane1.cram:17`.
 */
export class RecordHasher {
  private readonly state = new Int32Array(Pair.Count);

  constructor(private readonly ignoredTags: readonly number[]) {}

  get checksum(): Checksum {
    return [this.state[Pair.Total], this.state[Pair.Total + 1]];
  }

  get portableChecksum(): Checksum {
    return [this.state[Pair.PortableTotal], this.state[Pair.PortableTotal + 1]];
  }

  add(view: DataView, record: number): void {
    const longCigar = findLongCigar(view, record);
    const number = numberInMadeUpName(view, record);
    this.mixFields(view, record, longCigar);
    this.foldInto(Pair.Record, number === undefined ? Pair.PortableRecord : undefined);
    if (number !== undefined) {
      this.mixFields(view, record, longCigar, number);
      this.foldInto(Pair.PortableRecord);
    }
    const end = recordEnd(view, record);
    for (let tag = tagsStart(view, record), next; tag < end; tag = next) {
      next = tagEnd(view, tag);
      const key: TagKey = view.getUint16(tag, true);
      if (tag === longCigar || this.ignoredTags.includes(key)) continue;
      this.mixTag(view, tag, next);
      const isComputed = key === TagKey.Mismatches || key === TagKey.EditDistance;
      this.foldInto(Pair.Record, isComputed ? undefined : Pair.PortableRecord);
    }
    this.endRecord(Pair.Record, Pair.Total);
    this.endRecord(Pair.PortableRecord, Pair.PortableTotal);
  }

  private endRecord(parts: Pair, total: Pair): void {
    const { state } = this;
    state[Pair.Running] = state[parts];
    state[Pair.Running + 1] = state[parts + 1];
    state[parts] = state[parts + 1] = 0;
    this.foldInto(total);
  }

  /** With `nameFrom`, the name counts only from that offset on, and its length does not count. */
  private mixFields(view: DataView, record: number, longCigar: number, nameFrom?: number): void {
    const cigar = cigarStart(view, record);
    const sequence = sequenceStart(view, record);
    const bases = view.getInt32(record + Field.SequenceLength, true);
    const qualities = sequence + ((bases + 1) >> 1);
    if (nameFrom === undefined) {
      this.mixBytes(view, record + Field.Reference, record + Field.Bin);
      this.mixBytes(view, record + Field.Flag, cigar);
    } else {
      this.mixBytes(view, record + Field.Reference, record + Field.NameLength);
      this.mix(view.getUint8(record + Field.MappingQuality));
      this.mixBytes(view, record + Field.Flag, record + Field.Name);
      this.mixBytes(view, nameFrom, cigar);
    }
    if (longCigar === TagAt.Absent) this.mixBytes(view, cigar, sequence);
    else this.mixBytes(view, longCigar + 8, tagEnd(view, longCigar));
    this.mixBytes(view, sequence, sequence + (bases >> 1));
    if (bases & 1) this.mix(view.getUint8(qualities - 1) >> 4);
    this.mixBytes(view, qualities, qualities + bases);
  }

  private mixTag(view: DataView, tag: number, end: number): void {
    const type: TagType = view.getUint8(tag + 2);
    const isInteger = VALUE_SIZES[type] !== 0 && type !== TagType.Character && type !== TagType.Float;
    if (!isInteger || type === TagType.Double) return this.mixBytes(view, tag, end);
    const value = readNumber(view, tag + 3, type);
    this.mix(view.getUint16(tag, true) | (value < 0 ? 1 << 16 : 0));
    this.mix(value | 0);
  }

  private mixBytes(view: DataView, start: number, end: number): void {
    let low = this.state[0];
    let high = this.state[1];
    let at = start;
    for (; at + 4 <= end; at += 4) {
      const word = view.getInt32(at, true);
      low = stir(low ^ word, 0x9e3779b1);
      high = stir((high + word) | 0, 0x85ebca6b);
    }
    this.state[0] = low;
    this.state[1] = high;
    let rest = end - start;
    for (; at < end; at++) rest = (rest << 8) | view.getUint8(at);
    this.mix(rest);
  }

  private mix(word: number): void {
    this.state[0] = stir(this.state[0] ^ word, 0x9e3779b1);
    this.state[1] = stir((this.state[1] + word) | 0, 0x85ebca6b);
  }

  /** Adds the running hash to the pair of words at `sum` and at `secondSum`, and resets the running hash. */
  private foldInto(sum: Pair, secondSum?: Pair): void {
    const { state } = this;
    const low = stir(stir(state[0], 0xc2b2ae35) ^ state[1], 0x27d4eb2f);
    const high = stir(stir(state[1], 0x165667b1) + state[0], 0xc2b2ae35);
    state[0] = state[1] = 0;
    state[sum] += low;
    state[sum + 1] += high;
    if (secondSum === undefined) return;
    state[secondSum] += low;
    state[secondSum + 1] += high;
  }
}

/** For a name that has one colon and then only digits, as samtools makes them, the offset of the colon. */
function numberInMadeUpName(view: DataView, record: number): number | undefined {
  const [start, last] = [record + Field.Name, cigarStart(view, record) - 2];
  let colon = last;
  while (colon >= start && (view.getUint8(colon) - Char.Zero) >>> 0 < 10) colon--;
  if (colon === last || colon < start || view.getUint8(colon) !== Char.Colon) return undefined;
  for (let at = colon - 1; at >= start; at--) if (view.getUint8(at) === Char.Colon) return undefined;
  return colon;
}

function stir(value: number, oddFactor: number): number {
  const product = Math.imul(value, oddFactor);
  return product ^ (product >>> 15);
}
