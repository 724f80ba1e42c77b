import { nearestName, quote } from '../../base/support/wording.js';
import { SEPARATORS, type Separator, type Table, type TableRow } from '../../formats/tables/table.js';
import { checkedField, GROUP_FIELDS } from './group-fields.js';

/** Words that people write for a column, to suggest its name. */
const LONG_NAMES: Record<string, string | undefined> = {
  ...{ FILE: 'BAM', PATH: 'BAM', READGROUP: 'ID', RG: 'ID', SAMPLE: 'SM', LIBRARY: 'LB', LIB: 'LB' },
  ...{ DESCRIPTION: 'DS', UNIT: 'PU', CENTRE: 'CN', CENTER: 'CN', DATE: 'DT', PLATFORM: 'PL', BARCODE: 'BC' },
  ...{ OLDID: 'OLD', NEW: 'ID', NEWID: 'ID' },
};

/** A table whose first row names its columns: some of its own, and any of the @RG fields. */
export interface Layout {
  readonly own: readonly string[];
  readonly required: readonly string[];
  /** Says what a row would have been about, if it holds data. For rows that are passed over. */
  subjectOf(cell: Cells): string | undefined;
}

/** A row's cell by the name of its column, or the empty string. */
export type Cells = (column: string) => string;

export interface NamedRow {
  /** Its line in the file, from 1. */
  readonly row: number;
  readonly cell: Cells;
}

interface Heading {
  readonly row: TableRow;
  readonly separator: Separator;
  readonly columns: readonly string[];
}

/** The rows below the column names, one at a time so that problems reach the table in their order. */
export function* namedRows(table: Table, layout: Layout): Generator<NamedRow> {
  const heading = findHeading(table, layout);
  if (!heading) return;
  const { separator, columns } = heading;
  for (const { number: row, text, isComment } of table.rows) {
    const cells = table.cells(text, separator);
    const cell: Cells = (column) => cells[columns.indexOf(column)] ?? '';
    if (isComment || row <= heading.row.number) {
      // A row that is passed over without a word would lose a file's reads.
      const subject = row === heading.row.number ? undefined : layout.subjectOf(cell);
      if (subject && isComment) table.warn(row, `it starts with #, so ${quote(subject)} is left out.`);
      else if (subject) table.refuse(row, 'it names a file, but stands above the column names. Move it below them.');
    } else if (cells.length > columns.length) {
      const cause = `it has ${cells.length} cells under ${columns.length} column names`;
      table.refuse(row, `${cause}. Name every column, and quote a value that holds the separator.`);
    } else {
      for (const column of layout.required) {
        if (columns.includes(column) && !cell(column)) table.refuse(row, `its ${column} cell is empty. Fill it in.`);
      }
      yield { row, cell };
    }
  }
}

/** The @RG fields that a row fills, as the header should have them. */
export function fieldsOfRow(table: Table, { row, cell }: NamedRow): Record<string, string> {
  const remarks = { refuse: table.refuse.bind(table, row), warn: table.warn.bind(table, row) };
  return Object.fromEntries(GROUP_FIELDS.filter(cell).map((tag) => [tag, checkedField(tag, cell(tag), remarks)]));
}

function columnName(cell: string): string {
  return cell.toUpperCase().replace(/[\s#*_]/g, '');
}

function findHeading(table: Table, layout: Layout): Heading | undefined {
  const { required } = layout;
  const mentionsOne = new RegExp(required.join('|'), 'i');
  const candidates = [false, true].flatMap((isComment) =>
    table.rows.filter((row) => row.isComment === isComment && mentionsOne.test(row.text)),
  );
  for (let fewestRequired = required.length; fewestRequired > 0; fewestRequired--) {
    for (const row of candidates) {
      for (const separator of SEPARATORS) {
        const cells = table.cells(row.text, separator);
        const columns = cells.map(columnName);
        if (required.filter((name) => columns.includes(name)).length < fewestRequired) continue;
        checkColumns(table, row.number, cells, layout);
        return { row, separator, columns };
      }
    }
  }
  const names = new Intl.ListFormat('en-GB').format(required);
  table.refuse(table.rows.at(0)?.number ?? 1, `no row names the columns. Start with one that has ${names}.`);
  return undefined;
}

function checkColumns(table: Table, row: number, cells: readonly string[], { own, required }: Layout): void {
  const known = [...own, ...GROUP_FIELDS];
  const columns = cells.map(columnName);
  const unused = known.filter((name) => !columns.includes(name));
  const meant = columns.map((name) => (known.includes(name) ? undefined : nearColumn(name, unused)));
  columns.forEach((name, index) => {
    if (name && !known.includes(name)) {
      const hint = meant[index] ? ` Did you mean ${meant[index]}?` : '';
      table.warn(row, `the column ${quote(cells[index])} is unknown, and adds nothing to the @RG line.${hint}`);
    } else if (name && columns.indexOf(name) < index) {
      table.refuse(row, `the column ${name} is repeated, so its value is ambiguous. Remove one.`);
    }
  });
  for (const name of required.filter((each) => unused.includes(each))) {
    const remedy = meant.includes(name) ? `Rename ${quote(cells[meant.indexOf(name)])} to ${name}.` : 'Add it.';
    table.refuse(row, `the required column ${name} is missing. ${remedy}`);
  }
}

function nearColumn(name: string, unused: readonly string[]): string | undefined {
  const word = nearestName(
    name,
    Object.keys(LONG_NAMES).filter((long) => long.length > 2 || long === name),
  );
  return (
    unused.find((column) => column === LONG_NAMES[word ?? ''] || `RG${column}` === name) ?? nearestName(name, unused)
  );
}
