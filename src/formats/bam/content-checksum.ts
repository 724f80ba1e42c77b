import { cigarStart, Field, recordEnd, sequenceStart, tagsStart } from './record-layout.js';
import { findLongCigar, readNumber, TagAt, tagEnd, TagKey, TagType, VALUE_SIZES } from './tag-layout.js';

/** Two 32-bit sums of record hashes. A sum does not depend on the order and, unlike XOR, detects a duplicate. */
export type Checksum = readonly [number, number];

export function addChecksums(a: Checksum, b: Checksum): Checksum {
  return [(a[0] + b[0]) | 0, (a[1] + b[1]) | 0];
}

/**
 * Hashes the values in each record and not their encoding, so that a record has the same hash in SAM, BAM and CRAM.
 * It ignores the bin, the width of integers, the order of tags, and whether a long CIGAR is in a CG tag.
 * Users store this checksum in their inspection reports, so the algorithm must never change.
 */
export class RecordHasher {
  /** Three pairs of words: the running hash, the sum over one record's parts, and the sum over all records. */
  private readonly state = new Int32Array(6);

  constructor(private readonly ignoredTags: readonly number[]) {}

  get checksum(): Checksum {
    return [this.state[4], this.state[5]];
  }

  add(view: DataView, record: number): void {
    const longCigar = findLongCigar(view, record);
    this.mixFields(view, record, longCigar);
    this.foldInto(2);
    const end = recordEnd(view, record);
    for (let tag = tagsStart(view, record), next; tag < end; tag = next) {
      next = tagEnd(view, tag);
      const key: TagKey = view.getUint16(tag, true);
      if (tag === longCigar || this.ignoredTags.includes(key)) continue;
      this.mixTag(view, tag, next);
      this.foldInto(2);
    }
    this.state.copyWithin(0, 2, 4).fill(0, 2, 4);
    this.foldInto(4);
  }

  private mixFields(view: DataView, record: number, longCigar: number): void {
    const cigar = cigarStart(view, record);
    const sequence = sequenceStart(view, record);
    const bases = view.getInt32(record + Field.SequenceLength, true);
    const qualities = sequence + ((bases + 1) >> 1);
    this.mixBytes(view, record + Field.Reference, record + Field.Bin);
    this.mixBytes(view, record + Field.Flag, cigar);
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

  /** Adds the running hash to the pair of words at index `sum`, and resets the running hash. */
  private foldInto(sum: number): void {
    const { state } = this;
    state[sum] += stir(stir(state[0], 0xc2b2ae35) ^ state[1], 0x27d4eb2f);
    state[sum + 1] += stir(stir(state[1], 0x165667b1) + state[0], 0xc2b2ae35);
    state[0] = state[1] = 0;
  }
}

function stir(value: number, oddFactor: number): number {
  const product = Math.imul(value, oddFactor);
  return product ^ (product >>> 15);
}
