import { type ByteString, fromByteString } from '../../base/support/bytes.js';
import { MergeBamError, type Warn } from '../../base/support/errors.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { fewOf, quote } from '../../base/support/wording.js';
import { fieldOf, idOf } from '../../formats/header/header-lines.js';
import { type FieldEdit, withEdits, withFields } from '../../pipeline/regroup/field-edits.js';
import type { GroupRule } from '../../pipeline/regroup/group-rule.js';
import type { LaneNaming, OldPlatforms } from '../../pipeline/regroup/groups-from-name.js';
import { KEPT } from '../../pipeline/regroup/kept-groups.js';
import { bareLine, type MappedGroups } from '../../pipeline/regroup/mapped-groups.js';
import { USUAL_PLATFORM } from '../../pipeline/regroup/read-names.js';
import { quoteBytes } from '../headers/line-comparison.js';
import { CollidingIds } from './colliding-ids.js';
import type { GroupEdit, GroupEdits } from './group-edits.js';
import { setsSample } from './group-options.js';
import { requireSampleOfRow, type SheetRow, withRowFields } from './sheet-row.js';

/** An input, and what happens to its read groups as far as that is known without its header. */
export interface Source {
  readonly path: string;
  readonly groups: Exclude<GroupRule, { kind: 'mapped' | 'scanned' }>;
  /** Where its new read group was given, such as a row of the list, for messages. */
  readonly origin?: string;
  /** In a cohort that keeps its read groups: what its row of the config says about them. */
  readonly sheetRow?: SheetRow;
  /** In a cohort in flowcell-lane mode: what `--keepRG` adds to its IDs. */
  readonly idSuffix?: string;
}

/** The changes that the options ask for in the read groups of all inputs. */
export interface GroupChanges {
  /** From `--editRG` or `--changeRG`. */
  readonly groupEdits?: GroupEdits;
  /** From `--setRG`. */
  readonly edits: readonly FieldEdit[];
  readonly droppedIds?: ReadonlySet<ByteString>;
  /** The @RG line of `--defaultRG`. */
  readonly defaultLine?: ByteString;
  readonly declareRG?: boolean;
  readonly keepRG?: boolean;
  readonly ignorePI?: boolean;
  readonly keepLibraries?: boolean;
  readonly namePattern?: string;
}

type EditsById = ReadonlyMap<ByteString, readonly GroupEdit[]>;

const LEFTOVER_REMEDY = 'No read keeps that read group, so add --replaceRG, which removes its line';

/** Completes each input's rule from its @RG lines. The inputs must be given in order. */
export class RuleMaker {
  private readonly collisions: CollidingIds | undefined;
  private readonly withoutLines: string[] = [];
  private readonly idsDropped = new Set<ByteString>();
  private inputs = 0;
  private mainPlatform: ByteString | undefined;

  constructor(private readonly changes: GroupChanges) {
    if (changes.keepRG) this.collisions = new CollidingIds(changes.ignorePI ?? false);
  }

  /** The switch has no default, so that the compiler asks for a case for every new kind of rule. */
  ruleFor({ path, groups, origin = path, sheetRow, idSuffix }: Source, lines: readonly ByteString[]): GroupRule {
    const { edits, keepLibraries } = this.changes;
    this.inputs++;
    switch (groups.kind) {
      case 'named':
        return {
          ...groups,
          edits: idSuffix ? withIdSuffix(edits, idSuffix) : edits,
          libraries: keepLibraries ? librariesOf(lines, path) : undefined,
          oldPlatforms: this.oldPlatformsOf(lines, groups.naming),
        };
      case 'one': {
        const leftovers = groups.leftovers && lines.map((line) => withEdits(line, edits, path, LEFTOVER_REMEDY));
        return {
          ...groups,
          line: withEdits(groups.line, edits, origin),
          leftovers: leftovers && changedLines(lines, this.withFreeIds(leftovers)),
        };
      }
      case 'kept':
        return this.mappingOf(lines, path, sheetRow);
    }
  }

