import { MergeBamError } from '../../base/support/errors.js';
import { AMBIGUOUS_ROW, placeCells, spansOf } from '../tables/aligned-cells.js';
import { SEPARATORS, Table, type TableRow } from '../tables/table.js';
import { quote } from '../../base/support/wording.js';
import type { References } from '../header/references.js';
import { findContig, parseRegion, type Region } from './regions.js';

type ParsedRow = readonly [TableRow, Region | string];

/** Reads a file with one region on each line, or a BED file if the name ends in `.bed`. */
export async function readRegionFile(path: string, references: References, signal?: AbortSignal): Promise<Region[]> {
  const table = await Table.read(path, 'INVALID_REGION', signal);
  const rows = table.rows.filter((row) => !row.isComment);
  const regions: Region[] = [];
  for (const [row, region] of (/\.bed$/i.test(path) ? readBed : readPlain)(table, rows, references)) {
    if (typeof region === 'string') table.refuse(row.number, region);
    else regions.push(region);
  }
  table.throwProblems();
  if (regions.length > 0) return regions;
  throw new MergeBamError(
    'INVALID_REGION',
    `${path} contains no regions. Add at least one, or leave out --regionFile.`,
  );
}

function readPlain(table: Table, rows: readonly TableRow[], references: References): ParsedRow[] {
  const cellsOf = (row: TableRow): string[] => table.cells(row.text.replace(/[\s,;]+$/, ''), '\t');
  const parsedRows = rows.map((row): ParsedRow => {
    const cells = cellsOf(row);
    if (cells.length === 1) return [row, parseRegion(cells[0], references)];
    return [
      row,
      `${quote(row.text)} has several columns. Write each region as chr:start-end. If this is a BED file, its name must end in .bed.`,
    ];
  });
  return belowHeading(parsedRows, (row) => /^regions?$/i.test(cellsOf(row)[0]));
}

function readBed(table: Table, rows: readonly TableRow[], references: References): ParsedRow[] {
  const splits = (row: TableRow): string[][] => SEPARATORS.map((separator) => table.cells(row.text, separator));
  const isHeading = (row: TableRow): boolean =>
    splits(row).some(([, start = '', end = '']) => /start|from/i.test(start) && /end|stop|to/i.test(end));
  const heading = rows.find((row) => /\S +(\S*start|from)/i.test(row.text) && isHeading(row));
  const names = heading && spansOf(heading.text);
  const readRow = (row: TableRow): Region | string => {
    for (const separator of SEPARATORS) {
      const cells =
        names && separator === ' ' ? placeCells(spansOf(row.text), names) : table.cells(row.text, separator);
      if (!cells) return AMBIGUOUS_ROW;
      const [name, start = '', end = ''] = cells;
      if (!/^\d+$/.test(start) || !/^\d+$/.test(end)) continue;
      if (Number(end) < Number(start)) return `${quote(row.text)} ends before it starts. Put the lower position first.`;
      const reference = findContig(name, references);
      return typeof reference === 'string' ? reference : { reference, start: Number(start), end: Number(end) };
    }
    return `${quote(row.text)} is not a BED line. Give the contig name, followed by the start and the end as whole numbers.`;
  };
  const parsedRows = rows.map((row): ParsedRow => [row, readRow(row)]);
  return belowHeading(
    parsedRows.filter(([row, region]) => typeof region !== 'string' || !/^\s*(track|browser)\s/.test(row.text)),
    isHeading,
  );
}

/** Drops a row of column names and any title above it, unless a region comes before them. */
function belowHeading(parsedRows: ParsedRow[], isHeading: (row: TableRow) => boolean): ParsedRow[] {
  const first = parsedRows.findIndex(([row, region]) => typeof region !== 'string' || isHeading(row));
  return first >= 0 && typeof parsedRows[first][1] === 'string' ? parsedRows.slice(first + 1) : parsedRows;
}
