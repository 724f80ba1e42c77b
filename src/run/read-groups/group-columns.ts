// The columns of the tables that give @RG fields: lists and the table of `--editRG`.
import { nearestName } from '../../base/support/wording.js';
import type { Table } from '../../formats/tables/table.js';
import type { NamedRow, TableKind } from '../../formats/tables/table-kind.js';
import { checkedField, GROUP_FIELDS } from './group-fields.js';

/** Words that people use for columns, and the column name to suggest for each. */
const LONG_NAMES: Record<string, string | undefined> = {
  ...{ FILE: 'BAM', BAMFILE: 'BAM', PATH: 'BAM', READGROUP: 'ID', RG: 'ID', SAMPLE: 'SM', LIBRARY: 'LB', LIB: 'LB' },
  ...{ DESCRIPTION: 'DS', UNIT: 'PU', CENTRE: 'CN', CENTER: 'CN', DATE: 'DT', PLATFORM: 'PL', BARCODE: 'BC' },
  ...{ NEW: 'ID', NEWID: 'ID' },
};

/** A table with its `own` columns, and any @RG field. `synonyms` are in capitals and without spaces. */
export function groupColumns(
  own: readonly string[],
  synonyms: Readonly<Record<string, string | undefined>> = {},
): Pick<TableKind, 'columns' | 'columnsOf' | 'nearColumn'> {
  const columns = [...own, ...GROUP_FIELDS];
  return {
    columns,
    columnsOf: (names) => names.map(keyOf).map((key) => columns.find((column) => column === (synonyms[key] ?? key))),
    nearColumn: (name, unused) => nearColumn(keyOf(name), unused),
  };
}

/** The @RG fields that a row gives, in the form that SAM requires. */
export function fieldsOfRow(table: Table, { row, cell }: NamedRow): Record<string, string> {
  const remarks = { refuse: table.refuse.bind(table, row), warn: table.warn.bind(table, row) };
  return Object.fromEntries(GROUP_FIELDS.filter(cell).map((tag) => [tag, checkedField(tag, cell(tag), remarks)]));
}

function keyOf(name: string): string {
  return name.toUpperCase().replace(/[\s#*_]/g, '');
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
