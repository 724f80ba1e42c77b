import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { fewOf, quote } from '../../base/support/wording.js';
import { fieldOf } from '../../formats/header/header-lines.js';
import { type FieldEdit, withEdits } from '../../pipeline/regroup/field-edits.js';
import type { GroupRule } from '../../pipeline/regroup/group-rule.js';
import { KEPT } from '../../pipeline/regroup/kept-groups.js';
import { quoteBytes } from '../headers/line-comparison.js';
import { CollidingIds } from './colliding-ids.js';
import type { EditTable } from './edit-table.js';

/** An input, and what is to happen to its read groups as far as that is known without its header. */
export interface Source {
  readonly path: string;
  readonly groups: GroupRule;
  /** What messages call the place where its new group was given, such as a row of the list. */
  readonly origin?: string;
}

/** What is asked for the groups of all inputs. */
export interface GroupChanges {
  readonly table?: EditTable;
  readonly edits: readonly FieldEdit[];
  readonly droppedIds?: ReadonlySet<ByteString>;
  readonly keepRG?: boolean;
  readonly ignorePI?: boolean;
  readonly keepLibraries?: boolean;
}

const LEFTOVER_REMEDY = 'No read keeps that group, so add --replaceRG, which drops its line';

/** Completes each input's rule from its @RG lines. The inputs must come in their order. */
export class RuleMaker {
  private readonly collisions: CollidingIds | undefined;
  private readonly withoutLines: string[] = [];
  private readonly idsDropped = new Set<ByteString>();
  private inputs = 0;

  constructor(private readonly changes: GroupChanges) {
    if (changes.keepRG) this.collisions = new CollidingIds(changes.ignorePI ?? false);
  }

  ruleFor({ path, groups, origin = path }: Source, lines: readonly ByteString[]): GroupRule {
    const { edits, keepLibraries } = this.changes;
    this.inputs++;
    switch (groups.kind) {
      case 'named':
        return { ...groups, edits, libraries: keepLibraries ? librariesOf(lines, path) : undefined };
      case 'one':
        return {
          ...groups,
          line: withEdits(groups.line, edits, origin),
          leftovers: groups.leftovers && this.changedLines(lines, path, LEFTOVER_REMEDY),
        };
      default:
        return this.mapping(lines, path);
    }
  }

  /** After the last input: what was asked for must have found something to change. */
  finish(warn: (message: string) => void): void {
    const { table, edits, droppedIds = [] } = this.changes;
    table?.refuseUnusedRows();
    const unknown = [...droppedIds].filter((id) => !this.idsDropped.has(id)).map((id) => quote(fromByteString(id)));
    if (unknown.length > 0) {
      throw new MergeBamError(
        'INVALID_HEADER',
        `--dropRG: no input has an @RG line with the ID ${fewOf(unknown)}. --mode inspect lists the groups.`,
      );
    }
    if (edits.length === 0 || this.withoutLines.length === 0) return;
    const cause = `There is no @RG line in ${fewOf(this.withoutLines)} on which to set ${edits.map(({ tag }) => tag).join(', ')}`;
    const message = String.raw`${cause}. Give the reads a group with --readGroup '@RG\tID:x\tSM:y', or one for each file with --list.`;
    if (this.withoutLines.length === this.inputs) throw new MergeBamError('INVALID_HEADER', message);
    warn(message);
  }

  private mapping(lines: readonly ByteString[], file: string): GroupRule {
    if (lines.length === 0) this.withoutLines.push(file);
    const ids = new Set(
      lines.map((line) => fieldOf(line, 'ID') ?? '').filter((id) => this.changes.droppedIds?.has(id)),
    );
    for (const id of ids) this.idsDropped.add(id);
    const changed = this.changedLines(
      lines.filter((line) => !ids.has(fieldOf(line, 'ID') ?? '')),
      file,
    );
    refuseAmbiguity(
      lines.map((line) => [line, changed.get(line) ?? line]),
      'ID',
      file,
    );
    if (ids.size > 0) return { kind: 'mapped', lines: changed, dropped: { ids, file } };
    return changed.size > 0 ? { kind: 'mapped', lines: changed } : KEPT;
  }

  private changedLines(lines: readonly ByteString[], path: string, remedy?: string): Map<ByteString, ByteString> {
    const { table, edits } = this.changes;
    const edited = lines.map((line) => withEdits(table?.apply(line, path) ?? line, edits, path, remedy));
    const settled = this.collisions?.settle(edited) ?? edited;
    return new Map(lines.flatMap((line, index) => (line === settled[index] ? [] : [[line, settled[index]]])));
  }
}

/** A read names its group by ID alone. So where lines share an ID, they must give its reads one value of `tag`. */
function refuseAmbiguity(moves: readonly (readonly [ByteString, ByteString])[], tag: string, file: string): void {
  const valueOfId = new Map<ByteString, ByteString>();
  for (const [before, after] of moves) {
    const [id, value] = [fieldOf(before, 'ID') ?? '', fieldOf(after, tag) ?? ''];
    const earlier = valueOfId.get(id) ?? value;
    valueOfId.set(id, value);
    if (earlier === value) continue;
    const choice = `the ${tag} ${quoteBytes(earlier)} or ${quoteBytes(value)}`;
    const cause = `${file} has two different @RG lines with the ID ${quoteBytes(id)}, so its reads could get ${choice}`;
    throw new MergeBamError('HEADER_CONFLICT', `${cause}. First make the lines agree, as --mode inspect shows.`);
  }
}

function librariesOf(lines: readonly ByteString[], file: string): Map<ByteString, ByteString> {
  refuseAmbiguity(
    lines.map((line) => [line, line]),
    'LB',
    file,
  );
  return new Map(
    lines.flatMap((line) => {
      const [id, library] = [fieldOf(line, 'ID'), fieldOf(line, 'LB')];
      return id && library ? [[id, library]] : [];
    }),
  );
}
