// Chooses the separator and the columns of a table, once, from its first rows.
import { spansOf } from './aligned-cells.js';
import { bestOf, type Heading, headingsOf, isLinedUp } from './header-row.js';
import { beforeNote, Layout } from './layout.js';
import { isSpacing, type Separator, SEPARATORS, type Table, type TableRow } from './table.js';
import type { TableKind } from './table-kind.js';

/** The header is looked for in this many rows, not counting comments. */
const HEADER_ROWS = 50;
const SAMPLE_ROWS = 100;

/** Returns no layout if a required header is missing, and several if the table may be read in several ways. */
export function findLayouts(table: Table, kind: TableKind): Layout[] {
  const rows = table.rows.filter(({ isComment }) => !isComment);
  const sample = rows.slice(0, SAMPLE_ROWS);
  const unnamed = kind.unnamed && layoutWithoutHeader(table, kind, kind.unnamed, rows);
  const firstSound = kind.mixesSeparators
    ? sample.find(({ text }) => unnamed?.isSound(unnamed.read(text).cells))
    : undefined;
  const end = (firstSound ?? rows.at(HEADER_ROWS))?.number ?? Infinity;
  const candidates = table.rows
    .filter(({ number }) => number < end)
    .map((row) => headingsOf(table, kind, row, rowsBelow(row, sample)))
    .filter(({ length }) => length > 0);

  const headers = candidates.filter(([heading]) => !unnamed || isHeader(heading, unnamed));
  const best = bestOf(headers, ([heading]) => rankOf(heading)).at(-1);
  const layouts = best ? best.flatMap(withJoinedNames) : unnamed ? [unnamed] : [];
  const known = candidates.map(([{ layout }]) => layout);
  return withRowNames(layouts.at(0), known, sample) ?? layouts;
}

function rowsBelow(header: TableRow, sample: readonly TableRow[]): TableRow[] {
  return sample.filter(({ number }) => number > header.number);
}

function rankOf(heading: Heading): (number | boolean)[] {
  const { required, names, unknown, row, support } = heading;
  return [required, names.length - unknown > 1, !row.isComment, !isSentence(heading), support];
}

function layoutWithoutHeader(table: Table, kind: TableKind, columns: readonly string[], rows: TableRow[]): Layout {
  const sample = rows.slice(0, SAMPLE_ROWS);
  const scores = SEPARATORS.map((separator) => {
    const layout = new Layout(table, kind, { separator, columns });
    return sample.filter(({ text }) => layout.fits(table.cells(text, separator))).length;
  });
  const most = Math.max(...scores);
  const separator =
    most > 0
      ? SEPARATORS[scores.indexOf(most)]
      : (SEPARATORS.find((each) => table.cells(sample.at(-1)?.text ?? '', each).length > 1) ?? '\t');
  // With no names to line up with, a row that has every cell shows where the columns are.
  const spansIn = ({ text }: TableRow): ReturnType<typeof beforeNote> =>
    beforeNote(spansOf(text, separator === 'blanks' ? separator : 'gaps'));
  const isFull = (row: TableRow): boolean =>
    !row.text.includes('\t') && row.text.includes('  ') && spansIn(row).length === columns.length;
  const full = kind.mixesSeparators ? rows.find(isFull) : undefined;
  return new Layout(table, kind, { separator, columns, spans: full && spansIn(full) });
}

