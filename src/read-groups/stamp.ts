import { type RecordBatch, Row, RowFlag } from '../files/record-batch.js';
import { type ByteBuilder, type ByteString, byteStringAt, viewOf } from '../io/bytes.js';
import { RecordFault } from '../sam/record-fault.js';
import { Field, recordEnd, tagsStart } from '../sam/record-layout.js';
import { TagAt, tagEnd, TagKey, TagType } from '../sam/tag-layout.js';
import { LaneFinder, type LaneNaming } from './flowcell-lane.js';

/** The changes to one input's tags. Plain data. */
export interface Stamp {
  /** Every record gets this RG tag, or the one that its name gives. */
  readonly readGroup?: ByteString | LaneNaming;
  /** New values for PG tags. */
  readonly programs?: ReadonlyMap<ByteString, ByteString>;
}

interface GroupFinder {
  readonly ids: readonly ByteString[];
  groupOf(record: number): number;
}

/** The pipeline's Editor. An RG tag is replaced where it stands, or else added last. */
export function stampBatch(edit: object, batch: RecordBatch, out: ByteBuilder): Map<ByteString, number> | undefined {
  const { readGroup, programs }: Stamp = edit;
  const { bytes, rows, count } = batch;
  const finder: GroupFinder | undefined =
    typeof readGroup === 'string'
      ? { ids: [readGroup], groupOf: () => 0 }
      : readGroup && new LaneFinder(readGroup, bytes);
  const copier = new RecordCopier(bytes, out);
  const tags: Uint8Array[] = [];
  const reads: number[] = [];
  let index = 0;
  try {
    for (let row = 0; index < count; index++, row += Row.Width) {
      const record = rows[row + Row.Start];
      const group = finder?.groupOf(record) ?? -1;
      if (finder && group === tags.length) {
        tags.push(textTag('RG', finder.ids[group]));
        reads.push(0);
      }
      if (finder) reads[group]++;
      rows[row + Row.Start] = out.length;
      if (!programs && !(rows[row + Row.Flag] & RowFlag.RepeatsReadGroup)) {
        copier.copyWithTag(record, rows[row + Row.ReadGroupTag], tags[group]);
      } else copier.copyTagByTag(record, finder && tags[group], programs);
    }
  } catch (error) {
    if (error instanceof RecordFault) error.index = index;
    throw error;
  }
  return finder && new Map(reads.map((total, group) => [finder.ids[group], total]));
}

function textTag(key: string, value: ByteString): Uint8Array {
  return Buffer.from(`${key}Z${value}\0`, 'latin1');
}

class RecordCopier {
  private readonly view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly out: ByteBuilder,
  ) {
    this.view = viewOf(bytes);
  }

  /** The usual case: `tag` takes the place of the one at `old`, if there is one. */
  copyWithTag(record: number, old: number, tag: Uint8Array): void {
    const end = recordEnd(this.view, record);
    const copy = this.out.length;
    this.copy(record, old === TagAt.Absent ? end : old);
    this.out.append(tag);
    if (old !== TagAt.Absent) this.copy(tagEnd(this.view, old), end);
    this.endRecord(copy);
  }

  /** Renames programs, and leaves one RG tag where a record has several. */
  copyTagByTag(record: number, readGroup: Uint8Array | undefined, programs: Stamp['programs']): void {
    const { view, out } = this;
    const end = recordEnd(view, record);
    const copy = out.length;
    let pending = readGroup;
    let kept = record;
    for (let tag = tagsStart(view, record), next; tag < end; tag = next) {
      next = tagEnd(view, tag);
      const key: TagKey = view.getUint16(tag, true);
      const isProgram = key === TagKey.Program && this.bytes[tag + 2] === TagType.Text;
      const program = isProgram ? programs?.get(byteStringAt(view, tag + 3, next - 1)) : undefined;
      if (program === undefined && !(key === TagKey.ReadGroup && readGroup)) continue;
      this.copy(kept, tag);
      kept = next;
      if (program !== undefined) out.append(textTag('PG', program));
      else if (pending) {
        out.append(pending);
        pending = undefined;
      }
    }
    this.copy(kept, end);
    if (pending) out.append(pending);
    this.endRecord(copy);
  }

  private copy(start: number, end: number): void {
    if (end > start) this.out.append(new Uint8Array(this.bytes.buffer, this.bytes.byteOffset + start, end - start));
  }

  private endRecord(copy: number): void {
    this.out.view.setInt32(copy + Field.Size, this.out.length - copy - 4, true);
  }
}
