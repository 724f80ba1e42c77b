import { ByteBuilder } from '../../base/support/bytes.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { recordEnd } from '../../formats/bam/record-layout.js';
import { findLongCigar, findTag, TagAt, tagEnd, TagKey } from '../../formats/bam/tag-layout.js';
import { Char } from '../../formats/header/characters.js';
import { splitRecord } from './record-parts.js';
import type { StoredRecord } from './stored-record.js';
import { decodeTag, encodeTag, type SamTag, type SamTagType, type TagValue, inferTagType } from './tag-values.js';

/* A record's tags as callers see them: a CG tag that holds the CIGAR is none of them. Edits are made in place. */

/** A new tag is put together here, so that a value that is refused leaves the record as it was. */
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
    throw new RecordFault('its CG tag is where BAM keeps its CIGAR of over 65,535 operations');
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

/** Tells whether the record had the tag. */
export function removeTag(record: StoredRecord, key: string): boolean {
  const start = findOwnTag(record, keyOf(key));
  if (start !== TagAt.Absent) removeFrom(record, start - record.at, keyOf(key));
  return start !== TagAt.Absent;
}

function findOwnTag({ view, at }: StoredRecord, key: number): number {
  const start = findTag(view, at, key);
  return start === findLongCigar(view, at) ? TagAt.Absent : start;
}

/** An untidy record has a key more than once. `offset` is the place of a tag within the record. */
function removeFrom(record: StoredRecord, offset: number, key: number): void {
  while (record.at + offset < recordEnd(record.view, record.at)) {
    const { view, at } = record;
    const end = tagEnd(view, at + offset) - at;
    if (view.getUint16(at + offset, true) === key) record.splice(offset, end);
    else offset = end;
  }
}

/** As TagKey numbers them. No tag has the number of a key that is not two printable characters. */
function keyOf(key: string): number {
  const isKey = typeof key === 'string' && key.length === 2 && isVisible(key, 0) && isVisible(key, 1);
  return isKey ? key.charCodeAt(0) | (key.charCodeAt(1) << 8) : -1;
}

function isVisible(text: string, index: number): boolean {
  return text.charCodeAt(index) > Char.Space && text.charCodeAt(index) <= Char.Tilde;
}
