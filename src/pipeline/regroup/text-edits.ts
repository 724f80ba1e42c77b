// Edits to tags of type Z other than RG. They work on bytes; read/expected-tags.ts says the same again for --verify.
import { ByteBuilder, type ByteString, byteStringAt } from '../../base/support/bytes.js';
import { TagKey, TagType } from '../../formats/bam/tag-layout.js';
import { Char, isDigit } from '../../formats/header/characters.js';
import { NameTable, NOT_FOUND, type SharedNames } from '../../formats/header/name-table.js';

/** New names for contigs, in shared memory. */
export interface NewContigNames {
  readonly oldNames: SharedNames;
  readonly newNames: SharedNames;
  /** For each old name, the ID of its new name. */
  readonly newIds: Int32Array;
}

/** Plain data, so that it can be sent to a worker thread. */
export interface TextEdits {
  /** New values for PG tags. */
  readonly programs?: ReadonlyMap<ByteString, ByteString>;
  readonly dropsPrograms?: boolean;
  /** The new end of CB tags, such as `-2`. */
  readonly barcodeSuffix?: ByteString;
  readonly contigNames?: NewContigNames;
  /** The keys of tags that are removed, whatever their type. */
  readonly removedTags?: readonly number[];
}

export const ALIGNMENT_LISTS: readonly TagKey[] = [
  TagKey.Supplementary,
  TagKey.AlternativeHits,
  TagKey.ScoredHits,
  TagKey.OriginalAlignment,
];
const REMOVED = new Uint8Array();
/** The key and the type. */
const BEFORE_VALUE = 3;

const isLetter = (byte: number): boolean => /[A-Za-z]/.test(String.fromCharCode(byte));
const isBase = (byte: number): boolean => 'ACGTN'.includes(String.fromCharCode(byte));

/** The tags that the edits may change. */
export function textTagsChangedBy(edits: TextEdits): TagKey[] {
  const { programs, dropsPrograms, barcodeSuffix, contigNames, removedTags = [] } = edits;
  return [
    ...removedTags,
    ...(programs || dropsPrograms ? [TagKey.Program] : []),
    ...(barcodeSuffix ? [TagKey.CellBarcode] : []),
    ...(contigNames ? [...ALIGNMENT_LISTS, TagKey.NextHitContig] : []),
  ];
}

/** Makes the new form of the tags in `bytes`. */
export class TextEditor {
  private readonly result = new ByteBuilder();
  private readonly oldNames: NameTable;

  constructor(
    private readonly edits: TextEdits,
    private readonly bytes: Uint8Array,
    private readonly view: DataView,
  ) {
    this.oldNames = new NameTable(edits.contigNames?.oldNames);
  }

  /**
   * What replaces the tag from `tag` to `next`, or undefined if it stays as it is. The bytes are valid until the next
   * call, and are empty if the tag is removed.
   */
  replacementOf(tag: number, next: number): Uint8Array | undefined {
    const { programs, dropsPrograms, barcodeSuffix, contigNames, removedTags } = this.edits;
    const key: TagKey = this.view.getUint16(tag, true);
    if (removedTags?.includes(key)) return REMOVED;
    if (this.bytes[tag + 2] !== TagType.Text) return undefined;
    const [start, end] = [tag + BEFORE_VALUE, next - 1];
    if (key === TagKey.Program) {
      const program = programs?.get(byteStringAt(this.bytes, start, end));
      return dropsPrograms ? REMOVED : program === undefined ? undefined : this.withEnding(tag, start, program);
    }
    if (key === TagKey.CellBarcode) return barcodeSuffix ? this.withSuffix(tag, end, barcodeSuffix) : undefined;
    if (!contigNames || !(key === TagKey.NextHitContig || ALIGNMENT_LISTS.includes(key))) return undefined;
    return this.withNewContigs(tag, end, key !== TagKey.NextHitContig, contigNames);
  }

  private withSuffix(tag: number, end: number, suffix: ByteString): Uint8Array | undefined {
    const { bytes } = this;
    const start = tag + BEFORE_VALUE;
    // STARsolo writes a hyphen for a read that has no barcode.
    if (end === start || (end === start + 1 && bytes[start] === Char.Minus)) return undefined;
    const stemEnd = this.startOfSuffix(start, end);
    let isSame = end - stemEnd === suffix.length;
    for (let at = 0; isSame && at < suffix.length; at++) isSame = bytes[stemEnd + at] === suffix.charCodeAt(at);
    return isSame ? undefined : this.withEnding(tag, stemEnd, suffix);
  }

  /** Gives `end` if there is none. Letters, as in -A1, count only after bases: A1-B2 is a barcode of well numbers. */
  private startOfSuffix(start: number, end: number): number {
    const { bytes } = this;
    let digits = end;
    while (digits > start && isDigit(bytes[digits - 1])) digits--;
    let letters = digits;
    while (letters > start && isLetter(bytes[letters - 1])) letters--;
    const hyphen = letters - 1;
    if (digits === end || hyphen < start || bytes[hyphen] !== Char.Minus) return end;
    return letters === digits || (hyphen > start && bytes.subarray(start, hyphen).every(isBase)) ? hyphen : end;
  }

  /** The tag up to `kept`, followed by `ending`. */
  private withEnding(tag: number, kept: number, ending: ByteString): Uint8Array {
    const { result, bytes } = this;
    result.length = 0;
    result.reserve(kept - tag + ending.length + 1);
    for (let at = tag; at < kept; at++) result.bytes[result.length++] = bytes[at];
    for (let at = 0; at < ending.length; at++) result.bytes[result.length++] = ending.charCodeAt(at);
    result.bytes[result.length++] = 0;
    return result.contents();
  }

  /** In a list, each entry starts with a contig and a comma, and ends with a semicolon. A name may contain semicolons. */
  private withNewContigs(tag: number, end: number, isList: boolean, names: NewContigNames): Uint8Array | undefined {
    const { result, bytes } = this;
    result.length = 0;
    let kept = tag;
    for (let entry = tag + BEFORE_VALUE; entry < end;) {
      const nameEnd = isList ? this.indexOf(Char.Comma, entry, end) : end;
      const id = isList && nameEnd === end ? NOT_FOUND : this.oldNames.find(this.view, entry, nameEnd);
      if (id !== NOT_FOUND) {
        const { starts, bytes: text } = names.newNames;
        result.append(bytes.subarray(kept, entry));
        result.append(text.subarray(starts[names.newIds[id]], starts[names.newIds[id] + 1]));
        kept = nameEnd;
      }
      entry = this.indexOf(Char.Semicolon, nameEnd, end) + 1;
    }
    if (kept === tag) return undefined;
    result.append(bytes.subarray(kept, end + 1));
    return result.contents();
  }

  /** Returns `end` if the byte is not found. */
  private indexOf(byte: number, start: number, end: number): number {
    while (start < end && this.bytes[start] !== byte) start++;
    return start;
  }
}
