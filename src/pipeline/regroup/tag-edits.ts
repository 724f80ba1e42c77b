import { type ByteBuilder, viewOf } from '../../base/support/bytes.js';
import { Field, readName, recordEnd, tagsStart } from '../../formats/bam/record-layout.js';
import { tagEnd, TagKey } from '../../formats/bam/tag-layout.js';
import { type RecordTable, Row, RowFlag } from '../batch/record-batch.js';
import { countFlagged, Workspace } from '../batch/workspace.js';
import type { NewGroups } from './choose-groups.js';
import { chooserOf, type GroupRule } from './group-rule.js';
import { SAME_GROUP } from './rule-kind.js';
import { TextEditor, type TextEdits, textTagsChangedBy } from './text-edits.js';
import { inMebibytes, LIMITS } from '../../base/support/limits.js';
import { RecordFault } from '../../formats/bam/record-fault.js';

/** The changes to one input's tags. It is plain data, so that it can be sent to a worker thread. */
export interface TagEdits extends TextEdits {
  readonly groups: GroupRule;
  /** Whether to collect the IDs that the reads had before the change. */
  readonly notesOldGroups?: boolean;
}

/** The tags that the edits may change. If there are none, records are copied byte for byte. */
export function tagsChangedBy(edits: TagEdits): TagKey[] {
  return [...(chooserOf(edits.groups) ? [TagKey.ReadGroup] : []), ...textTagsChangedBy(edits)];
}

/** The tags that get IDs from the header. Verification leaves them out of the fingerprint, and checks them as salts. */
export function idTagsChangedBy({ groups, programs }: TagEdits): TagKey[] {
  return tagsChangedBy({ groups, programs });
}

/**
 * Appends changed copies of a batch's records to `out`, and moves each row's Start to the copy. The records need
 * not be contiguous. An existing RG tag is replaced in place, and a new one is added as the last tag.
 */
export function editTags(
  batch: RecordTable,
  newGroups: NewGroups | undefined,
  edits: TextEdits,
  out: ByteBuilder,
): void {
  const editsText = textTagsChangedBy(edits).length > 0;
  const tags = Array.from(newGroups?.groups ?? [], ({ id }) => Buffer.from(`RGZ${id}\0`, 'latin1'));
  const isUsual = newGroups && !editsText && countFlagged(batch, RowFlag.RepeatsReadGroup) === 0;
  if (isUsual && Workspace.holding(batch)?.setReadGroupTags(batch, newGroups.ofRecord, tags, out)) return;
  const view = viewOf(batch.bytes);
  const editor = editsText ? new TextEditor(edits, batch.bytes, view) : undefined;
  for (let index = 0; index < batch.count; index++) {
    const group = newGroups?.ofRecord[index] ?? SAME_GROUP;
    copyTagByTag(batch, view, index, group === SAME_GROUP ? undefined : tags[group], editor, out);
  }
}

/** The fallback for the WebAssembly code. It can also edit other tags, and reduce several RG tags to one. */
function copyTagByTag(
  { bytes, rows }: RecordTable,
  view: DataView,
  index: number,
  readGroup: Uint8Array | undefined,
  editor: TextEditor | undefined,
  out: ByteBuilder,
): void {
  const record = rows[index * Row.Width + Row.Start];
  const end = recordEnd(view, record);
  const copy = (rows[index * Row.Width + Row.Start] = out.length);
  let pending = readGroup;
  let kept = record;
  for (let tag = tagsStart(view, record), next; tag < end; tag = next) {
    next = tagEnd(view, tag);
    const key: TagKey = view.getUint16(tag, true);
    const replacement = editor?.replacementOf(tag, next);
    if (!replacement && !(key === TagKey.ReadGroup && readGroup)) continue;
    out.append(bytes.subarray(kept, tag));
    kept = next;
    if (replacement) out.append(replacement);
    else if (pending) {
      out.append(pending);
      pending = undefined;
    }
  }
  out.append(bytes.subarray(kept, end));
  if (pending) out.append(pending);
  const size = out.length - copy - 4;
  out.view.setInt32(copy + Field.Size, size, true);
  if (size <= LIMITS.recordBytes) return;
  const cause = `with its new tags it would be larger than the limit of ${inMebibytes(LIMITS.recordBytes)}`;
  const remedy = 'Remove its largest tags with --removeTags, or leave its tags as they are.';
  throw Object.assign(new RecordFault(cause, 'LIMIT_EXCEEDED'), { index, readName: readName(view, record), remedy });
}
