import { SEPARATORS, type Separator, Table, type TableRow } from '../../formats/tables/table.js';
import { nearestName, quote } from '../../base/support/wording.js';
import { readDate } from './dates.js';
import { ListedFiles } from './listed-files.js';
import { headerValueProblem, platformWarning, type ReadGroupFields } from './group-fields.js';

/** bamUtil's fields in its order, then the specification's others. */
const FIELDS = ['ID', 'SM', 'LB', 'DS', 'PU', 'PI', 'CN', 'DT', 'PL', 'BC', 'FO', 'KS', 'PG', 'PM'];
const COLUMNS = ['BAM', ...FIELDS];
const REQUIRED = ['BAM', 'ID', 'SM'];
/** Words that people write for a column, to suggest its name. */
const LONG_NAMES: Record<string, string | undefined> = {
  ...{ FILE: 'BAM', PATH: 'BAM', READGROUP: 'ID', RG: 'ID', SAMPLE: 'SM', LIBRARY: 'LB', LIB: 'LB' },
  ...{ DESCRIPTION: 'DS', UNIT: 'PU', CENTRE: 'CN', CENTER: 'CN', DATE: 'DT', PLATFORM: 'PL', BARCODE: 'BC' },
};

export interface ListRow {
  /** Its line in the file, from 1. */
  readonly row: number;
  /** The input file, as it is reached from the working directory. */
  readonly path: string;
  readonly fields: ReadGroupFields;
}

export interface ReadGroupList {
  readonly rows: readonly ListRow[];
  readonly warnings: readonly string[];
}

export interface ListOptions {
  /** Rows that share an ID may differ in PI. */
  readonly ignorePI?: boolean;
  readonly signal?: AbortSignal;
}

interface Heading {
  readonly row: TableRow;
  readonly separator: Separator;
  readonly columns: readonly string[];
}

/** Reads and checks an RGAList. One error holds all its problems. */
export async function readList(path: string, options: ListOptions = {}): Promise<ReadGroupList> {
  const table = await Table.read(path, 'INVALID_LIST', options.signal);
  const heading = findHeading(table);
  const rows = heading ? readRows(table, heading) : [];
  checkSharedIds(table, rows, options.ignorePI ?? false);
  if (rows.length === 0 && table.problems.length === 0) {
    table.problems.push(`${path} lists no files. Add a row for each, below the column names.`);
  }
  table.throwProblems();
  return { rows, warnings: table.warnings };
}

function columnName(cell: string): string {
  return cell.toUpperCase().replace(/[\s#*_]/g, '');
}

function findHeading(table: Table): Heading | undefined {
  const candidates = [false, true].flatMap((isComment) => table.rows.filter((row) => row.isComment === isComment));
  for (const fewestRequired of [3, 2, 1]) {
    for (const row of candidates.filter(({ text }) => /bam|id|sm/i.test(text))) {
      for (const separator of SEPARATORS) {
        const cells = table.cells(row.text, separator);
        const columns = cells.map(columnName);
        if (REQUIRED.filter((name) => columns.includes(name)).length < fewestRequired) continue;
        checkColumns(table, row.number, cells);
        return { row, separator, columns };
      }
    }
  }
  table.refuse(table.rows.at(0)?.number ?? 1, 'no row names the columns. Start with one that has BAM, ID and SM.');
  return undefined;
}

function checkColumns(table: Table, row: number, cells: readonly string[]): void {
  const columns = cells.map(columnName);
  const unused = COLUMNS.filter((name) => !columns.includes(name));
  const meant = columns.map((name) => (COLUMNS.includes(name) ? undefined : nearColumn(name, unused)));
  columns.forEach((name, index) => {
    if (name && !COLUMNS.includes(name)) {
      const hint = meant[index] ? ` Did you mean ${meant[index]}?` : '';
      table.warn(row, `the column ${quote(cells[index])} is unknown, and adds nothing to the @RG line.${hint}`);
    } else if (name && columns.indexOf(name) < index) {
      table.refuse(row, `the column ${name} is repeated, so its value is ambiguous. Remove one.`);
    }
  });
  for (const name of REQUIRED.filter((required) => unused.includes(required))) {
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

function readRows(table: Table, { row: heading, separator, columns }: Heading): ListRow[] {
  const files = new ListedFiles(table);
  const rows: ListRow[] = [];
  for (const { number: row, text, isComment } of table.rows) {
    const cells = table.cells(text, separator);
    const cell = (column: string): string => cells[columns.indexOf(column)] ?? '';
    if (isComment || row <= heading.number) {
      // A row that is passed over without a word would lose a file's reads.
      const namesFile = row !== heading.number && table.findFile(cell('BAM')) !== undefined;
      if (namesFile && isComment) table.warn(row, `it starts with #, so ${quote(cell('BAM'))} is left out.`);
      else if (namesFile) table.refuse(row, 'it names a file, but stands above the column names. Move it below them.');
      continue;
    }
    if (cells.length > columns.length) {
      const cause = `it has ${cells.length} cells under ${columns.length} column names`;
      table.refuse(row, `${cause}. Name every column, and quote a value that holds the separator.`);
      continue;
    }
    for (const column of REQUIRED) {
      if (columns.includes(column) && !cell(column)) table.refuse(row, `its ${column} cell is empty. Fill it in.`);
    }
    const path = cell('BAM') ? files.find(cell('BAM'), row) : undefined;
    const values = FIELDS.filter(cell).map((tag) => [tag, checkValue(table, row, tag, cell(tag))] as const);
    rows.push({ row, path: path ?? '', fields: { ID: '', ...Object.fromEntries(values) } });
  }
  return rows;
}

/** Gives the value as the header should have it. */
function checkValue(table: Table, row: number, tag: string, value: string): string {
  const problem = headerValueProblem(tag, value);
  if (problem) table.refuse(row, problem);
  const warning = tag === 'PL' ? platformWarning(value) : undefined;
  if (warning) table.warn(row, warning);
  if (tag === 'PI' && !/^\d+$/.test(value)) table.warn(row, `PI ${quote(value)} is not an integer, as SAM requires.`);
  if (tag !== 'DT') return value;
  const date = readDate(value);
  if (date.kind === 'date') return date.iso;
  if (date.kind === 'unknown') table.warn(row, `DT ${quote(value)} is not a date. SAM requires one like 2024-01-31.`);
  else table.refuse(row, `DT ${quote(value)} is ambiguous: ${date.why}. Write it as YYYY-MM-DD.`);
  return value;
}

function checkSharedIds(table: Table, rows: readonly ListRow[], ignorePI: boolean): void {
  const firstWith = new Map<string, ListRow>();
  for (const current of rows.filter(({ fields }) => fields.ID)) {
    const { row, fields } = current;
    const first = firstWith.get(fields.ID) ?? current;
    firstWith.set(fields.ID, first);
    const differing = FIELDS.filter((tag) => fields[tag] !== first.fields[tag]);
    const tag = differing.find((each) => each !== 'PI') ?? differing.at(0);
    if (!tag) continue;
    const values = `${quote(fields[tag] ?? '')} here and ${quote(first.fields[tag] ?? '')} in row ${first.row}`;
    const cause = `the read group ${quote(fields.ID)} has ${tag} ${values}`;
    if (tag === 'PI' && ignorePI) table.warn(row, `${cause}. The first is kept.`);
    else
      table.refuse(row, `${cause}. Make them agree, or ${tag === 'PI' ? 'use --ignorePI' : 'give each its own ID'}.`);
  }
}
