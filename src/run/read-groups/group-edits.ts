import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { fewOf, quote } from '../../base/support/wording.js';
import type { FieldEdit } from '../../pipeline/regroup/field-edits.js';

/** New fields for one read group: a row of the `--editRG` table, or one `--changeRG`. */
export interface GroupEdit {
  /** Its name in messages, such as `row 2`. */
  readonly origin: string;
  readonly oldId: ByteString;
  /** The BAM cell, and the inputs that it names. Without it, the edit applies to every input. */
  readonly file?: { readonly name: string; readonly inputs: ReadonlySet<string> };
  /** If present, only the reads from this flowcell lane are changed. They move to a new read group. */
  readonly lane?: ByteString;
  readonly fields: readonly FieldEdit[];
  refuse(problem: string): void;
}

/** The edits of single read groups, by their old IDs. */
export class GroupEdits {
  private readonly byOldId = new Map<ByteString, GroupEdit[]>();
  private readonly used = new Set<GroupEdit>();
  private readonly idsSeen = new Set<ByteString>();

  /** `throwProblems` throws whatever the edits' `refuse` has collected. */
  constructor(private readonly throwProblems: () => void = () => undefined) {}

  add(edit: GroupEdit): void {
    const others = this.byOldId.get(edit.oldId) ?? [];
    const same = others.find((other) => other.lane === edit.lane && shareAnInput(other, edit));
    if (same) edit.refuse(`${same.origin} is for ${quote(fromByteString(edit.oldId))} too. Combine the two.`);
    others.push(edit);
    this.byOldId.set(edit.oldId, others);
  }

  /** The edits for one input, by old ID. An edit that names the input comes last, so it takes precedence. */
  ofInput(input: string): Map<ByteString, GroupEdit[]> {
    const entries = [...this.byOldId].map(([id, edits]): [ByteString, GroupEdit[]] => [
      id,
      [...edits.filter(({ file }) => !file), ...edits.filter(({ file }) => file?.inputs.has(input))],
    ]);
    return new Map(entries.filter(([, edits]) => edits.length > 0));
  }

  /** Records that `input` has read groups with these IDs. */
  noteGroups(input: string, ids: Iterable<ByteString>): void {
    for (const id of ids) {
      this.idsSeen.add(id);
      for (const edit of this.byOldId.get(id) ?? []) if (!edit.file || edit.file.inputs.has(input)) this.used.add(edit);
    }
  }

  /** Call this when the read groups of all inputs have been noted. `kind` is what was searched, for the message. */
  refuseUnused(kind: '@RG line' | '@RG line or RG tag'): void {
    const known = fewOf([...this.idsSeen].map((id) => quote(fromByteString(id))));
    const remedies = [
      known ? `The inputs have ${known}.` : 'Give the reads a read group with --readGroup.',
      ...(kind === '@RG line' ? ['If only the RG tags of reads have this ID, add --declareRG.'] : []),
    ];
    for (const edit of [...this.byOldId.values()].flat().filter((each) => !this.used.has(each))) {
      const subject = edit.file ? `${edit.file.name} has no` : 'no input has an';
      edit.refuse(`${subject} ${kind} with the ID ${quote(fromByteString(edit.oldId))}. ${remedies.join(' ')}`);
    }
    this.throwProblems();
  }
}

function shareAnInput({ file: a }: GroupEdit, { file: b }: GroupEdit): boolean {
  return a && b ? [...a.inputs].some((input) => b.inputs.has(input)) : !a && !b;
}
