// Turns records into their summaries, for the first pass of duplicate marking.
import { type ByteBuilder, viewOf } from '../../base/support/bytes.js';
import { Operation } from '../../formats/bam/layout-constants.js';
import { cigarLength, cigarStart, Consumes, Field, Flag, sequenceStart } from '../../formats/bam/record-layout.js';
import {
  findLongCigar,
  findTag,
  INTEGER_RANGES,
  readNumber,
  TagAt,
  tagEnd,
  TagType,
} from '../../formats/bam/tag-layout.js';
import { Char } from '../../formats/header/character-codes.js';
import { isDigit } from '../../formats/header/characters.js';
import { type RecordTable, Row } from '../batch/record-batch.js';
import { Mixing, Score } from '../batch/summary-fields.js';
import { Workspace } from '../batch/workspace.js';
import { flagAt, mixed, NO_TILE, Role, Summary, wordsOf } from './summary-layout.js';

export interface SummarySettings {
  /** The key of the tag that holds the UMI. */
  readonly umiTag?: number;
}

export function takesPart(flag: number, contig: number): boolean {
  return contig >= 0 && !(flag & (Flag.Unmapped | Flag.Secondary | Flag.Supplementary));
}

/** Fills the empty `out` with summaries, and points the rows at them. `groups` has each record's read group. */
export function summarise(table: RecordTable, groups: Int32Array, { umiTag }: SummarySettings, out: ByteBuilder): void {
  const { bytes, rows, count } = table;
  out.append(Workspace.holding(table)?.summaries(table, groups) ?? summariesOf(table, groups));
  const [view, words] = [viewOf(bytes), wordsOf(out.contents())];
  for (let index = 0, row = 0, at = 0; index < count; index++, row += Row.Width, at += Summary.Width) {
    if (umiTag !== undefined && takesPart(flagAt(words, at), words[at + Summary.Contig]))
      hashUmi(view, findTag(view, rows[row + Row.Start], umiTag), words, at + Summary.Umi);
    rows[row + Row.Start] = 4 * at;
  }
  rows[count * Row.Width + Row.Start] = out.length;
}

/** The fallback for `Workspace.summaries`. */
function summariesOf({ bytes, rows, count }: RecordTable, groups: Int32Array): Uint8Array {
  const view = viewOf(bytes);
  const words = new Int32Array(count * Summary.Width);
  for (let index = 0, row = 0, at = 0; index < count; index++, row += Row.Width, at += Summary.Width) {
    const record = rows[row + Row.Start];
    const flag = view.getUint16(record + Field.Flag, true);
    const nameEnd = cigarStart(view, record) - 1;
    words[at + Summary.Contig] = rows[row + Row.Reference];
    words[at + Summary.End] = words[at + Summary.Position] = rows[row + Row.Position];
    words[at + Summary.ScoreAndFlag] = flag << 16;
    words[at + Summary.Group] = groups[index];
    hashBytes(view, record + Field.Name, nameEnd, words, at + Summary.Name);
    if (!takesPart(flag, rows[row + Row.Reference])) continue;
    words[at + Summary.End] += distanceToEnd(view, record, flag);
    words[at + Summary.MateContig] = view.getInt32(record + Field.MateReference, true);
    words[at + Summary.ScoreAndFlag] |= scoreOf(view, record, flag) & 0xffff;
    findPlace(view, record + Field.Name, nameEnd, words, at);
  }
  return new Uint8Array(words.buffer);
}

/** Puts a hash of 64 bits into `words[at]` and the word after it. No bytes give two zeros. */
export function hashBytes(view: DataView, start: number, end: number, words: Int32Array, at: number): void {
  let low = end - start;
  let high = 0;
  for (let next = start; next < end; next += 4) {
    let word = 0;
    if (next + 4 <= end) word = view.getInt32(next, true);
    else for (let byte = next; byte < end; byte++) word = (word << 8) | view.getUint8(byte);
    high = mixed(high, (low = mixed(low, word)));
    low = (low + Math.imul(high, Mixing.Feedback)) | 0;
  }
  words[at] = low;
  words[at + 1] = high;
}

