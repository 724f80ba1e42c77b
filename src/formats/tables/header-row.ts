// Reads one row of a table as the names of its columns.
import { isUnderName, spansOf } from './aligned-cells.js';
import { Layout, textsOf } from './layout.js';
import { isSpacing, type Separator, type Spacing, type Table, type TableRow } from './table.js';
import type { TableKind } from './table-kind.js';

export interface Heading {
  readonly layout: Layout;
  readonly row: TableRow;
  readonly names: readonly string[];
  /** The first rows below it. */
  readonly below: readonly TableRow[];
  /** The number of required columns that it names. */
  readonly required: number;
  /** The number of names that are unknown or repeated. */
  readonly unknown: number;
  /** Rises with each row below that fits, and falls with each that does not. */
  readonly support: number;
}

/** Where two ways to split a header are equally good, the earlier is taken. */
const PREFERENCE: readonly Separator[] = ['\t', ',', ';', 'blanks', 'gaps'];

/** The best ways to read `row` as column names. There are several only if nothing decides between them. */
export function headingsOf(table: Table, kind: TableKind, row: TableRow, below: readonly TableRow[]): Heading[] {
  const all = PREFERENCE.map((separator) => headingOf(table, kind, row, separator, below));
  const best = bestOf(
    all.filter((heading) => heading.required > 0 && verdictOn(heading, all) !== 'one name'),
    (each) => [
      each.required,
      each.support,
      isLinedUp(each),
      fullRows(each),
      -each.unknown,
      each.names.length - each.unknown,
    ],
  );
  const [first] = best;
  const [tabs] = all;
  if (best.length === 0) return [];
  const mixed = all.find(
    (each) => each.required === first.required && each.support === first.support && verdictOn(each, all) === 'either',
  );
  if (mixed) return tabs.required < mixed.required ? [mixed] : [mixed, tabs];
  if (verdictOn(first, all) === 'doubtful') {
    const isAsGood = tabs.required === first.required && tabs.support >= first.support;
    return isAsGood && !tabs.names.some((name) => name.includes('  ')) ? [tabs] : [first, tabs];
  }
  return best.filter((each) => each === first || each.names.length !== first.names.length);
}

/** The items with the highest rank. Ranks are compared by their first number, then by their second, and so on. */
export function bestOf<Item>(items: readonly Item[], rankOf: (item: Item) => readonly (number | boolean)[]): Item[] {
  const compare = (a: Item, b: Item): number => {
    const [first, second] = [rankOf(a), rankOf(b)];
    return first.map((value, index) => Number(second[index]) - Number(value)).find(Boolean) ?? 0;
  };
  const sorted = items.toSorted(compare);
  return sorted.filter((item) => compare(item, sorted[0]) === 0);
}

/** Whether spaces put every cell exactly under a name. */
export function isLinedUp({ layout, below }: Heading): boolean {
  const { separator, spans = [] } = layout.shape;
  const isUnderNames = (text: string, spacing: Spacing): boolean =>
    !text.includes('\t') && spansOf(text, spacing).every((cell) => isUnderName(cell, spans));
  return isSpacing(separator) && below.every(({ text }) => isUnderNames(text, separator));
}

/** The number of rows that have a fitting value for every name, when they are split as the header is. */
function fullRows({ layout, names, below }: Heading): number {
  const rows = below.map(({ text }) => layout.table.cells(text, layout.shape.separator));
  return rows.filter((cells) => cells.length === names.length && layout.fits(cells)).length;
}

function headingOf(
  table: Table,
  kind: TableKind,
  row: TableRow,
  separator: Separator,
  below: readonly TableRow[],
): Heading {
  // A space in place of the # keeps the names above their columns. `#BAM` starts where its column does.
  const text = row.text.replace(/^(\s*"?\s*)#/, '$1 ');
  const spans = isSpacing(separator) ? spansOf(/^\s*#\S/.test(row.text) ? row.text : text, separator) : undefined;
  const names = spans
    ? textsOf(spans).map((name, index) => (index === 0 ? name.replace(/^#/, '') : name))
    : table.cells(text, separator);
  const columns = kind.columnsOf(names);
  const required = kind.required.filter((column) => columns.includes(column)).length;
  const layout = new Layout(table, kind, { separator, columns, header: { row, names }, spans });
  const unknown = names.filter((name, index) => name && (!columns[index] || columns.indexOf(columns[index]) < index));
  const isRow = (cells: readonly string[]): boolean =>
    layout.fits(cells) && !kind.required.every((column) => kind.columnsOf(cells).includes(column));
  const support = (required > 0 ? below : []).reduce(
    (sum, { text }) => sum + (isRow(layout.read(text).cells) ? 2 : -1),
    0,
  );
  return { layout, row, names, below, required, unknown: unknown.length, support };
}

/**
 * In a table with tabs, commas or semicolons, a space is part of a name, as in `Library type`. The exception is a header
 * that mixes tabs and spaces, as bamUtil allows, and the first row must then bear that out.
 */
function verdictOn(heading: Heading, all: readonly Heading[]): 'sure' | 'either' | 'doubtful' | 'one name' {
  const { layout, row, names, below } = heading;
  const { table, kind, shape } = layout;
  const { separator } = shape;
  if (!isSpacing(separator)) return 'sure';
  const first = below.at(0)?.text ?? '';
  const [tabs, commas, semicolons] = all;
  const isDelimited = (each: Heading): boolean =>
    each.required > 0 && each.names.length > 1 && first.includes(each.layout.shape.separator);
  if ([commas, semicolons].some(isDelimited)) return 'one name';
  if (!row.text.trim().includes('\t') || !first.trim().includes('\t')) return 'sure';

  const partsOf = (text: string, outer: Separator, inner: Spacing): string[][] =>
    table.cells(text, outer).map((cell) => (text.includes(`"${cell}"`) ? [cell] : table.cells(cell, inner)));
  const text = row.text.replace(/^\s*#/, '');
  const [nameParts, valueParts] = [partsOf(text, '\t', separator), partsOf(first, '\t', 'blanks')];
  // Such as `Old ID`, whose words are names too. The names of a config's columns are too free to be trusted like this.
  const areWholeNames = !kind.mixesSeparators && tabs.unknown === 0 && tabs.required === kind.required.length;
  if (areWholeNames || nameParts.every(({ length }) => length < 2))
    return below.every((each) => each.text.includes('\t')) ? 'one name' : 'sure';
  const hasMoreValues = valueParts.length > nameParts.length;
  const isShifted = valueParts.slice(0, -1).some((parts, at) => Math.max(parts.length, 1) < nameParts[at]?.length);
  const areKnown = (parts: readonly string[]): boolean =>
    parts.length < 2 || parts.every((name) => shape.columns[names.indexOf(name)]);
  if (isShifted && !hasMoreValues) {
    // The tabs of the row are in other places than those of the header, but each word may still have its own column.
    const known = shape.columns.slice(0, names.length).filter(Boolean);
    const hasOwnColumns = nameParts.every(areKnown) && new Set(known).size === known.length;
    const hasAllWords = below.every((each) => table.cells(each.text, 'blanks').length === names.length);
    return hasOwnColumns && hasAllWords ? 'either' : 'one name';
  }

  if (nameParts.every(areKnown) || (hasMoreValues && tabs.required < kind.required.length)) return 'sure';
  if (
    !below.every((each) =>
      [separator, 'blanks' as const].some((way) => table.cells(each.text, way).length === names.length),
    )
  )
    return 'one name';
  return separator === 'gaps' || partsOf(text, 'gaps', 'blanks').every(areKnown) ? 'sure' : 'doubtful';
}
