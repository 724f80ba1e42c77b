import { byteStringAt } from '../../base/support/bytes.js';
import { inMebibytes, LIMITS } from '../../base/support/limits.js';
import { quote } from '../../base/support/wording.js';
import { Operation } from './layout-constants.js';
import { RecordFault } from './record-fault.js';
import {
  cigarStart,
  Consumes,
  Field,
  Flag,
  LAST_POSITION,
  recordEnd,
  ReferenceId,
  sequenceStart,
  tagsStart,
} from './record-layout.js';
import { findLongCigar, TagAt, tagEnd, TagKey, TagType, VALUE_SIZES } from './tag-layout.js';

/** Checks the structure of BAM records, and throws a RecordFault for an invalid one. */
export class RecordChecker {
  /** The offset of the last checked record's RG tag, or TagAt.Absent. Noting it here saves a second pass. */
  readGroupTag: number = TagAt.Absent;
  /** Whether that record has more than one RG tag. */
  repeatsReadGroup = false;
  readonly lowestMate: number;

  constructor(
    private readonly referenceCount: number,
    foreignMates = false,
  ) {
    this.lowestMate = foreignMates ? ReferenceId.Foreign : ReferenceId.None;
  }

  /**
   * Checks the part of the record that lies before `available`, and returns whether the record is complete.
   * An incomplete record is checked too, so that a corrupt size is reported before we wait for that many bytes.
   */
  check(view: DataView, record: number, available: number): boolean {
    if (record + Field.Name > available) return false;
    this.checkFixedFields(view, record);
    const end = recordEnd(view, record);
    const tags = tagsStart(view, record);
    if (tags > available) return false;
    checkName(view, record);
    checkCigar(view, record, cigarStart(view, record), sequenceStart(view, record));
    this.checkTags(view, tags, end, Math.min(end, available));
    if (end > available) return false;
    const longCigar = findLongCigar(view, record);
    if (longCigar !== TagAt.Absent) checkCigar(view, record, longCigar + 8, tagEnd(view, longCigar));
    return true;
  }

  /** Tests the fixed fields without throwing. It is also used to search for the start of a record. */
  isPlausible(view: DataView, record: number): boolean {
    const size = view.getInt32(record + Field.Size, true);
    const reference = view.getInt32(record + Field.Reference, true);
    const mate = view.getInt32(record + Field.MateReference, true);
    const position = view.getInt32(record + Field.Position, true);
    const matePosition = view.getInt32(record + Field.MatePosition, true);
    return (
      size <= LIMITS.recordBytes &&
      reference >= ReferenceId.None &&
      reference < this.referenceCount &&
      mate >= this.lowestMate &&
      mate < this.referenceCount &&
      position >= -1 &&
      position <= LAST_POSITION &&
      matePosition >= -1 &&
      matePosition <= LAST_POSITION &&
      view.getUint8(record + Field.NameLength) > 0 &&
      view.getInt32(record + Field.SequenceLength, true) >= 0 &&
      tagsStart(view, record) <= record + 4 + size
    );
  }

  private checkFixedFields(view: DataView, record: number): void {
    if (!this.isPlausible(view, record)) throw this.explainFixedFields(view, record);
  }

  private explainFixedFields(view: DataView, record: number): RecordFault {
    const field = (offset: Field): number => view.getInt32(record + offset, true);
    const size = view.getUint32(record + Field.Size, true);
    if (size > LIMITS.recordBytes) {
      const cause = `its size is given as ${size} bytes, which is above the limit of ${inMebibytes(LIMITS.recordBytes)}`;
      return new RecordFault(cause, 'LIMIT_EXCEEDED');
    }
    for (const [label, id, lowest] of [
      ['reference', field(Field.Reference), ReferenceId.None],
      ['mate reference', field(Field.MateReference), this.lowestMate],
    ] as const) {
      if (id < lowest || id >= this.referenceCount) {
        return new RecordFault(`its ${label} ID is ${id}, but the header lists ${this.referenceCount} contigs`);
      }
    }
    for (const [label, position] of [
      ['POS', field(Field.Position)],
      ['PNEXT', field(Field.MatePosition)],
    ] as const) {
      if (position < -1 || position > LAST_POSITION) {
        return new RecordFault(`its ${label} ${position + 1} is out of range (0 to ${LAST_POSITION + 1})`);
      }
    }
    if (view.getUint8(record + Field.NameLength) === 0) return new RecordFault('its name has length 0');
    return new RecordFault(`its name, CIGAR and sequence lengths do not fit its size of ${size} bytes`);
  }

  private checkTags(view: DataView, start: number, end: number, available: number): void {
    this.readGroupTag = TagAt.Absent;
    this.repeatsReadGroup = false;
    let tag = start;
    let next = start;
    while (next + 4 <= available) {
      tag = next;
      const head = view.getInt32(tag, true);
      const type = (head >> 16) & 0xff;
      const size = VALUE_SIZES[type];
      next = tag + 3 + size;
      if (size === 0) {
        if (type === TagType.Text || type === TagType.Hex) {
          while (next < available && view.getUint8(next) !== 0) next++;
          next++;
        } else next = arrayEnd(view, tag, available);
      }
      if ((head & 0xffff) === TagKey.ReadGroup) {
        if (this.readGroupTag === TagAt.Absent) this.readGroupTag = tag;
        else this.repeatsReadGroup = true;
      }
    }
    if (next > end) throw tagFault(view, tag, "runs past the record's end");
    if (next < end && available === end) throw new RecordFault('its last tag is truncated');
  }
}

function arrayEnd(view: DataView, tag: number, available: number): number {
  const type = view.getUint8(tag + 2);
  if (type !== TagType.Array) throw tagFault(view, tag, `has the unknown type ${quote(String.fromCharCode(type))}`);
  if (tag + 8 > available) return tag + 8;
  const element = view.getUint8(tag + 3);
  if (VALUE_SIZES[element] === 0 || element === TagType.Character || element === TagType.Double) {
    throw tagFault(view, tag, `is an array of the unknown type ${quote(String.fromCharCode(element))}`);
  }
  return tag + 8 + VALUE_SIZES[element] * view.getUint32(tag + 4, true);
}

function tagFault(view: DataView, tag: number, cause: string): RecordFault {
  return new RecordFault(`its tag ${quote(byteStringAt(view, tag, tag + 2))} ${cause}`);
}

function checkName(view: DataView, record: number): void {
  if (view.getUint8(cigarStart(view, record) - 1) !== 0) throw new RecordFault('its name does not end in a NUL byte');
}

function checkCigar(view: DataView, record: number, start: number, end: number): void {
  let cigarBases = 0;
  for (let at = start; at < end; at += 4) {
    const operation = view.getInt32(at, true);
    if ((operation & 15) > Operation.Last)
      throw new RecordFault(`its CIGAR has the unknown operation ${operation & 15}`);
    cigarBases += (operation >>> 4) & -((Consumes.Query >> (operation & 15)) & 1);
  }
  const bases = view.getInt32(record + Field.SequenceLength, true);
  if (cigarBases === bases || bases === 0 || start === end) return;
  // The specification gives the CIGAR of an unmapped read no meaning, and some aligners leave a wrong one.
  if (view.getUint16(record + Field.Flag, true) & Flag.Unmapped) return;
  throw new RecordFault(`its CIGAR covers ${cigarBases} bases, but its sequence has ${bases}`);
}
