// Finds tags that still name a contig which the output's header no longer has.
import { type ByteString, byteStringAt, viewOf } from '../../base/support/bytes.js';
import { Field, recordEnd, tagsStart } from '../../formats/bam/record-layout.js';
import { nameOfTag, tagEnd, TagKey, TagType } from '../../formats/bam/tag-layout.js';
import { Char } from '../../formats/header/characters.js';
import { NameTable, NOT_FOUND, type SharedNames } from '../../formats/header/name-table.js';
import { type RecordTable, startOf } from '../batch/record-batch.js';
import { ALIGNMENT_LISTS } from '../regroup/text-edits.js';

/** The names of contigs that have been renamed or dropped. It is plain data. */
export interface LostNames {
  readonly names: SharedNames;
  readonly longest: number;
}

/** What follows the contig in a tag that gives a place, as in `chr1,+500,` or `chr1:500:`. */
const POSITION = /^[,:][+-]?\d+([,:;-]|$)/;
const LONGEST_POSITION = 14;

/** For each such tag, one of the names. In a tag that we do not know, a name counts only at the start and before a position. */
export function lostNamesIn(table: RecordTable, lost: LostNames): Map<string, ByteString> {
  const { bytes } = table;
  const [view, names] = [viewOf(bytes), new NameTable(lost.names)];
  const found = new Map<string, ByteString>();

  const check = (key: TagKey, start: number, end: number, isList: boolean): void => {
    for (let at = start + 1; at <= Math.min(end, start + lost.longest); at++) {
      const mayEndHere =
        at === end ? key === TagKey.NextHitContig : bytes[at] === Char.Comma || (!isList && bytes[at] === Char.Colon);
      if (!mayEndHere || names.find(view, start, at) === NOT_FOUND) continue;
      if (
        key === TagKey.NextHitContig
          ? at === end
          : POSITION.test(byteStringAt(bytes, at, Math.min(end, at + LONGEST_POSITION)))
      )
        found.set(nameOfTag(key), byteStringAt(bytes, start, at));
    }
  };
  for (let index = 0; index < table.count; index++) {
    const record = startOf(table, index);
    for (let tag = tagsStart(view, record), next; tag < recordEnd(view, record); tag = next) {
      next = tagEnd(view, tag);
      const [start, end] = [tag + 3, next - 1];
      const key: TagKey = view.getUint16(tag, true);
      const isList = ALIGNMENT_LISTS.includes(key);
      // A text with a character for each base holds qualities, which can look like anything.
      const isOtherText =
        key === TagKey.ReadGroup || end - start === view.getInt32(record + Field.SequenceLength, true);
      if (bytes[tag + 2] !== TagType.Text || (isOtherText && !isList && key !== TagKey.NextHitContig)) continue;
      check(key, start, end, isList);
      // A name may contain a semicolon, so an entry ends only after its first comma.
      for (let at = start, hasName = false; isList && at < end; at++) {
        hasName ||= bytes[at] === Char.Comma;
        if (!hasName || bytes[at] !== Char.Semicolon) continue;
        hasName = false;
        check(key, at + 1, end, isList);
      }
    }
  }
  return found;
}