/** Such as "from Ensembl to UCSC": single spaces, and other words around the names of the required columns. */
function isSentence({ layout, row, names, unknown, required }: Heading): boolean {
  const hasSingleSpaces = layout.shape.spans !== undefined && !/["\t]| {2}/.test(row.text.replace(/^[\s#]+|\s+$/g, ''));
  return hasSingleSpaces && names.length > 2 && unknown > 0 && names.length - unknown === required;
}

/** Where the header is optional, a title or a comment may contain the names of columns by chance. */
function isHeader(heading: Heading, unnamed: Layout): boolean {
  const { layout, row, below, names } = heading;
  const fitsSome = (each: Layout): boolean => below.some(({ text }) => each.fits(each.read(text).cells));
  if (heading.required < layout.kind.required.length) return !row.isComment && names.length > 1 && !fitsSome(unnamed);
  if (!isSentence(heading)) return !row.isComment || fitsSome(layout);
  if (row.isComment || !fitsSome(layout)) return false;
  const { text } = below[0];
  const hasItsShape = !text.includes('  ') || spansOf(text).length === names.length || isLinedUp(heading);
  return (hasItsShape && !/[\t,;]/.test(text)) || !fitsSome(unnamed);
}

/** If every row is short, an unknown word between single spaces may be the rest of a name such as `File name`. */
function withJoinedNames({ layout, row, names, below }: Heading): Layout[] {
  const { table, kind, shape } = layout;
  const { spans, columns } = shape;
  const widest = Math.max(...below.map(({ text }) => layout.read(text).cells.length));
  const isRest = (index: number): boolean =>
    index > 0 && index < widest && !columns[index] && spans?.[index].gap === 1 && columns.slice(index).some(Boolean);
  if (!spans || widest >= names.length || row.text.includes('"') || !names.some((_, index) => isRest(index)))
    return [layout];
  const kept = <Item>(items: readonly Item[]): Item[] => items.filter((_, index) => !isRest(index));
  const joined = { ...shape, columns: kept(columns), spans: kept(spans), header: { row, names: kept(names) } };
  return [layout, new Layout(table, kind, joined)];
}

/**
 * R and pandas write the number of each row before its cells. The header has an empty name for that column, or, from
 * R's write.table, no name. Undefined if the table has no such column.
 */
function withRowNames(plain: Layout | undefined, known: Layout[], sample: TableRow[]): Layout[] | undefined {
  if (!plain) return undefined;
  const { table, kind } = plain;
  const start = sample.findLastIndex(({ text }) => !/^"?\d+"?[\s,;]/.test(text));
  const [row, below] = [sample[start], sample.slice(start + 1)];
  if (start < 0 || below.length === 0) return undefined;
  const own = known.find(({ shape }) => shape.header?.row === row);
  if (plain.shape.header && !own) return undefined;

  for (const separator of own ? [own.shape.separator] : SEPARATORS) {
    const { names, isCertain } = namesAfterRowNames(table, row, below, separator) ?? {};
    if (!names || names.length < kind.required.length) continue;
    const named = kind.columnsOf(names);
    const isNamed = kind.required.every((column) => named.includes(column));
    const columns = [undefined, ...(isNamed ? named : (kind.unnamed ?? named))];
    const spacing = isSpacing(separator) ? 'blanks' : separator;
    const layout = new Layout(table, kind, { separator: spacing, columns, header: { row, names: ['', ...names] } });
    const [isSound, isPlainSound] = [layout, plain].map((each) =>
      below.every(({ text }) => each.isSound(each.read(text).cells)),
    );
    if (isCertain && below.some(({ text }) => layout.fits(layout.read(text).cells))) return [layout];
    const counts = below.every(({ text }, index) => parseInt(text) === index + 1);
    if (isSound && own && counts) return isPlainSound ? [plain, layout] : [layout];
  }
  return undefined;
}

function namesAfterRowNames(
  table: Table,
  header: TableRow,
  below: readonly TableRow[],
  separator: Separator,
): { names: string[]; isCertain: boolean } | undefined {
  const cells = table.split(header.text, separator);
  const hasEmptyName = cells[0] === '';
  const names = hasEmptyName ? cells.slice(1) : cells;
  const rows = below.map(({ text }) => table.split(text, separator));
  const areNumbered = new Set(rows.map(([number]) => number)).size === rows.length && /^\d+$/.test(rows[0][0]);
  if (!areNumbered || rows.some(({ length }) => length !== names.length + 1)) return undefined;
  // write.table quotes its row names, and print indents its header.
  const isMarked = [header, ...below].every(({ text }) => text.startsWith('"')) || header.text.startsWith('  ');
  return { names, isCertain: hasEmptyName || isMarked };
}
