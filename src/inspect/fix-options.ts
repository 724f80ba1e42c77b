// Turns the planned read groups of a file into the options that give them.
import { type Fields, isPlainValue, type PlannedGroup } from './planned-groups.js';
import type { FileScan } from './scan-file.js';

/** The fields that flowcell-lane mode writes. It would lose any other. */
const LANE_MODE_FIELDS = ['ID', 'SM', 'LB', 'PL', 'PU', 'CN'];

/** Besides a constant, the values of `--setRG` that are tried. Each refers only to its own field or an earlier one. */
const TEMPLATES: Record<string, (first: Edit) => string[]> = {
  ID: ({ before, after }) => [`{ID}${after.ID.slice(before.ID.length)}`],
  SM: () => ['{ID}'],
  LB: () => ['{ID}_1', '{SM}_1'],
  PL: () => [],
  PU: () => ['{PU}.{ID}'],
};

/** An @RG line as it is before `--changeRG`, and as it should be after it. */
interface Edit {
  readonly group: PlannedGroup;
  readonly before: Fields;
  readonly after: Fields;
}

export function fixOptions(groups: readonly PlannedGroup[], scan: FileScan, namePattern: string | undefined): string[] {
  const pattern = namePattern === undefined ? [] : option('--namePattern', namePattern);
  if (suitsLaneMode(groups, scan)) return [...laneModeOptions(groups[0]), ...pattern];
  const splits = groups.some(({ lanes }) => lanes.size > 0);
  const edits = groups.map((group): Edit => ({ group, before: lineBefore(group), after: { ...group.fields } }));
  const ungrouped = edits.find(({ group }) => group.oldId === undefined);
  // This comes first, because it removes from `edits` what it covers.
  const forAllLines = splits ? [] : takeCommonEdits(edits);
  return [
    ...(ungrouped ? ['--defaultRG', defaultGroupText(ungrouped)] : []),
    ...(groups.some(({ oldId, oldFields }) => oldId !== undefined && !oldFields) ? ['--declareRG'] : []),
    ...edits.flatMap((edit) => changesOf(edit, scan)).flatMap((text) => ['--changeRG', text]),
    ...forAllLines.flatMap((text) => ['--setRG', text]),
    ...droppedIds(edits, scan).flatMap((id) => option('--dropRG', id)),
    ...(splits ? pattern : []),
  ];
}

/** Flowcell-lane mode ignores the old read groups, so it is safe only if all reads have the same one, or none. */
function suitsLaneMode(groups: readonly PlannedGroup[], { conflictingLines }: FileScan): boolean {
  if (groups.length !== 1 || conflictingLines.size > 0) return false;
  const [{ oldId, counts, fields, lanes }] = groups;
  return (
    (oldId === undefined || lanes.size > 0) &&
    counts.every(({ readGroup, flowcell }) => readGroup !== '' && flowcell) &&
    [...lanes.values()].every(({ PL, SM }) => PL === fields.PL && SM === fields.SM) &&
    // A value that is not valid UTF-8 cannot be written on a command line.
    Object.entries(fields).every(([tag, value]) => LANE_MODE_FIELDS.includes(tag) && !value?.includes('\ufffd'))
  );
}

function laneModeOptions({ oldFields, fields: { SM = '', LB = '', PL = '', CN } }: PlannedGroup): string[] {
  return [
    ...['--mode', 'flowcell-lane', ...option('--sample', SM)],
    ...(oldFields?.LB ? ['--keepLibraries'] : ['--library', LB.slice(SM.length + 1)]),
    ...option('--platform', PL),
    ...(CN ? option('--centre', CN) : []),
  ];
}

/** A value that starts with a dash is joined to its flag, so that it cannot be read as another option. */
function option(flag: string, value: string): string[] {
  return value.startsWith('-') ? [`${flag}=${value}`] : [flag, value];
}

/** Whether reads without a read group join the only @RG line of the header. */
function joinsOldLine({ oldId, oldFields }: PlannedGroup): boolean {
  return oldId === undefined && oldFields !== undefined && isPlainValue(oldFields.ID);
}

function lineBefore(group: PlannedGroup): Fields {
  const { oldId, oldFields, fields } = group;
  if (oldId !== undefined) return oldFields ?? { ID: oldId };
  if (oldFields && joinsOldLine(group)) return oldFields;
  // A value that --defaultRG would not take as it is follows in a --changeRG.
  const plain = (value = ''): string | undefined => (isPlainValue(value) ? value : undefined);
  return { ID: fields.ID, SM: plain(fields.SM) ?? fields.ID, LB: plain(fields.LB), PL: plain(fields.PL) };
}

function defaultGroupText({ group, before }: Edit): string {
  return fieldsText(Object.entries(joinsOldLine(group) ? { ID: before.ID } : before));
}

/** Finds the changes that one `--setRG` can make to every line, and removes them from the edits. */
function takeCommonEdits(edits: readonly Edit[]): string[] {
  return Object.entries(TEMPLATES).flatMap(([tag, templatesFor]) => {
    if (edits.every(({ before, after }) => before[tag] === after[tag])) return [];
    const constant = edits[0].after[tag] ?? '';
    const fits = (template: string): boolean =>
      edits.every(({ before, after }) => {
        const line: Fields = { ...after, [tag]: before[tag] };
        return template.replace(/\{(..)\}/g, (_, own: string) => line[own] ?? '\t') === after[tag];
      });
    const isUsable = (template: string): boolean => isPlainValue(template.replace(/\{[A-Z]{2}\}/g, 'x'));
    const template = [...(isPlainValue(constant) ? [constant] : []), ...templatesFor(edits[0]).filter(isUsable)].find(
      fits,
    );
    if (template === undefined) return [];
    for (const { before, after } of edits) after[tag] = before[tag];
    return `${tag}:${template}`;
  });
}

/** The values of `--changeRG` for one read group and its lanes. Different lines with one ID are given every field. */
function changesOf({ group, before, after }: Edit, { conflictingLines }: FileScan): string[] {
  const old: [string, string] = ['OLD', before.ID];
  const own = differences(conflictingLines.has(before.ID) ? { ID: before.ID } : before, after);
  return [
    ...(own.length > 0 ? [fieldsText([old, ...own])] : []),
    ...[...group.lanes].map(([unit, fields]) => fieldsText([old, ['LANE', unit], ...differences(after, fields)])),
  ];
}

function differences(before: Fields, after: Fields): [string, string | undefined][] {
  return Object.entries(after).filter(([tag, value]) => value !== undefined && value !== before[tag]);
}

function fieldsText(fields: readonly (readonly [string, string | undefined])[]): string {
  return fields
    .flatMap(([tag, value]) => (value === undefined ? [] : `${tag}:${value.replaceAll('\\', '\\\\')}`))
    .join('\\t');
}

/** The lines that no read will have, including a line of `--defaultRG` whose reads all move to their lanes. */
function droppedIds(edits: readonly Edit[], { file }: FileScan): string[] {
  const used = new Set(edits.filter(({ group }) => group.keepsReads).map(({ before }) => before.ID));
  const declared = file.readGroups.filter(({ fields }) => fields).map(({ id }) => id);
  const defaults = edits.filter(({ group }) => group.oldId === undefined).map(({ before }) => before.ID);
  return [...new Set([...declared, ...defaults])].filter((id) => !used.has(id));
}
