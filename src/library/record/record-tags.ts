import { ByteBuilder } from '../../base/support/bytes.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { recordEnd } from '../../formats/bam/record-layout.js';
import { findLongCigar, findTag, TagAt, tagEnd, TagKey } from '../../formats/bam/tag-layout.js';
import { Char } from '../../formats/header/characters.js';
import { splitRecord } from './record-parts.js';
import type { StoredRecord } from './stored-record.js';
import { decodeTag, encodeTag, type SamTag, type SamTagType, type TagValue, inferTagType } from './tag-values.js';

/* Reads and edits a record's tags in place. A CG tag that holds the CIGAR is hidden from callers. */

/** A new tag is encoded here first, so that an invalid value leaves the record unchanged. */
let encoded = new ByteBuilder();
const LARGEST_KEPT_TAG = 2 ** 20;

export function listTags({ view, at }: StoredRecord): SamTag[] {
  return splitRecord(view, at)
    .tags.filter((tag) => (tag[0] | (tag[1] << 8)) !== TagKey.ForeignMate)
    .map(decodeTag);
}

export function getTag(record: StoredRecord, key: string): SamTag | undefined {
  const { view, at } = record;
  const start = findOwnTag(record, keyOf(key));
  return start === TagAt.Absent
    ? undefined
    : decodeTag(record.contents().subarray(start - at, tagEnd(view, start) - at));
}

export function setTag(record: StoredRecord, key: string, value: TagValue, type: SamTagType | undefined): void {
  const { view, at } = record;
  const number = keyOf(key);
  if (number === TagKey.LongCigar && findLongCigar(view, at) !== TagAt.Absent) {
    throw new RecordFault(
      'its CG tag cannot be set, because BAM stores its CIGAR of more than 65,535 operations there',
    );
  }
  const older = findTag(view, at, number);
  const isNew = older === TagAt.Absent;
  encoded.length = 0;
  encodeTag(key, value, type ?? inferTagType(value, isNew ? undefined : view.getUint8(older + 2)), encoded);
  const start = (isNew ? recordEnd(view, at) : older) - at;
  record.splice(start, isNew ? start : tagEnd(view, older) - at, encoded);
  if (!isNew) removeFrom(record, start + encoded.length, number);
  if (encoded.length > LARGEST_KEPT_TAG) encoded = new ByteBuilder();
}

/** Returns whether the record had the tag. */
export function removeTag(record: StoredRecord, key: string): boolean {
  const start = findOwnTag(record, keyOf(key));
  if (start !== TagAt.Absent) removeFrom(record, start - record.at, keyOf(key));
  return start !== TagAt.Absent;
}

function findOwnTag({ view, at }: StoredRecord, key: number): number {
  const start = findTag(view, at, key);
  return start === findLongCigar(view, at) ? TagAt.Absent : start;
}

/** Removes every tag with this key from `offset` on, because an invalid record may repeat a key. */
function removeFrom(record: StoredRecord, offset: number, key: number): void {
  while (record.at + offset < recordEnd(record.view, record.at)) {
    const { view, at } = record;
    const end = tagEnd(view, at + offset) - at;
    if (view.getUint16(at + offset, true) === key) record.splice(offset, end);
    else offset = end;
  }
}

/** Converts a key to its TagKey number. A key that is not two printable characters gives -1, which matches no tag. */
function keyOf(key: string): number {
  const isKey = typeof key === 'string' && key.length === 2 && isVisible(key, 0) && isVisible(key, 1);
  return isKey ? key.charCodeAt(0) | (key.charCodeAt(1) << 8) : -1;
}

function isVisible(text: string, index: number): boolean {
  return text.charCodeAt(index) > Char.Space && text.charCodeAt(index) <= Char.Tilde;
}
