/** A part of a block that gets Huffman codes of its own. It starts where the one before it ends. */
export interface Section {
  readonly end: number;
  /** Whether it holds a value for each base of a long read. Short matches are of no use in such data. */
  readonly isPerBase: boolean;
}

/** From this size on, a field gains more from codes of its own than they cost. */
const LONG_FIELD_BYTES = 700;
/** Fewer bytes than this before such a field share its codes. */
const JOINED_BYTES = 48;
/** Tags that start this far before a block are skipped, or every block of a huge record would walk them again. */
const FURTHEST_TAGS = 1 << 21;

// Offsets in a BAM record.
const NAME_LENGTH = 12;
const CIGAR_COUNT = 16;
const SEQUENCE_LENGTH = 20;
const FIXED_BYTES = 36;

const TAB = 0x09;
const BASES = /^[ACGTN]+$/;
const SAMPLED_LETTERS = 16;
const ARRAY = 0x42;
/** The letters of the types of 1, 2, 4 and 8 bytes. */
const TYPES_BY_SIZE = ['AcC', 'sS', 'iIf', 'd'];

/** Cuts the block from `start` to `end` around its long fields. The sections cover it whatever fields are given. */
class SectionBuilder {
  private readonly sections: Section[] = [];
  private covered: number;

  constructor(
    private readonly start: number,
    private readonly end: number,
  ) {
    this.covered = start;
  }

  addField(from: number, to: number, isPerBase: boolean): void {
    const stop = Math.min(to, this.end);
    if (stop - Math.max(from, this.covered) < LONG_FIELD_BYTES) return;
    if (from - this.covered >= JOINED_BYTES) this.cut(from, false);
    this.cut(stop, isPerBase);
  }

  finish(): Section[] {
    if (this.covered < this.end) this.cut(this.end, false);
    return this.sections;
  }

  private cut(at: number, isPerBase: boolean): void {
    this.sections.push({ end: at - this.start, isPerBase });
    this.covered = at;
  }
}

/** Finds the sections of any data. In SAM text, the long fields are found by their tabs. */
export function sectionsOfText(text: Uint8Array): Section[] {
  const builder = new SectionBuilder(0, text.length);
  for (let at = 0, next; at + LONG_FIELD_BYTES <= text.length; at = next) {
    next = text.lastIndexOf(TAB, at + LONG_FIELD_BYTES - 1) + 1;
    if (next > at) continue;
    next = text.indexOf(TAB, at) + 1 || text.length;
    builder.addField(at, next, BASES.test(String.fromCharCode(...text.subarray(at, at + SAMPLED_LETTERS))));
  }
  return builder.finish();
}

/** Finds the sections of BAM `records` from `start` to `end`. The block's first or second record starts at `record`. */
export function sectionsOfRecords(records: Uint8Array, start: number, end: number, record: number): Section[] {
  const view = new DataView(records.buffer, records.byteOffset, end);
  const builder = new SectionBuilder(start, end);
  for (let at = record, next; at + FIXED_BYTES <= end; at = next) {
    next = at + 4 + view.getUint32(at, true);
    if (next - at < LONG_FIELD_BYTES) continue;
    const length = view.getUint32(at + SEQUENCE_LENGTH, true);
    const cigar = at + FIXED_BYTES + records[at + NAME_LENGTH];
    const bases = cigar + 4 * view.getUint16(at + CIGAR_COUNT, true);
    const qualities = bases + Math.ceil(length / 2);
    const tags = qualities + length;
    builder.addField(cigar, bases, false);
    builder.addField(bases, qualities, true);
    builder.addField(qualities, tags, true);
    if (tags >= start - FURTHEST_TAGS) addTags(builder, records.subarray(0, Math.min(next, end)), view, tags);
  }
  return builder.finish();
}

/** Adds the tags from `tag` on. Arrays of bytes count as per-base data, such as kinetics, modifications and moves. */
function addTags(builder: SectionBuilder, bytes: Uint8Array, view: DataView, tag: number): void {
  for (let end; tag + LONG_FIELD_BYTES <= bytes.length; tag = end) {
    const isArray = bytes[tag + 2] === ARRAY;
    const size = valueSize(bytes[tag + (isArray ? 3 : 2)]);
    if (isArray) end = tag + 8 + size * view.getUint32(tag + 4, true);
    else end = size > 0 ? tag + 3 + size : bytes.indexOf(0, tag + 3) + 1 || bytes.length;
    builder.addField(tag, end, isArray && size === 1);
  }
}

/** Returns the size of a tag's value or of an array's element, or 0 for text. */
function valueSize(type: number): number {
  const power = TYPES_BY_SIZE.findIndex((letters) => letters.includes(String.fromCharCode(type)));
  return power < 0 ? 0 : 2 ** power;
}
