import { type ByteString, byteStringAt, fromByteString } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { NOT_FOUND } from '../../formats/header/name-table.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { Field, ReferenceId, tagsStart } from '../../formats/bam/record-layout.js';
import { joinRecord, splitRecord } from './record-parts.js';
import type { References } from '../../formats/header/references.js';
import { tagEnd } from '../../formats/bam/tag-layout.js';

/** The contigs of a record and of its mate, by name. */
export interface ContigNames {
  readonly own: ByteString | undefined;
  readonly mate: ByteString | undefined;
}

export function contigNamesOf(view: DataView, record: number, references: References): ContigNames {
  const nameIn = (field: Field): ByteString | undefined => {
    const id = view.getInt32(record + field, true);
    if (id !== ReferenceId.Foreign) return id < 0 ? undefined : references.nameOf(id);
    const tag = tagsStart(view, record);
    return byteStringAt(view, tag + 3, tagEnd(view, tag) - 1);
  };
  return { own: nameIn(Field.Reference), mate: nameIn(Field.MateReference) };
}

/** Returns a copy of a record with these contigs, which get their IDs from `references`. */
export function withContigs(
  view: DataView,
  record: number,
  { own, mate }: ContigNames,
  references: References,
  foreignMates: boolean,
): DataView {
  const parts = splitRecord(view, record);
  const tags = parts.tags.slice(view.getInt32(record + Field.MateReference, true) === ReferenceId.Foreign ? 1 : 0);
  const isForeign = foreignMates && mate !== undefined && references.idOf(mate) === NOT_FOUND;
  if (isForeign) tags.unshift(Buffer.from(`\0\0Z${mate}\0`, 'latin1'));
  const copy = joinRecord({ ...parts, tags });
  copy.setInt32(Field.Reference, contigId('contig', own, references), true);
  copy.setInt32(
    Field.MateReference,
    isForeign ? ReferenceId.Foreign : contigId("mate's contig", mate, references),
    true,
  );
  return copy;
}

export function contigId(label: string, name: ByteString | undefined, references: References): number {
  if (name === undefined) return ReferenceId.None;
  const id = references.idOf(name);
  if (id !== NOT_FOUND) return id;
  throw new RecordFault(`its ${label} ${quote(fromByteString(name))} ${references.whyUnknown(name)}`);
}