  /** Call this after the last input. It refuses changes that found nothing to change. */
  finish(warn: Warn): void {
    const { groupEdits, edits, declareRG, droppedIds = [] } = this.changes;
    // With --declareRG, an edit may be for an RG tag that has not been read yet.
    if (!declareRG) groupEdits?.refuseUnused('@RG line');
    const unknown = [...droppedIds].filter((id) => !this.idsDropped.has(id)).map((id) => quote(fromByteString(id)));
    if (unknown.length > 0) {
      throw new MergeBamError(
        'INVALID_HEADER',
        `--dropRG: no input has an @RG line with the ID ${fewOf(unknown)}. Use --mode inspect to list the read groups.`,
      );
    }
    if (edits.length === 0 || this.withoutLines.length === 0 || declareRG) return;
    const cause = `There is no @RG line in ${fewOf(this.withoutLines)} on which to set ${edits.map(({ tag }) => tag).join(', ')}`;
    const remedy = String.raw`If the reads have RG tags, add --declareRG. If not, give them a read group with --defaultRG '@RG\tID:x\tSM:y', or one for each file with --list.`;
    if (this.withoutLines.length === this.inputs) throw new MergeBamError('INVALID_HEADER', `${cause}. ${remedy}`);
    warn(`${cause}. ${remedy}`);
  }

  /** The line of `--defaultRG` is edited and dropped as if the input's header had it. */
  private mappingOf(ownLines: readonly ByteString[], file: string, sheetRow: SheetRow | undefined): GroupRule {
    const { groupEdits, edits, droppedIds, defaultLine, declareRG, namePattern } = this.changes;
    const addsDefault = defaultLine !== undefined && !hasDefaultLine(ownLines, defaultLine, edits, file);
    const lines = addsDefault ? [...ownLines, defaultLine] : ownLines;
    if (lines.length === 0) this.withoutLines.push(file);
    const ids = new Set(lines.map(idOf));
    groupEdits?.noteGroups(file, ids);
    const editsById: EditsById = groupEdits?.ofInput(file) ?? new Map();
    const dropped = new Set([...ids].filter((id) => droppedIds?.has(id)));
    for (const id of dropped) this.idsDropped.add(id);

    const kept = lines.filter((line) => !dropped.has(idOf(line)));
    const moves = laneMovesOf(lines, editsById, file);
    const edited = [...kept.map((line) => editedLine(line, editsById)), ...moves.map(({ line }) => line)];
    const results = this.withFreeIds(edited.map((line) => withEdits(withRowFields(line, sheetRow), edits, file)));
    if (sheetRow) requireSampleOfRow(sheetRow, file, kept, results);
    refuseAmbiguity(kept, results, 'ID', file);
    const changed = changedLines(kept, results);
    if (changed.size + dropped.size + moves.length === 0 && !defaultLine && !declareRG) return KEPT;
    return {
      kind: 'mapped',
      file,
      lines: changed,
      droppedIds: dropped,
      laneMoves: moves.map((move, index) => ({ ...move, line: results[kept.length + index] })),
      namePattern,
      defaultGroup: defaultLine === undefined ? undefined : { line: defaultLine, isAdded: addsDefault },
      declaration: declareRG ? { declaredIds: ids, lines: undeclaredLines(ids, editsById), edits } : undefined,
    };
  }

  /** The first input chooses the main platform. Illumina comes last, because its read names usually have a lane. */
  private oldPlatformsOf(
    lines: readonly ByteString[],
    { unknownLane, platform }: LaneNaming,
  ): OldPlatforms | undefined {
    if (unknownLane === undefined || platform !== undefined) return undefined;
    const byId = valuesById(lines, 'PL');
    // Where lines with one ID disagree, the platform of its reads is not known.
    for (const line of lines) if (byId.get(idOf(line)) !== fieldOf(line, 'PL')) byId.delete(idOf(line));
    const platforms = [...byId.values()];
    this.mainPlatform ??= platforms.find((each) => each.toLowerCase() !== USUAL_PLATFORM) ?? platforms.at(0) ?? '';
    return { byId, main: this.mainPlatform };
  }

  private withFreeIds(lines: readonly ByteString[]): readonly ByteString[] {
    return this.collisions?.settle(lines) ?? lines;
  }
}

function withIdSuffix(edits: readonly FieldEdit[], suffix: string): FieldEdit[] {
  const id = edits.findLast(({ tag }) => tag === 'ID')?.value ?? '{ID}';
  return [...edits, { tag: 'ID', value: id + suffix }];
}

function changedLines(before: readonly ByteString[], after: readonly ByteString[]): Map<ByteString, ByteString> {
  return new Map(before.flatMap((line, index) => (line === after[index] ? [] : [[line, after[index]]])));
}

