/*
 * The fingerprint is the hash with which --verify compares the records of the output with those of the inputs.
 * It covers the same values as the content checksum, but each word is hashed independently, so that SIMD code can
 * hash four words at a time. It is never stored, so it may change between releases.
 * All sums are modulo 2^32, and the constants are `Part` and `Hashing`.
 *
 * 1. A record is divided into labelled parts, each in its BAM encoding:
 *      Fixed        the 32 bytes from the contig to the template length, with 0 for the bin and the CIGAR's count
 *      Name         with its NUL
 *      Cigar        taken from the CG tag if it is stored there; that tag is then skipped
 *      Bases        the complete bytes; an odd last base, times 256, is added to the label
 *      Qualities
 *      each tag     its value; the label is the tag's first three bytes. An integer is of type i and has 8 bytes
 * 2. Each part is padded with zeros to a multiple of 16 bytes, at least 16, and read as 32-bit words. Word number n,
 *    from 0, adds  mix(word XOR (label * LabelStep + length * LengthStep + n * WordStep))  to the record's sum n modulo 4.
 * 3. The record's four sums (`recordWords`) give the two halves of its hash: see `hashRecordSums`.
 * 4. The fingerprint is the sum of each half over all records. Unlike XOR, a sum detects a duplicate record.
 */
import { ByteBuilder, type ByteString } from '../../base/support/bytes.js';
import { Hashing, Part } from './layout-constants.js';
import { cigarStart, Field, recordEnd, sequenceStart } from './record-layout.js';
import { findLongCigar, INTEGER_RANGES, readNumber, TagAt, tagEnd, TagType } from './tag-layout.js';

const FIXED_BYTES = Field.Name - Field.Reference;
/** Scratch space for values that are normalised before they are hashed. */
const normalised = new DataView(new ArrayBuffer(FIXED_BYTES));
const textValue = new ByteBuilder();

/** Steps 1 and 2: adds a valid record to the four `recordWords`. The tags in `leftOut` are skipped. */
export function addRecordSums(
  recordWords: Int32Array,
  view: DataView,
  record: number,
  leftOut: readonly number[],
): void {
  const longCigar = findLongCigar(view, record);
  const cigar = cigarStart(view, record);
  const sequence = sequenceStart(view, record);
  const bases = view.getInt32(record + Field.SequenceLength, true);
  const qualities = sequence + ((bases + 1) >> 1);
  const oddBase = bases & 1 ? view.getUint8(qualities - 1) >> 4 : 0;
  for (let at = 0; at < FIXED_BYTES; at += 4) normalised.setInt32(at, view.getInt32(record + Field.Reference + at));
  normalised.setInt32(Field.Bin - Field.Reference, 0);
  addPart(recordWords, Part.Fixed, normalised, 0, FIXED_BYTES);
  addPart(recordWords, Part.Name, view, record + Field.Name, cigar);
  if (longCigar === TagAt.Absent) addPart(recordWords, Part.Cigar, view, cigar, sequence);
  else addPart(recordWords, Part.Cigar, view, longCigar + 8, tagEnd(view, longCigar));
  addPart(recordWords, Part.Bases | (oddBase << 8), view, sequence, sequence + (bases >> 1));
  addPart(recordWords, Part.Qualities, view, qualities, qualities + bases);

  for (let tag = qualities + bases, next; tag < recordEnd(view, record); tag = next) {
    next = tagEnd(view, tag);
    const key = view.getUint16(tag, true);
    const type = view.getUint8(tag + 2);
    if (tag === longCigar || leftOut.includes(key)) continue;
    if (INTEGER_RANGES[type]) {
      const value = readNumber(view, tag + 3, type);
      normalised.setInt32(0, value, true);
      normalised.setInt32(4, value < 0 ? -1 : 0);
      addPart(recordWords, key | (TagType.Int32 << 16), normalised, 0, 8);
    } else addPart(recordWords, key | (type << 16), view, tag + 3, next);
  }
}

/** What one tag of type Z adds to its record's four sums. */
export function sumsOfTextTag(key: number, value: ByteString): Int32Array {
  const sums = new Int32Array(4);
  textValue.length = 0;
  textValue.appendText(`${value}\0`);
  addPart(sums, key | (TagType.Text << 16), textValue.view, 0, textValue.length);
  return sums;
}

function addPart(recordWords: Int32Array, label: number, view: DataView, start: number, end: number): void {
  let key = Math.imul(label, Hashing.LabelStep) + Math.imul(end - start, Hashing.LengthStep);
  for (let n = 0, at = start; at < end || n === 0 || n & 3; n++, at += 4, key = (key + Hashing.WordStep) | 0) {
    let word = 0;
    if (at + 4 <= end) word = view.getInt32(at, true);
    else for (let byte = end - 1; byte >= at; byte--) word = (word << 8) | view.getUint8(byte);
    recordWords[n & 3] += mix(word ^ key);
  }
}

/**
 * Steps 3 and 4. Each record has four `recordWords` and one salt. Gives the two halves of the fingerprint, and then
 * those of a fingerprint that also depends on each record's salt.
 */
export function hashRecordSums(recordWords: Int32Array, salts: Int32Array): Int32Array {
  const sums = new Int32Array(4);
  for (let index = 0, at = 0; index < salts.length; index++, at += 4) {
    const left = recordWords[at] ^ Math.imul(recordWords[at + 1], Hashing.LabelStep);
    const right = recordWords[at + 2] ^ Math.imul(recordWords[at + 3], Hashing.LengthStep);
    const low = mix((left + right) | 0);
    const high = mix(right ^ low);
    sums[0] += low;
    sums[1] += high;
    sums[2] += mix(low ^ salts[index]);
    sums[3] += mix(high ^ salts[index]);
  }
  return sums;
}

/** Hashes a tag's key and value into a salt. */
export function saltOf(key: number, value: ByteString): number {
  let salt = key;
  for (let at = 0; at < value.length; at++) salt = mix(salt) ^ value.charCodeAt(at);
  return mix(salt);
}

/** A bijective hash, in which each input bit changes about half of the output bits. */
function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), Hashing.FirstFactor);
  word = Math.imul(word ^ (word >>> 15), Hashing.SecondFactor);
  return word ^ (word >>> 16);
}
