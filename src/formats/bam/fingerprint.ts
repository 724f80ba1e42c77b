/*
 * The sum by which verification compares records. It sees what the content checksum sees, but no word's hash waits
 * for another's, so vectors take four at a time. It never leaves a run, and is free to change; the checksum is not.
 * All sums are modulo 2^32, and the constants are `Part` and `Hashing`.
 *
 * 1. A record is taken apart into labelled strings of bytes, each as BAM has it:
 *      Fixed        the 32 bytes from the contig to the template length, with 0 for the bin and the CIGAR's count
 *      Name         with its NUL
 *      Cigar        the true one, where a CG tag holds it; that tag is then no part
 *      Bases        the whole bytes; the label has an odd last base added, times 256
 *      Qualities
 *      each tag     its value; the label is the tag's first three bytes. An integer is of type i and has 8 bytes
 * 2. Each part is filled with zeros to a multiple of 16 bytes, at least 16, and read as 32-bit words. Word number n,
 *    from 0, adds  mix(word XOR (label * LabelStep + length * LengthStep + n * WordStep))  to lane n modulo 4.
 * 3. The record's four recordWords give the two halves of its hash: see `hashRecordSums`.
 * 4. The fingerprint is the sum of each half over all records. Unlike XOR, a sum notices a record that is there twice.
 */
import type { ByteString } from '../../base/support/bytes.js';
import type { Checksum } from './content-checksum.js';
import { Hashing, Part } from './layout-constants.js';
import { cigarStart, Field, recordEnd, sequenceStart } from './record-layout.js';
import { findLongCigar, INTEGER_RANGES, readNumber, TagAt, tagEnd, TagType } from './tag-layout.js';

const FIXED_BYTES = Field.Name - Field.Reference;
const respelled = new DataView(new ArrayBuffer(FIXED_BYTES));

/** Steps 1 and 2, for a checked record without the tags that are `leftOut`. Adds to the four `recordWords`. */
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
  for (let at = 0; at < FIXED_BYTES; at += 4) respelled.setInt32(at, view.getInt32(record + Field.Reference + at));
  respelled.setInt32(Field.Bin - Field.Reference, 0);
  addPart(recordWords, Part.Fixed, respelled, 0, FIXED_BYTES);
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
      respelled.setInt32(0, value, true);
      respelled.setInt32(4, value < 0 ? -1 : 0);
      addPart(recordWords, key | (TagType.Int32 << 16), respelled, 0, 8);
    } else addPart(recordWords, key | (type << 16), view, tag + 3, next);
  }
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

/** Steps 3 and 4, for records with four `recordWords` and a salt each. In `salted`, each record is tied to its salt. */
export function hashRecordSums(recordWords: Int32Array, salts: Int32Array): { plain: Checksum; salted: Checksum } {
  const sums = new Int32Array(4);
  addHashes(sums, recordWords, salts);
  return { plain: [sums[0], sums[1]], salted: [sums[2], sums[3]] };
}

function addHashes(sums: Int32Array, recordWords: Int32Array, salts: Int32Array): void {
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
}

/** A salt for the value of the tag with this key. */
export function saltOf(key: number, value: ByteString): number {
  let salt = key;
  for (let at = 0; at < value.length; at++) salt = mix(salt) ^ value.charCodeAt(at);
  return mix(salt);
}

/** One to one, and each bit of the word changes about half of the result's. */
function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), Hashing.FirstFactor);
  word = Math.imul(word ^ (word >>> 15), Hashing.SecondFactor);
  return word ^ (word >>> 16);
}
