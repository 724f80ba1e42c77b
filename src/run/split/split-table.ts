import { type ByteString, toByteString } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { layoutOf, namedRows } from '../../formats/tables/named-rows.js';
import { Table } from '../../formats/tables/table.js';
import type { TableKind } from '../../formats/tables/table-kind.js';

/** A row of column names needs no special care. It is read like any other, and no read has its first cell as a value. */
const SPLIT_TABLE: TableKind = {
  columns: ['value', 'name'],
  required: ['value', 'name'],
  unnamed: ['value', 'name'],
  allowsEmptyCells: true,
  columnsOf: () => [],
  // Otherwise a row of three cells with one space among them would pass for two cells.
  isSound: (cell) => !/[\t,;]/.test(cell('value')) && !cell('name').includes('\t'),
  // A first cell of one word may be a value, whose row must not be lost.
  skipsAsTitle: ({ cell }, problem) => problem !== undefined && /\s/.test(cell('value')),
};

export interface SplitTable {
  readonly nameOfValue: ReadonlyMap<ByteString, ByteString>;
  /** Lines for the log. */
  readonly notes: readonly string[];
}

/** Reads the table of `--splitTable`. A value with an empty name counts as not listed. */
export async function readSplitTable(path: string, signal?: AbortSignal): Promise<SplitTable> {
  const table = await Table.read(path, 'INVALID_LIST', signal);
  const nameOfValue = new Map<ByteString, ByteString>();
  for (const { row, cell } of namedRows(layoutOf(table, SPLIT_TABLE))) {
    const [value, name] = [toByteString(cell('value')), toByteString(cell('name'))];
    if (!value || !name) continue;
    if ((nameOfValue.get(value) ?? name) === name) nameOfValue.set(value, name);
    else
      table.refuse(
        row,
        `${quote(cell('value'))} has another name in an earlier row. Give each value one name, with the values in the first column.`,
      );
  }
  if (nameOfValue.size === 0 && table.problems.length === 0)
    table.problems.push(
      `${table.name} has no row with exactly two cells. Write two columns: a value, and the name for its output.`,
    );
  table.throwProblems();
  return { nameOfValue, notes: table.notes };
}