/** From POS to the 5′ end that the read would have without its clips. */
function distanceToEnd(view: DataView, record: number, flag: number): number {
  const tag = findLongCigar(view, record);
  const start = tag === TagAt.Absent ? cigarStart(view, record) : tag + 8;
  const end = tag === TagAt.Absent ? sequenceStart(view, record) : tagEnd(view, tag);
  const isReverse = (flag & Flag.Reverse) !== 0;
  let clipped = 0;
  for (let at = isReverse ? end - 4 : start; at >= start && at < end; at += isReverse ? -4 : 4) {
    const operation = view.getInt32(at, true);
    if ((operation & 15) !== Operation.SoftClip && (operation & 15) !== Operation.HardClip) break;
    clipped += operation >>> 4;
  }
  return isReverse ? cigarLength(view, start, end, Consumes.Reference) - 1 + clipped : -clipped;
}

function scoreOf(view: DataView, record: number, flag: number): number {
  const bases = view.getInt32(record + Field.SequenceLength, true);
  const end = sequenceStart(view, record) + ((bases + 1) >> 1) + bases;
  let sum = 0;
  for (let at = end - bases; at < end && sum < Score.Highest; at++) {
    // A missing quality is 255, which is negative here.
    const quality = view.getInt8(at);
    if (quality >= Score.LowestQuality) sum += quality;
  }
  return Math.min(sum, Score.Highest) - (flag & Flag.QcFail ? Score.FailedQcPenalty : 0);
}

/** Where each field of a name starts. A name that gives a place has at most eight. */
const fieldStarts = new Int32Array(8);

/** The tile, x and y are the last three of five or seven fields between colons. A UMI may follow as one more field. */
function findPlace(view: DataView, start: number, end: number, words: Int32Array, at: number): void {
  let fields = 1;
  for (let byte = start; byte < end; byte++)
    if (view.getUint8(byte) === Char.Colon) fieldStarts[fields++ & 7] = byte + 1;
  const endsInUmi = (fields === 6 || fields === 8) && !isDigit(view.getUint8(fieldStarts[fields - 1]));
  if (endsInUmi) fields--;
  words[at + Summary.Tile] = NO_TILE;
  words[at + Summary.XAndY] = -1;
  if (fields !== 5 && fields !== 7) return;
  const tile = shortAt(view, fieldStarts[fields - 3]);
  const x = shortAt(view, fieldStarts[fields - 2]);
  const y = shortAt(view, fieldStarts[fields - 1]);
  if (tile === NO_NUMBER || x === NO_NUMBER || y === NO_NUMBER) return;
  words[at + Summary.Tile] = tile;
  words[at + Summary.XAndY] = (x << 16) | (y & 0xffff);
  if (endsInUmi) words[at + Summary.Role] = Role.PlaceBeforeUmi;
}

const NO_NUMBER = 0x10000;

/** The number with which a field starts, wrapped to 16 bits with a sign. The NUL after the name ends the last field. */
function shortAt(view: DataView, start: number): number {
  const first = view.getUint8(start) === Char.Minus ? start + 1 : start;
  let value = 0;
  let at = first;
  for (let byte; isDigit((byte = view.getUint8(at))); at++) value = (value * 10 + byte - Char.Zero) & 0xffff;
  return at === first ? NO_NUMBER : ((first === start ? value : -value) << 16) >> 16;
}

/** A missing tag counts as an empty one. A number counts by its value, whatever its width. */
function hashUmi(view: DataView, tag: number, words: Int32Array, at: number): void {
  if (tag === TagAt.Absent) return;
  const type = view.getUint8(tag + 2);
  if (!INTEGER_RANGES[type])
    return hashBytes(view, tag + 3, tagEnd(view, tag) - Number(type === TagType.Text), words, at);
  const value = readNumber(view, tag + 3, type);
  words[at] = value;
  words[at + 1] = value < 0 ? -1 : 1;
}
