import { type RecordTable, Row, RowFlag } from '../batch/record-batch.js';
import { type ByteBuilder, type ByteString, byteStringAt, viewOf } from '../../base/support/bytes.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { Field, recordEnd, tagsStart } from '../../formats/bam/record-layout.js';
import { TagAt, tagEnd, TagKey, TagType } from '../../formats/bam/tag-layout.js';
import { LaneFinder, type LaneNaming } from './from-name.js';

/** The changes to one input's tags. Plain data. */
export interface Stamp {
  /** Every record gets this RG tag, or the one that its name gives. */
  readonly readGroup?: ByteString | LaneNaming;
  /** New values for PG tags. */
  readonly programs?: ReadonlyMap<ByteString, ByteString>;
}

interface Groups {
  readonly ids: readonly ByteString[];
  /** For each record, the index of its ID. */
  readonly ofRecord: Int32Array;
}

/** The pipeline's Editor. An RG tag is replaced where it stands, or else added last. */
export function stampBatch(edit: object, batch: RecordTable, out: ByteBuilder): Map<ByteString, number> | undefined {
  const { readGroup, programs }: Stamp = edit;
  const groups = readGroup === undefined ? undefined : groupsOf(batch, readGroup);
  const tags = Array.from(groups?.ids ?? [], (id) => textTag('RG', id));
  if (groups && !programs && !repeatsReadGroup(batch)) copyWithTags(batch, groups.ofRecord, tags, out);
  else
    for (let index = 0; index < batch.count; index++)
      copyTagByTag(batch, index, groups && tags[groups.ofRecord[index]], programs, out);
  if (!groups) return undefined;
  const reads = new Int32Array(tags.length);
  for (let index = 0; index < batch.count; index++) reads[groups.ofRecord[index]]++;
  return new Map(groups.ids.map((id, group) => [id, reads[group]]));
}

function groupsOf({ bytes, rows, count }: RecordTable, readGroup: ByteString | LaneNaming): Groups {
  const ofRecord = new Int32Array(count);
  if (typeof readGroup === 'string') return { ids: count > 0 ? [readGroup] : [], ofRecord };
  const finder = new LaneFinder(readGroup, bytes);
  let index = 0;
  try {
    for (; index < count; index++) ofRecord[index] = finder.groupOf(rows[index * Row.Width + Row.Start]);
  } catch (error) {
    if (error instanceof RecordFault) error.index = index;
    throw error;
  }
  return { ids: finder.ids, ofRecord };
}

function textTag(key: string, value: ByteString): Uint8Array {
  return Buffer.from(`${key}Z${value}\0`, 'latin1');
}

function repeatsReadGroup({ rows, count }: RecordTable): boolean {
  for (let row = 0; row < count * Row.Width; row += Row.Width)
    if (rows[row + Row.Flag] & RowFlag.RepeatsReadGroup) return true;
  return false;
}

/**
 * The usual case. Copying within one array is twice as fast as between two, so all records first go to the far
 * end of `out`, as far as they can grow, and each then moves down to its place.
 */
function copyWithTags(
  { bytes: source, rows, count }: RecordTable,
  groups: Int32Array,
  tags: Uint8Array[],
  out: ByteBuilder,
): void {
  let shift = 0;
  for (let index = 0; index < count; index++) shift += tags[groups[index]].length;
  out.reserve(shift + source.length);
  const { bytes, view } = out;
  bytes.set(source, (shift += out.length));
  let to = out.length;
  for (let index = 0, row = 0; index < count; index++, row += Row.Width) {
    const record = shift + rows[row + Row.Start];
    const end = recordEnd(view, record);
    const old = rows[row + Row.ReadGroupTag] === TagAt.Absent ? end : shift + rows[row + Row.ReadGroupTag];
    const rest = old === end ? end : tagEnd(view, old);
    const copy = (rows[row + Row.Start] = to);
    bytes.copyWithin(to, record, old);
    to += old - record;
    const tag = tags[groups[index]];
    for (let at = 0; at < tag.length; at++) bytes[to++] = tag[at];
    if (rest < end) bytes.copyWithin(to, rest, end);
    to += end - rest;
    view.setInt32(copy + Field.Size, to - copy - 4, true);
  }
  out.length = to;
}

/** Renames programs, and leaves one RG tag where a record has several. */
function copyTagByTag(
  { bytes, rows }: RecordTable,
  index: number,
  readGroup: Uint8Array | undefined,
  programs: Stamp['programs'],
  out: ByteBuilder,
): void {
  const view = viewOf(bytes);
  const record = rows[index * Row.Width + Row.Start];
  const end = recordEnd(view, record);
  const copy = (rows[index * Row.Width + Row.Start] = out.length);
  let pending = readGroup;
  let kept = record;
  for (let tag = tagsStart(view, record), next; tag < end; tag = next) {
    next = tagEnd(view, tag);
    const key: TagKey = view.getUint16(tag, true);
    const isProgram = key === TagKey.Program && bytes[tag + 2] === TagType.Text;
    const program = isProgram ? programs?.get(byteStringAt(view, tag + 3, next - 1)) : undefined;
    if (program === undefined && !(key === TagKey.ReadGroup && readGroup)) continue;
    out.append(bytes.subarray(kept, tag));
    kept = next;
    if (program !== undefined) out.append(textTag('PG', program));
    else if (pending) {
      out.append(pending);
      pending = undefined;
    }
  }
  out.append(bytes.subarray(kept, end));
  if (pending) out.append(pending);
  out.view.setInt32(copy + Field.Size, out.length - copy - 4, true);
}
