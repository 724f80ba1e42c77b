import { nearestName, quote } from '../../base/support/wording.js';
import { AMBIGUOUS_ROW, placeCells, spansOf } from '../../formats/tables/aligned-cells.js';
import { SEPARATORS, type Separator, type Table, type TableRow } from '../../formats/tables/table.js';
import { checkedField, GROUP_FIELDS } from './group-fields.js';

/** Words that people use for columns, and the column name to suggest for each. */
const LONG_NAMES: Record<string, string | undefined> = {
  ...{ FILE: 'BAM', BAMFILE: 'BAM', PATH: 'BAM', READGROUP: 'ID', RG: 'ID', SAMPLE: 'SM', LIBRARY: 'LB', LIB: 'LB' },
  ...{ DESCRIPTION: 'DS', UNIT: 'PU', CENTRE: 'CN', CENTER: 'CN', DATE: 'DT', PLATFORM: 'PL', BARCODE: 'BC' },
  ...{ NEW: 'ID', NEWID: 'ID' },
};

/** The columns of a table with a header row. Besides its `own` columns, it may have any @RG field. */
export interface Layout {
  readonly own: readonly string[];
  readonly required: readonly string[];
  /** Other names for columns, in capitals and without spaces. */
  readonly synonyms?: Readonly<Record<string, string>>;
  /** For a row that is skipped: the file that it names, if any. */
  subjectOf(cell: Cells): string | undefined;
}

/** A row's cell by the name of its column, or the empty string. */
export type Cells = (column: string) => string;

export interface NamedRow {
  /** Its line number in the file, starting at 1. */
  readonly row: number;
  readonly cell: Cells;
}

interface Heading {
  readonly row: TableRow;
  readonly separator: Separator;
  readonly columns: readonly string[];
}

/** Yields the rows below the header row one at a time, so that problems are reported in row order. */
export function* namedRows(table: Table, layout: Layout): Generator<NamedRow> {
  const heading = findHeading(table, layout);
  if (!heading) return;
  const { separator, columns } = heading;
  const names = separator === ' ' ? spansOf(heading.row.text) : undefined;
  for (const { number: row, text, isComment } of table.rows) {
    const placed = names ? placeCells(spansOf(text), names) : table.cells(text, separator);
    const cells = placed ?? table.cells(text, separator);
    const cell: Cells = (column) => cells[columns.indexOf(column)] ?? '';
    if (isComment || row <= heading.row.number) {
      // Skipping such a row silently would lose a file's reads.
      const subject = row === heading.row.number ? undefined : layout.subjectOf(cell);
      if (subject && isComment) table.warn(row, `it starts with #, so ${quote(subject)} is left out.`);
      else if (subject) table.refuse(row, 'it names a file, but is above the column names. Move it below them.');
    } else if (!placed) {
      table.refuse(row, AMBIGUOUS_ROW);
    } else if (separator === '\t' && isLinedUpWithTabs(text, cells, columns)) {
      table.refuse(row, 'it has a value in a column that has no name. Put exactly one tab between cells.');
    } else if (cells.length > columns.length) {
      const cause = `it has ${cells.length} cells under ${columns.length} column names`;
      table.refuse(row, `${cause}. Name every column, and quote a value that contains the separator.`);
    } else {
      for (const column of layout.required) {
        if (columns.includes(column) && !cell(column)) table.refuse(row, `its ${column} cell is empty. Fill it in.`);
      }
      yield { row, cell };
    }
  }
}

/** The @RG fields that a row gives, in the form that SAM requires. */
export function fieldsOfRow(table: Table, { row, cell }: NamedRow): Record<string, string> {
  const remarks = { refuse: table.refuse.bind(table, row), warn: table.warn.bind(table, row) };
  return Object.fromEntries(GROUP_FIELDS.filter(cell).map((tag) => [tag, checkedField(tag, cell(tag), remarks)]));
}

function columnsOf(cells: readonly string[], { synonyms }: Layout): string[] {
  return cells.map((cell) => cell.toUpperCase().replace(/[\s#*_]/g, '')).map((name) => synonyms?.[name] ?? name);
}

/** Scores a possible header row: a point for each required column, and one for having several known columns. */
function likenessOf(columns: readonly string[], { own, required }: Layout): number {
  const points = required.filter((name) => columns.includes(name)).length;
  const known = [...own, ...GROUP_FIELDS].filter((name) => columns.includes(name));
  return points > 0 && known.length > 1 ? points + 1 : points;
}

/** Whether a name such as `BAM file` is above a single word. Read as two columns, it would shift every value. */
function hasSpacedName(table: Table, heading: TableRow): boolean {
  const below = table.rows.find(({ number, isComment }) => number > heading.number && !isComment);
  const [names, values] = [heading.text, below?.text ?? ''].map((text) =>
    table.cells(text, '\t').map((cell) => cell.split(/ +/).length),
  );
  return values.length <= names.length && values.slice(0, -1).some((words, column) => words < names[column]);
}

function findHeading(table: Table, layout: Layout): Heading | undefined {
  const { required } = layout;
  const mentionsOne = new RegExp(required.join('|'), 'i');
  const candidates = [false, true].flatMap((isComment) =>
    table.rows.filter((row) => row.isComment === isComment && mentionsOne.test(row.text)),
  );
  for (let likeness = required.length + 1; likeness > 0; likeness--) {
    for (const row of candidates) {
      for (const separator of SEPARATORS) {
        const cells = table.cells(row.text, separator);
        const columns = columnsOf(cells, layout);
        if (likenessOf(columns, layout) < likeness || (separator === ' ' && hasSpacedName(table, row))) continue;
        checkColumns(table, row.number, cells, layout);
        return { row, separator, columns };
      }
    }
  }
  const names = new Intl.ListFormat('en-GB').format(required);
  table.refuse(table.rows.at(0)?.number ?? 1, `no row names the columns. Start with a header row that has ${names}.`);
  return undefined;
}

function checkColumns(table: Table, row: number, cells: readonly string[], layout: Layout): void {
  const { own, required } = layout;
  const known = [...own, ...GROUP_FIELDS];
  const columns = columnsOf(cells, layout);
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

/** Tabs that line a table up on the screen give the header more empty cells than a row with longer values. */
function isLinedUpWithTabs(text: string, cells: readonly string[], columns: readonly string[]): boolean {
  return text.split('\t').length < columns.length && cells.some((value, at) => at > 0 && value && !columns[at]);
}
