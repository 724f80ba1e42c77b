// The one reader of tables with columns: lists, configs, edit tables, contig tables and BED files.
import { quote } from '../../base/support/wording.js';
import { findLayouts } from './find-layout.js';
import type { Layout, Reading } from './layout.js';
import type { Separator, Table, TableRow } from './table.js';
import type { NamedRow, TableKind } from './table-kind.js';

const SEPARATOR_NAMES: Record<Separator, string> = {
  '\t': 'tabs',
  ',': 'commas',
  ';': 'semicolons',
  gaps: 'white space',
  blanks: 'white space',
};

/** The table's layout. If it has none that can be used, the reason is among the table's problems. */
export function layoutOf(table: Table, kind: TableKind): Layout | undefined {
  const [layout, ...rivals] = findLayouts(table, kind) as (Layout | undefined)[];
  if (!layout) {
    const names = new Intl.ListFormat('en-GB').format(kind.required);
    table.refuse(table.rows.at(0)?.number ?? 1, `no row names the columns. Start with a header row that has ${names}.`);
    return undefined;
  }
  if (rivals.some((rival) => rival && refusesDifference(layout, rival))) return undefined;
  checkColumns(layout);
  table.notes.push(describeLayout(layout));
  return layout;
}

/** Yields one row at a time, so that problems are reported in row order. A row that is refused is left out. */
export function* namedRows(layout: Layout | undefined): Generator<NamedRow> {
  if (!layout) return;
  const { table, kind, shape } = layout;
  const headerRow = shape.header?.row.number ?? 0;
  let hasBegun = false;
  for (const { number: row, text, isComment } of table.rows) {
    const isSkipped = isComment || (row < headerRow && !kind.readsAboveHeader);
    if (row === headerRow || (isSkipped && !kind.onSkipped)) continue;
    const reading = layout.read(text);
    const named: NamedRow = { row, text, cells: reading.cells, cell: layout.byColumn(reading.cells) };
    if (isSkipped) {
      kind.onSkipped?.(named, isComment);
      continue;
    }
    const problem = problemOf(layout, text, reading);
    hasBegun ||= !problem && layout.fits(reading.cells);
    if (!hasBegun && kind.skipsAsTitle?.(named, problem)) continue;
    if (problem) {
      table.refuse(row, problem);
      continue;
    }
    for (const column of kind.allowsEmptyCells ? [] : kind.required)
      if (shape.columns.includes(column) && !named.cell(column))
        table.refuse(row, `its ${column} cell is empty. Fill it in.`);
    yield named;
  }
}

function problemOf(layout: Layout, text: string, { cells, rival }: Reading): string | undefined {
  const { separator, columns, header } = layout.shape;
  if (rival) return ambiguity(describeRow(layout, cells), describeRow(layout, rival));
  const values = layout.values(cells);
  // Tabs that line a table up on the screen give the header more empty cells than a row with longer values.
  const hasUnnamedValue = header?.names.some((name, index) => index > 0 && !name && values[index]);
  if (hasUnnamedValue && separator === '\t' && text.split('\t').length < columns.length)
    return 'it has a value in a column that has no name. Put exactly one tab between cells.';
  if (values.length <= columns.length) return undefined;
  const quoting = 'and quote a value that contains the separator';
  const naming = layout.kind.columnsOf(layout.kind.columns).length > 0 ? ' or add a row of column names' : '';
  return header
    ? `it has ${values.length} cells under ${header.names.length} column names. Name every column, ${quoting}.`
    : `it has ${values.length} cells, but the columns are ${columns.join(', ')}. Remove the others${naming}, ${quoting}.`;
}

function ambiguity(one: string, other: string): string {
  const both = one === other ? '' : ` It may be read as ${one}, or as ${other}.`;
  const remedy =
    'Name every column and put one tab between all cells, or line the cells up exactly and put quotes around a name or value that contains a space';
  return `it is not clear which column each value belongs to.${both} ${remedy}.`;
}

function describeRow(layout: Layout, cells: readonly string[]): string {
  const cell = layout.byColumn(cells);
  return `(${layout.kind.columns.flatMap((column) => (cell(column) ? `${column} ${quote(cell(column))}` : [])).join(', ')})`;
}

/** Refuses the first row to which two layouts give different values. Returns whether there is one. */
function refusesDifference(layout: Layout, rival: Layout): boolean {
  const { table, shape } = layout;
  const readings = ({ text }: TableRow): string[] =>
    [layout, rival].map((each) => describeRow(each, each.read(text).cells));
  const headerRow = (shape.header ?? rival.shape.header)?.row.number ?? 0;
  const row = table.rows.find((each) => !each.isComment && each.number > headerRow && new Set(readings(each)).size > 1);
  if (row) table.refuse(row.number, ambiguity(readings(row)[0], readings(row)[1]));
  return row !== undefined;
}

/** Reports unknown, repeated and missing columns. */
function checkColumns({ table, kind, shape: { header, columns } }: Layout): void {
  if (!header) return;
  const { names, row } = header;
  const unused = kind.columns.filter((column) => !columns.slice(0, names.length).includes(column));
  const meant = names.map((name, index) => (columns[index] ? undefined : kind.nearColumn?.(name, unused)));
  names.forEach((name, index) => {
    const column = columns[index];
    if (column && columns.indexOf(column) < index) {
      const both = `${quote(names[columns.indexOf(column)])} and ${quote(name)} both give the ${column}`;
      table.refuse(row.number, `the column ${column} is repeated: ${both}. Remove one.`);
    } else if (!column && name && kind.nearColumn) {
      const hint = meant[index] ? `Did you mean ${meant[index]}?` : `The known columns are ${kind.columns.join(', ')}.`;
      table.warn(row.number, `the column ${quote(name)} is unknown, and is ignored. ${hint}`);
    }
  });
  for (const column of kind.required.filter((each) => !columns.includes(each))) {
    const remedy = meant.includes(column) ? `Rename ${quote(names[meant.indexOf(column)])} to ${column}.` : 'Add it.';
    table.refuse(row.number, `the required column ${column} is missing. ${remedy}`);
  }
}

function describeLayout({ table, shape: { separator, columns, header } }: Layout): string {
  const uses = columns.map((column, index) => {
    const name = header?.names.at(index);
    return `${index + 1}${name ? ` (${quote(name)})` : ''} is ${column ?? 'ignored'}`;
  });
  return `The columns of ${table.name} are separated by ${SEPARATOR_NAMES[separator]}: ${uses.join(', ')}`;
}
