// Walks over the records of a block, and hands each field to the parser that suits it.
import { forgetBases, parseBases } from './base-parser';
import { Bits } from './bit-writer';
import { writeBlock } from './block-writer';
import { Block, LONGEST_STRETCH, PLAIN, SLACK } from './buffers';
import { forgetDense, parseDense } from './dense-parser';
import { forgetFields, parseFields } from './field-parser';
import { forgetHeads, parseHead } from './head-parser';
import { Record } from './layout';
import { BIT, Prices } from './prices';
import { forgetRuns, parseRuns } from './run-parser';
import { Sample, SAMPLE_COUNTS } from './sample';
import { Tokens } from './tokens';

const enum Kind {
  Fields,
  LongCigar,
  Bases,
  Qualities,
  LongTags,
}

const LONG_CIGAR_BYTES = 256;
const LONG_TAGS_BYTES = 200;
/** A field this long gets a DEFLATE block, and so Huffman codes, of its own. Less than this before it joins it. */
const OWN_CODES_BYTES = 2000;
const JOINED_BYTES = 100;
/** Qualities are runs, or smooth, where at most this percentage differs from the next. */
const MOST_CHANGES_IN_RUNS = 22;
const MOST_CHANGES_IF_SMOOTH = 38;

/** The next byte to parse, and the first of the DEFLATE block. */
let at = 0;
let blockStart = 0;
/** Where prices are next brought up to date. */
let nextLesson = 0;
let qualityChanges = 0;

/**
 * Compresses the first `size` bytes of PLAIN, at least one, into PACKED, and gives the stream's size. A record
 * starts at `record`, and FIRST_RECORD has its fixed fields. Nothing is kept from one call to the next.
 */
export function deflate(size: i32, record: i32, isQuick: bool): i32 {
  Block.size = size;
  Block.isQuick = isQuick;
  memory.fill(PLAIN + size, 0, SLACK);
  forgetFields();
  forgetHeads();
  forgetBases();
  forgetRuns();
  forgetDense();
  Bits.reset();
  Tokens.reset();
  // Now position 0, to which empty places in the tables point, is a possible source.
  Tokens.addLiteral(0);
  at = 1;
  blockStart = 0;
  sampleQualities(record);

  parse(Kind.LongTags, record);
  for (let found = Record.first(record); found; found = Record.next()) parseRecord();
  parse(Kind.Fields, size);
  writeBlock(true);
  return Bits.finish();
}

function sampleQualities(record: i32): void {
  Sample.reset();
  let wanted = Record.first(record);
  while (wanted) wanted = Sample.add(max(Record.qualities, 0), min(Record.tags, Block.size), 80) && Record.next();
  qualityChanges = Sample.changesPercent();
  Prices.guess(SAMPLE_COUNTS, Sample.size, 5 * (BIT / 2));
  nextLesson = 3000;
}

/** Short tags are left for the next record's head. */
function parseRecord(): void {
  if (Record.start >= 0 && Record.cigar + 8 <= Block.size) at = parseHead(at, Record.start, Record.cigar);
  if (Record.bases - Record.cigar < LONG_CIGAR_BYTES) parse(Kind.Fields, Record.bases);
  else {
    parse(Kind.Fields, Record.cigar);
    parse(Kind.LongCigar, Record.bases);
  }
  parse(Kind.Bases, Record.qualities);
  parse(Kind.Qualities, Record.tags);
  if (Record.end - Record.tags >= LONG_TAGS_BYTES) parse(Kind.LongTags, Record.end);
}

function parse(kind: Kind, fieldEnd: i32): void {
  const end = min(fieldEnd, Block.size);
  const hasOwnCodes = end - at >= OWN_CODES_BYTES;
  if (hasOwnCodes) {
    if (at - blockStart >= JOINED_BYTES) endBlock();
    guessPrices(end);
    if (kind == Kind.Qualities) qualityChanges = Sample.changesPercent();
  }
  while (at < end) {
    if (at >= nextLesson) {
      Prices.learn();
      nextLesson = at + 2 * (at - blockStart) + LONGEST_STRETCH;
    }
    at = parseStretch(kind, min(end, at + LONGEST_STRETCH));
  }
  if (hasOwnCodes && at < Block.size) {
    endBlock();
    guessPrices(at);
  }
}

function parseStretch(kind: Kind, end: i32): i32 {
  if (kind == Kind.Bases) return parseBases(at, end, Record.bases, Record.firstBase);
  if (kind == Kind.Qualities && qualityChanges <= MOST_CHANGES_IN_RUNS) return parseRuns(at, end);
  if (kind == Kind.Fields || Block.isQuick) return parseFields(at, end);
  if (kind == Kind.Qualities) return parseDense(at, end, 4, 6, qualityChanges <= MOST_CHANGES_IF_SMOOTH ? 10 : 0);
  return kind == Kind.LongCigar ? parseDense(at, end, 4, 8, 12) : parseDense(at, end, 3, 5, 10);
}

function guessPrices(end: i32): void {
  Sample.reset();
  Sample.add(at, end, 32);
  Prices.guess(SAMPLE_COUNTS, Sample.size, BIT / 2);
  nextLesson = at + LONGEST_STRETCH;
}

function endBlock(): void {
  writeBlock(false);
  blockStart = at;
}
