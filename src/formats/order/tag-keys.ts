// The sort keys of the two orders that depend on a record's tags.
import { Operation } from '../bam/layout-constants.js';
import { type ByteString, byteStringAt } from '../../base/support/bytes.js';
import { Char, CIGAR_OPERATIONS, isDigit } from '../header/characters.js';
import { cigarLength, cigarStart, Consumes, Field, Flag, sequenceStart } from '../bam/record-layout.js';
import { compareAsText, compareText } from '../bam/record-order.js';
import { findLongCigar, findTag, keyOfTag, readNumber, TagAt, tagEnd, TagKey, TagType } from '../bam/tag-layout.js';
import type { CoordinateKey } from './coordinate-key.js';
import { NO_RECORD, type SortKey } from './ordering.js';

/** The tags that template-coordinate order depends on, apart from RG, which gives the library. */
export const TEMPLATE_TAGS = ['MC', 'MI', 'CB'];
const [MATE_CIGAR, MOLECULE] = TEMPLATE_TAGS.map(keyOfTag);

/** Values of different types come in this order. Arrays all tie. */
const enum ValueKind {
  Absent,
  Character,
  Array,
  Text,
  Number,
}

/** The order of `samtools sort -t`: by the value of a tag, and then by coordinate. */
export class TagValueKey implements SortKey {
  readonly summary = 0;
  private readonly tag: number;
  private view: DataView = NO_RECORD;
  private kind = ValueKind.Absent;
  /** The number or the character. For text, where it starts. */
  private value = 0;

  constructor(
    tag: string,
    private readonly coordinate: CoordinateKey,
  ) {
    this.tag = keyOfTag(tag);
  }

  get hasRank(): boolean {
    return this.coordinate.hasRank;
  }

  load(view: DataView, record: number): void {
    this.coordinate.load(view, record);
    this.view = view;
    const tag = findTag(view, record, this.tag);
    const type = tag === TagAt.Absent ? undefined : view.getUint8(tag + 2);
    if (type === undefined) this.set(ValueKind.Absent, 0);
    else if (type === TagType.Array) this.set(ValueKind.Array, 0);
    else if (type === TagType.Character) this.set(ValueKind.Character, view.getUint8(tag + 3));
    else if (type === TagType.Text || type === TagType.Hex) this.set(ValueKind.Text, tag + 3);
    else this.set(ValueKind.Number, readNumber(view, tag + 3, type));
  }

  compare(other: this): number {
    return this.kind - other.kind || this.compareValues(other) || this.coordinate.compare(other.coordinate);
  }

  rank(): number {
    return this.coordinate.rank();
  }

  private set(kind: ValueKind, value: number): void {
    this.kind = kind;
    this.value = value;
  }

  /** NaN comes after all numbers, so that any two values have an order. */
  private compareValues({ view, value }: this): number {
    if (this.kind === ValueKind.Text) return compareText(this.view, this.value, view, value);
    return this.value < value ? -1 : this.value > value ? 1 : +Number.isNaN(this.value) - +Number.isNaN(value);
  }
}

/** Above any contig and any position. */
const UNMAPPED = 2 ** 40;

/** The 5' end of one read of a template, as it would lie without soft clipping. */
class TemplateEnd {
  contig = UNMAPPED;
  position = UNMAPPED;
  isReverse = false;

  set(contig: number, position: number, isReverse: boolean): void {
    this.contig = contig;
    this.position = position;
    this.isReverse = isReverse;
  }
}

/**
 * The order of `samtools sort --template-coordinate`: by both ends of the template, their strands, the library, the
 * cell barcode, the molecule and the name. Of a pair, the read at the lower end comes first.
 */
export class TemplateKey implements SortKey {
  readonly summary = 0;
  readonly hasRank = false;
  private readonly own = new TemplateEnd();
  private readonly mate = new TemplateEnd();
  private isUpper = false;
  private view: DataView = NO_RECORD;
  private record = 0;
  private labels: readonly ByteString[] | undefined;

  /** `libraries` has the LB of each read group. */
  constructor(private readonly libraries: ReadonlyMap<ByteString, ByteString> | undefined) {}

  load(view: DataView, record: number): void {
    const { own, mate } = this;
    const flag = view.getUint16(record + Field.Flag, true);
    if (flag & Flag.Unmapped) own.set(UNMAPPED, UNMAPPED, false);
    else loadOwnEnd(own, view, record, (flag & Flag.Reverse) !== 0);
    if (!hasMappedMate(flag)) mate.set(UNMAPPED, UNMAPPED, false);
    else loadMateEnd(mate, view, record, (flag & Flag.MateReverse) !== 0);
    this.isUpper = (own.contig - mate.contig || own.position - mate.position || +own.isReverse) > 0;
    this.view = view;
    this.record = record;
    this.labels = undefined;
  }

