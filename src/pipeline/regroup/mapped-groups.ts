import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { idOf } from '../../formats/header/header-lines.js';
import { type FieldEdit, withEdits } from './field-edits.js';
import { LaneReader } from './read-names.js';
import { type GroupChooser, type NewGroup, type RuleKind, SAME_GROUP } from './rule-kind.js';

/** The input keeps its read groups, with some changes. Where an ID changes, the RG tags of its reads change with it. */
export interface MappedGroups {
  readonly kind: 'mapped';
  /** The input's name in messages. */
  readonly file: string;
  /** The new line for each old one that changes. */
  readonly lines: ReadonlyMap<ByteString, ByteString>;
  /** The lines with these IDs are removed. It is an error if a read would keep one of them. */
  readonly droppedIds: ReadonlySet<ByteString>;
  /** The reads of an old read group that come from one flowcell lane get the read group of a new line. */
  readonly laneMoves: readonly { readonly oldId: ByteString; readonly lane: ByteString; readonly line: ByteString }[];
  readonly namePattern?: string;
  /** Reads without a read group are treated as if they had this line's ID. `isAdded` if the input lacks the line. */
  readonly defaultGroup?: { readonly line: ByteString; readonly isAdded: boolean };
  readonly declaration?: Declaration;
}

/** For `--declareRG`: how to make an @RG line for an RG tag that has none. */
interface Declaration {
  /** The IDs that already have a line. */
  readonly declaredIds: ReadonlySet<ByteString>;
  /** The lines for which the user has given fields, by old ID. Any other line starts with only its ID. */
  readonly lines: ReadonlyMap<ByteString, ByteString>;
  readonly edits: readonly FieldEdit[];
}

export const mappedGroups: RuleKind<MappedGroups> = {
  replacesGroups: false,
  ownLine,
  addedLines(rule) {
    const defaultLine = rule.defaultGroup?.isAdded ? ownLine(rule, rule.defaultGroup.line) : undefined;
    return [...(defaultLine === undefined ? [] : [defaultLine]), ...rule.laneMoves.map(({ line }) => line)];
  },
  findsLines: ({ declaration }) => declaration !== undefined,
  chooser(rule) {
    const { lines, droppedIds, laneMoves, defaultGroup, declaration } = rule;
    const renamed = [...lines].map(([before, after]) => [idOf(before), idOf(after)] as const);
    const newIds = new Map(renamed.filter(([before, after]) => before !== after));
    const changesNoRead = newIds.size + droppedIds.size + laneMoves.length === 0 && !defaultGroup && !declaration;
    return changesNoRead ? undefined : new MappingChooser(rule, newIds);
  },
};

/** What the rule does to reads that its @RG lines do not show. Shards can be gathered only if they agree in this. */
export function settingsOutsideHeader({ laneMoves, namePattern, defaultGroup, declaration }: MappedGroups): unknown[] {
  return [
    ...laneMoves.map((move) => [move, namePattern]),
    ...(defaultGroup ? [defaultGroup] : []),
    ...(declaration ? [[[...declaration.lines], declaration.edits]] : []),
  ];
}

/** An @RG line with only an ID. */
export function bareLine(id: ByteString): ByteString {
  return `@RG\tID:${id}`;
}

function ownLine({ lines, droppedIds }: MappedGroups, line: ByteString): ByteString | undefined {
  return droppedIds.has(idOf(line)) ? undefined : (lines.get(line) ?? line);
}

class MappingChooser implements GroupChooser {
  readonly groups: NewGroup[] = [];
  readonly needsOldId = true;
  readonly needsName: boolean;
  readonly namePattern: string | undefined;
  private readonly defaultId: ByteString | undefined;
  private readonly lanes: LaneReader | undefined;
  /** The index of the read group of each lane that moves, by old ID and lane. */
  private readonly groupOfLane = new Map<ByteString | undefined, Map<ByteString | undefined, number>>();
  /** The index of the new read group for each old ID seen so far. */
  private readonly groupOfOldId = new Map<ByteString | undefined, number>();

  constructor(
    private readonly rule: MappedGroups,
    private readonly newIds: ReadonlyMap<ByteString, ByteString>,
  ) {
    this.defaultId = rule.defaultGroup && idOf(rule.defaultGroup.line);
    this.needsName = rule.laneMoves.length > 0;
    if (!this.needsName) return;
    this.namePattern = rule.namePattern;
    this.lanes = new LaneReader(rule.namePattern);
    for (const { oldId, lane, line } of rule.laneMoves) {
      const groups = this.groupOfLane.get(oldId) ?? new Map<ByteString | undefined, number>();
      this.groupOfLane.set(oldId, groups.set(lane, this.groups.push({ id: idOf(line) }) - 1));
    }
  }

  choose(view: DataView, start: number, end: number, oldId: ByteString | undefined): number {
    // An empty RG tag can never match an @RG line, so it counts as no read group.
    const id = oldId || (this.defaultId ?? oldId);
    const moved = this.lanes && this.groupOfLane.get(id)?.get(this.lanes.laneOf(view, start, end)?.unit);
    if (moved !== undefined) return moved;
    let group = this.groupOfOldId.get(oldId);
    if (group === undefined)
      this.groupOfOldId.set(oldId, (group = id === undefined ? SAME_GROUP : this.add(id, oldId)));
    return group;
  }

  private add(id: ByteString, oldId: ByteString | undefined): number {
    if (this.rule.droppedIds.has(id)) throw this.stillInUse(id);
    const line = this.declaredLine(id);
    const newId = line === undefined ? (this.newIds.get(id) ?? id) : idOf(line);
    const index = this.groups.push({ id: newId, line }) - 1;
    return newId === oldId ? SAME_GROUP : index;
  }

  /** The line that `--declareRG` adds for this ID, if it needs one. */
  private declaredLine(id: ByteString): ByteString | undefined {
    const { declaration, file } = this.rule;
    if (!declaration || declaration.declaredIds.has(id)) return undefined;
    if (/^\P{Cc}+$/u.test(fromByteString(id)))
      return withEdits(declaration.lines.get(id) ?? bareLine(id), declaration.edits, file);
    const cause = `${file} has reads with the RG tag ${quote(fromByteString(id))}, which cannot be the ID of an @RG line`;
    const remedy = id ? 'Give all reads a new read group with --readGroup' : 'Give them a read group with --defaultRG';
    throw new MergeBamError('INVALID_RECORD', `${cause}. ${remedy}.`);
  }

  private stillInUse(id: ByteString): MergeBamError {
    const cause = `${this.rule.file} has reads in the read group ${quote(fromByteString(id))}, so --dropRG cannot remove its @RG line`;
    const remedy = 'Keep the line, or use --editRG to merge this read group into another.';
    return new MergeBamError('INVALID_HEADER', `${cause}. ${remedy}`);
  }
}
