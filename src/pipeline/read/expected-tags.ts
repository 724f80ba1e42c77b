/*
 * For --verify: the values that edited tags must have in the output. This repeats the rules of regroup/text-edits.ts
 * on purpose, on strings and with no shared code, so that a mistake in either makes verification fail.
 */
import { type ByteString, byteStringAt, viewOf } from '../../base/support/bytes.js';
import { sumsOfTextTag } from '../../formats/bam/fingerprint.js';
import { recordEnd, tagsStart } from '../../formats/bam/record-layout.js';
import { tagEnd, TagType, keyOfTag } from '../../formats/bam/tag-layout.js';
import { NameTable, NOT_FOUND } from '../../formats/header/name-table.js';
import { type RecordTable, Row } from '../batch/record-batch.js';
import type { NewContigNames, TextEdits } from '../regroup/text-edits.js';

export const BARCODE_SUFFIX = /-\d+$|(?<=^[ACGTN]+)-[A-Za-z]+\d+$/;

/** Returns undefined for a tag that must be gone. */
type Expectation = (value: ByteString) => ByteString | undefined;

/** Changes each record's four `recordWords` to those of the edited record, by exchanging the sums of its tags. */
export function expectTextEdits(recordWords: Int32Array, { bytes, rows, count }: RecordTable, edits: TextEdits): void {
  const expectations = expectationsOf(edits);
  if (expectations.size === 0) return;
  const view = viewOf(bytes);
  for (let index = 0; index < count; index++) {
    const record = rows[index * Row.Width + Row.Start];
    for (let tag = tagsStart(view, record), next; tag < recordEnd(view, record); tag = next) {
      next = tagEnd(view, tag);
      const key = view.getUint16(tag, true);
      const expectation = bytes[tag + 2] === TagType.Text ? expectations.get(key) : undefined;
      if (!expectation) continue;
      const before = byteStringAt(bytes, tag + 3, next - 1);
      const after = expectation(before);
      if (after === before) continue;
      sumsOfTextTag(key, before).forEach((sum, word) => (recordWords[4 * index + word] -= sum));
      if (after !== undefined) sumsOfTextTag(key, after).forEach((sum, word) => (recordWords[4 * index + word] += sum));
    }
  }
}

/** The edits by the tag's key. Renamed PG tags are checked through the salted fingerprint instead. */
function expectationsOf(edits: TextEdits): Map<number, Expectation> {
  const { dropsPrograms, barcodeSuffix, contigNames, removedTags = [] } = edits;
  const byName: Record<string, Expectation> = {};
  if (dropsPrograms) byName.PG = () => undefined;
  if (barcodeSuffix)
    byName.CB = (value) => (/^-?$/.test(value) ? value : value.replace(BARCODE_SUFFIX, '') + barcodeSuffix);
  if (contigNames) {
    const renamed = (byName.CC = renamerOf(contigNames));
    const inList: Expectation = (value) =>
      value.replace(/([^,]*)(,[^;]*;?)/gy, (_, contig: string, rest: string) => renamed(contig) + rest);
    Object.assign(byName, { SA: inList, XA: inList, XB: inList, OA: inList });
  }
  const byKey = new Map(Object.entries(byName).map(([name, each]) => [keyOfTag(name), each]));
  // These are not in the sums at all.
  for (const key of removedTags) byKey.delete(key);
  return byKey;
}

function renamerOf({ oldNames, newNames, newIds }: NewContigNames): (name: ByteString) => ByteString {
  const [before, after] = [new NameTable(oldNames), new NameTable(newNames)];
  return (name) => {
    const id = before.idOf(name);
    return id === NOT_FOUND ? name : after.nameOf(newIds[id]);
  };
}