/** Applies the edits that are for the whole read group. */
function editedLine(line: ByteString, editsById: EditsById): ByteString {
  const edits = editsById.get(idOf(line)) ?? [];
  return edits.reduce((edited, { lane, fields }) => (lane === undefined ? withFields(edited, fields) : edited), line);
}

/** The edited lines for IDs that the header lacks, in case reads have them. */
function undeclaredLines(declaredIds: ReadonlySet<ByteString>, editsById: EditsById): Map<ByteString, ByteString> {
  const ids = [...editsById.keys()].filter((id) => !declaredIds.has(id));
  return new Map(ids.map((id) => [id, editedLine(bareLine(id), editsById)]));
}

/** The new read group of a lane starts as a copy of the read group that its reads come from. */
function laneMovesOf(lines: readonly ByteString[], editsById: EditsById, file: string): MappedGroups['laneMoves'] {
  const idsWithLanes = new Set([...editsById].flatMap(([id, edits]) => (edits.some(({ lane }) => lane) ? id : [])));
  const sources = lines.filter((line) => idsWithLanes.has(idOf(line)));
  const edited = sources.map((line) => editedLine(line, editsById));
  for (const tag of ['SM', 'LB', 'PL']) refuseAmbiguity(sources, edited, tag, file);
  const lineOfId = new Map(sources.map((line, index) => [idOf(line), edited[index]] as const).reverse());
  return [...idsWithLanes].flatMap((oldId) => {
    const source = lineOfId.get(oldId) ?? editedLine(bareLine(oldId), editsById);
    const edits = editsById.get(oldId) ?? [];
    return edits.flatMap(({ lane, fields }) => (lane ? { oldId, lane, line: withFields(source, fields) } : []));
  });
}

/** Whether `--defaultRG` names one of the input's own lines. It may then leave out fields, but not contradict them. */
function hasDefaultLine(
  lines: readonly ByteString[],
  defaultLine: ByteString,
  edits: readonly FieldEdit[],
  file: string,
): boolean {
  const id = idOf(defaultLine);
  const own = lines.find((line) => idOf(line) === id);
  if (own === undefined) {
    if (fieldOf(defaultLine, 'SM') || setsSample(edits)) return false;
    refuseOption(`--defaultRG has no SM, and ${file} has no @RG line with the ID ${quoteBytes(id)}. Add an SM field.`);
  }
  const tags = defaultLine.split('\t').map((field) => field.slice(0, 2));
  const tag = tags.slice(1).find((each) => fieldOf(own, each) !== fieldOf(defaultLine, each));
  if (tag === undefined) return true;
  const cause = `${file} already has a read group ${quoteBytes(id)}, and its ${tag} is not the one in --defaultRG`;
  const remedy = 'Choose another ID, or give only the ID to put the reads into that read group.';
  throw new MergeBamError('HEADER_CONFLICT', `${cause}. ${remedy}`);
}

/** An RG tag holds only an ID. So @RG lines that share an ID must give its reads the same value of `tag`. */
function refuseAmbiguity(before: readonly ByteString[], after: readonly ByteString[], tag: string, file: string): void {
  const valueOfId = new Map<ByteString, ByteString>();
  for (const [index, line] of before.entries()) {
    const [id, value] = [idOf(line), fieldOf(after[index], tag) ?? ''];
    const earlier = valueOfId.get(id) ?? value;
    valueOfId.set(id, value);
    if (earlier === value) continue;
    const choice = `the ${tag} ${quoteBytes(earlier)} or ${quoteBytes(value)}`;
    const cause = `${file} has two different @RG lines with the ID ${quoteBytes(id)}, so its reads could get ${choice}`;
    throw new MergeBamError('HEADER_CONFLICT', `${cause}. First make the lines agree; --mode inspect shows how.`);
  }
}

/** In a file with exactly one @RG line, reads without an RG tag are taken to be of that line's library. */
function librariesOf(lines: readonly ByteString[], file: string): Map<ByteString | undefined, ByteString> {
  refuseAmbiguity(lines, lines, 'LB', file);
  const libraries = valuesById(lines, 'LB');
  if (new Set(lines.map(idOf)).size === 1)
    for (const library of [...libraries.values()]) libraries.set(undefined, library);
  return libraries;
}

function valuesById(lines: readonly ByteString[], tag: string): Map<ByteString | undefined, ByteString> {
  return new Map(lines.map((line) => [idOf(line), fieldOf(line, tag) ?? ''] as const).filter(([, value]) => value));
}
