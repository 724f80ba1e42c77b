import { MergeBamError } from '../../base/support/errors.js';
import { layoutOf, namedRows } from '../tables/named-rows.js';
import { Table, type TableRow } from '../tables/table.js';
import type { NamedRow, TableKind } from '../tables/table-kind.js';
import { GZIP_NAME } from '../tables/text-file.js';
import { quote } from '../../base/support/wording.js';
import type { References } from '../header/references.js';
import { findContig, parseRegion, type Region } from './regions.js';

type ParsedRow = readonly [row: number, Region | string];

const BED_COLUMNS = ['contig', 'start', 'end'];
/** R writes 100000 as 1e+05. */
const POSITION = /^(\d+|\d(\.\d+)?e\+?\d\d?)$/i;
/** Such as `8 000`. It counts as one cell, so that it is refused and never read as 8. */
const GROUPED_DIGITS = /^\d{1,3}(\s\d{3})+$/;
const BROWSER_LINE = /^\s*"?(track|browser)\s/;

/** Reads a file with one region on each line, or a BED file if the name ends in `.bed` or `.bed.gz`. */
export async function readRegionFile(
  path: string,
  references: References,
  signal?: AbortSignal,
  note?: (line: string) => void,
): Promise<Region[]> {
  const table = await Table.read(path, 'INVALID_REGION', signal);
  const isBed = /\.bed$/i.test(path.replace(GZIP_NAME, ''));
  const regions: Region[] = [];
  for (const [row, region] of (isBed ? readBed : readPlain)(table, references)) {
    if (typeof region === 'string') table.refuse(row, region);
    else regions.push(region);
  }
  table.throwProblems();
  for (const line of table.notes) note?.(line);
  if (regions.length > 0) return regions;
  throw new MergeBamError(
    'INVALID_REGION',
    `${path} contains no regions. Add at least one, or leave out --regionFile.`,
  );
}

function readPlain(table: Table, references: References): ParsedRow[] {
  const rows = table.rows.filter((row) => !row.isComment);
  const cellsOf = (row: TableRow): string[] => table.cells(row.text.replace(/[\s,;]+$/, ''), '\t');
  const parsedRows = rows.map((row): ParsedRow => {
    const cells = cellsOf(row);
    if (cells.length === 1) return [row.number, parseRegion(cells[0], references)];
    return [
      row.number,
      `${quote(row.text)} has several columns. Write each region as chr:start-end. If this is a BED file, its name must end in .bed.`,
    ];
  });
  // The column's name and any title above it are dropped, unless a region comes before them.
  const first = parsedRows.findIndex(
    ([, region], index) => typeof region !== 'string' || /^regions?$/i.test(cellsOf(rows[index])[0]),
  );
  return first >= 0 && typeof parsedRows[first][1] === 'string' ? parsedRows.slice(first + 1) : parsedRows;
}

function* readBed(table: Table, references: References): Generator<ParsedRow> {
  for (const named of namedRows(layoutOf(table, bedKind(table, references)))) {
    const region = regionOf(named, references);
    if (typeof region !== 'string' || !BROWSER_LINE.test(named.text)) yield [named.row, region];
  }
}

function bedKind(table: Table, references: References): TableKind {
  return {
    columns: BED_COLUMNS,
    required: BED_COLUMNS,
    unnamed: BED_COLUMNS,
    allowsEmptyCells: true,
    mixesSeparators: true,
    columnsOf: (names) =>
      /start|from/i.test(names[1] ?? '') && /end|stop|to/i.test(names[2] ?? '')
        ? names.map((_, index) => BED_COLUMNS.at(index))
        : [],
    isSound: (cell) => [cell('start'), cell('end')].every((text) => POSITION.test(text) || GROUPED_DIGITS.test(text)),
    withoutNotes: (cells, columns) => cells.slice(0, columns.length),
    // A row that starts with a contig, or has a number as its start and a third cell, may be a mistyped region.
    skipsAsTitle: ({ row, text, cell }) => {
      if (BROWSER_LINE.test(text)) return true;
      const startsWithContig = typeof findContig(/[^\s,;"]+/.exec(text)?.[0] ?? '', references) !== 'string';
      if (startsWithContig || (/^\W?\d/.test(cell('start')) && /\d/.test(cell('end')))) return false;
      table.notes.push(`${table.name}, row ${row}: ${quote(text)} is skipped as a title`);
      return true;
    },
  };
}

function regionOf({ text, cell }: NamedRow, references: References): Region | string {
  const positions = [cell('start'), cell('end')];
  const grouped = positions.find((each) => GROUPED_DIGITS.test(each));
  if (grouped) {
    const readings = `${grouped.replace(/\s/g, '')}, or ${parseInt(grouped)} followed by another column`;
    return `${quote(grouped)} may be ${readings}. Write numbers without spaces, and put tabs between the columns.`;
  }
  const [start, end] = positions.map((each) => (POSITION.test(each) ? Number(each) : NaN));
  if (!Number.isInteger(start) || !Number.isInteger(end))
    return `${quote(text)} is not a BED line. Give the contig name, followed by the start and the end as whole numbers.`;
  // A spreadsheet shows 123456789 as 1.23E+08, and saves what it shows. R's lower-case form is exact.
  const rounded = positions.find((each) => /\..*E/.test(each));
  if (rounded)
    return `${quote(rounded)} may have been rounded by a spreadsheet. Save the positions with all their digits.`;
  if (end < start) return `${quote(text)} ends before it starts. Put the lower position first.`;
  const reference = findContig(cell('contig'), references);
  return typeof reference === 'string' ? reference : { reference, start, end };
}