  compare(other: this): number {
    const [lower, upper] = this.isUpper ? [this.mate, this.own] : [this.own, this.mate];
    const [otherLower, otherUpper] = other.isUpper ? [other.mate, other.own] : [other.own, other.mate];
    return (
      lower.contig - otherLower.contig ||
      upper.contig - otherUpper.contig ||
      lower.position - otherLower.position ||
      upper.position - otherUpper.position ||
      +otherLower.isReverse - +lower.isReverse ||
      +otherUpper.isReverse - +upper.isReverse ||
      this.compareLabels(other) ||
      compareAsText(this.view, this.record, other.view, other.record) ||
      +this.isUpper - +other.isUpper
    );
  }

  rank(): number {
    return 0;
  }

  private compareLabels(other: this): number {
    const [ours, theirs] = [(this.labels ??= this.readLabels()), (other.labels ??= other.readLabels())];
    const differing = ours.findIndex((label, index) => label !== theirs[index]);
    return differing < 0 ? 0 : ours[differing] < theirs[differing] ? -1 : 1;
  }

  /** The two strands of a duplex molecule, such as 7/A and 7/B, count as one molecule. */
  private readLabels(): ByteString[] {
    const [group, cell, molecule] = [TagKey.ReadGroup, TagKey.CellBarcode, MOLECULE].map((key) => {
      const tag = findTextTag(this.view, this.record, key);
      return tag === TagAt.Absent ? '' : byteStringAt(this.view, tag + 3, tagEnd(this.view, tag) - 1);
    });
    return [this.libraries?.get(group) ?? '', cell, molecule.at(-2) === '/' ? molecule.slice(0, -2) : molecule];
  }
}

/** Whether template-coordinate order needs an MC tag that the record does not have. */
export function lacksMateCigar(view: DataView, record: number): boolean {
  return (
    hasMappedMate(view.getUint16(record + Field.Flag, true)) && findTextTag(view, record, MATE_CIGAR) === TagAt.Absent
  );
}

function hasMappedMate(flag: number): boolean {
  return (flag & (Flag.Paired | Flag.MateUnmapped)) === Flag.Paired;
}

function findTextTag(view: DataView, record: number, key: number): number {
  const tag = findTag(view, record, key);
  return tag !== TagAt.Absent && view.getUint8(tag + 2) === TagType.Text ? tag : TagAt.Absent;
}

function loadOwnEnd(end: TemplateEnd, view: DataView, record: number, isReverse: boolean): void {
  const longCigar = findLongCigar(view, record);
  const first = longCigar === TagAt.Absent ? cigarStart(view, record) : longCigar + 8;
  const last = longCigar === TagAt.Absent ? sequenceStart(view, record) : tagEnd(view, longCigar);
  let clipped = 0;
  for (let at = isReverse ? last - 4 : first; at >= first && at < last; at += isReverse ? -4 : 4) {
    const operation = view.getUint32(at, true);
    if ((operation & 15) === Operation.SoftClip) clipped += operation >>> 4;
    else if ((operation & 15) !== Operation.HardClip) break;
  }
  const offset = isReverse ? (cigarLength(view, first, last, Consumes.Reference) || 1) + clipped : 1 - clipped;
  end.set(
    view.getInt32(record + Field.Reference, true),
    view.getInt32(record + Field.Position, true) + offset,
    isReverse,
  );
}

function loadMateEnd(end: TemplateEnd, view: DataView, record: number, isReverse: boolean): void {
  const tag = findTextTag(view, record, MATE_CIGAR);
  let [clippedBefore, covered, length, hasStarted] = [0, 0, 0, false];
  for (let at = tag + 3, byte; tag !== TagAt.Absent && (byte = view.getUint8(at)) !== 0; at++) {
    if (isDigit(byte)) {
      length = 10 * length + byte - Char.Zero;
      continue;
    }
    const operation = CIGAR_OPERATIONS.indexOf(String.fromCharCode(byte));
    if (operation === Operation.SoftClip && !hasStarted) clippedBefore += length;
    else if (operation === Operation.SoftClip || (Consumes.Reference >> operation) & 1) covered += length;
    hasStarted ||= operation !== Operation.SoftClip && operation !== Operation.HardClip;
    length = 0;
  }
  const position = view.getInt32(record + Field.MatePosition, true) + (isReverse ? covered : 1 - clippedBefore);
  end.set(view.getInt32(record + Field.MateReference, true), position, isReverse);
}
