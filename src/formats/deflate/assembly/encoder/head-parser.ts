/*
 * Parses a record up to the end of its name, with the tags of the one before it. Between the bytes that change
 * from read to read lie four stretches that some earlier record often has whole. Each is looked up by a long
 * key that ends where it does, at an anchor, which finds in one probe what a general search finds in dozens.
 *
 *     tags, size, contig | . | position ... mate's contig | .... | length, name up to the tile | x, y |
 *                        8                                28                                   ^      name's end
 */
import { Fields, parseFields } from './field-parser';
import { WINDOW } from '../format';
import { FIXED_BYTES } from './layout';
import { Matches } from './match-finder';
import { Positions } from './positions';
import { Tokens } from './tokens';

const ANCHOR_BITS = 13;
const ANCHORS = memory.data(2 << ANCHOR_BITS, 16);
const FURTHEST_BACK = 200;
const COLON: i8 = 0x3a;

export function forgetHeads(): void {
  memory.fill(ANCHORS, 0, 2 << ANCHOR_BITS);
}

class Anchors {
  /** `length << 16 | source` for the match that ends at `anchor`, copied from what ends at `source`. */
  @inline static probe(anchor: i32, hash: u64): i32 {
    const source = Positions.swapOne(ANCHORS, ANCHOR_BITS, hash, anchor);
    const isInWindow = u32(anchor - source - 1) < u32(WINDOW);
    return isInWindow ? (Matches.lengthBefore(anchor, source, min(source, FURTHEST_BACK)) << 16) | source : 0;
  }
}

/** The record starts at `record`. Stops early where the name's end has no match. */
export function parseHead(at: i32, record: i32, nameEnd: i32): i32 {
  const contigEnd = record + 8;
  const lastTag = Positions.extend(Positions.hash(record, 8), record - 4);
  const lastTags = Positions.extend(lastTag, record - 12);
  const allTags = Positions.extend(Positions.extend(lastTags, record - 24), record - 32);
  const tags = max(Anchors.probe(contigEnd, lastTag), Anchors.probe(contigEnd, lastTags));
  at = parseUpTo(at, contigEnd, max(tags, Anchors.probe(contigEnd, allTags)), 10);

  const mateContigEnd = record + 28;
  const fromFlag = Positions.extend(Positions.hash(record + 20, 8), record + 16);
  const fromPosition = Positions.extend(Positions.extend(fromFlag, record + 12), record + 9);
  at = parseUpTo(
    at,
    mateContigEnd,
    max(Anchors.probe(mateContigEnd, fromFlag), Anchors.probe(mateContigEnd, fromPosition)),
    8,
  );

  const name = record + FIXED_BYTES;
  const mate = Anchors.probe(nameEnd, Positions.extend(Positions.hash(nameEnd - 8, 8), nameEnd - 12));
  const tile = startOfTile(nameEnd);
  if (tile > name + 8) {
    const upToLane = Positions.extend(Positions.extend(Positions.hash(name - 3, 8), tile - 8), tile - 11);
    const lane = Anchors.probe(tile, upToLane);
    const swath = Anchors.probe(tile + 2, Positions.extend(upToLane, tile - 6));
    const isSwathBetter = swath >> 16 >= (lane >> 16) + 2;
    const anchor = isSwathBetter ? tile + 2 : tile;
    if (nameEnd - (mate >> 16) > name) at = parseUpTo(at, anchor, isSwathBetter ? swath : lane, anchor - name);
  }
  return parseUpTo(at, nameEnd, mate, 12);
}

/** After the third colon from the end, as in Illumina's names. With fewer colons, 32 bytes from the end. */
function startOfTile(nameEnd: i32): i32 {
  const colon = i8x16.splat(COLON);
  let colons = Matches.equalBitsOfTwo(colon, colon, nameEnd - 32);
  colons &= ~(i32.MIN_VALUE >>> clz(colons));
  colons &= ~(i32.MIN_VALUE >>> clz(colons));
  return nameEnd - clz(colons);
}

/** Parses up to a probe's match and adds it, unless it is shorter than `least`. */
function parseUpTo(at: i32, anchor: i32, probe: i32, least: i32): i32 {
  if (probe >> 16 < least) return at;
  const start = anchor - (probe >> 16);
  if (at + 1 == start) Tokens.addLiteral(at++);
  else if (at < start) at = parseFields(at, start);
  if (at + 3 > anchor) return at;
  const source = at - anchor + (probe & 0xffff);
  const next = Matches.take(at, source, Matches.lengthFrom(at, source, anchor - at));
  Fields.remember(at, next);
  return next;
}
