import { quote } from '../../base/support/wording.js';
import { layoutOf, namedRows } from '../../formats/tables/named-rows.js';
import type { TableKind } from '../../formats/tables/table-kind.js';
import { Table } from '../../formats/tables/table.js';
import { GROUP_FIELDS, type ReadGroupFields } from './group-fields.js';
import { ABOVE_HEADER, ListedFiles, namesFile, type Recall } from './listed-files.js';
import { fieldsOfRow, groupColumns } from './group-columns.js';

/** One row of a read group list (RGAList). */
export interface ListRow {
  /** The row's 1-based line number in the file. */
  readonly row: number;
  /** The path of the input file, relative to the working directory unless it is absolute. */
  readonly path: string;
  /** The fields of the `@RG` line for this input. */
  readonly fields: ReadGroupFields;
}

/** The result of {@link readList}. */
export interface ReadGroupList {
  /** The rows, in the order of the file. */
  readonly rows: readonly ListRow[];
  /** Warnings about the list's contents. */
  readonly warnings: readonly string[];
  /** Lines for a log, which say which column was taken for what. */
  readonly notes: readonly string[];
}

/** The options of {@link readList}. */
export interface ListOptions {
  /** Allows rows that share an ID to differ in PI. */
  readonly ignorePI?: boolean;
  /** Stops the reading, which then fails with the code `ABORTED`. */
  readonly signal?: AbortSignal;
}

/** Reads and checks an RGAList. All problems are reported together in one error. */
export function readList(path: string, options: ListOptions = {}): Promise<ReadGroupList> {
  return readListRecalling(path, options);
}

/** Like `readList`, but a row may name a missing file that `recall` knows about. */
export async function readListRecalling(path: string, options: ListOptions, recall?: Recall): Promise<ReadGroupList> {
  const table = await Table.read(path, 'INVALID_LIST', options.signal);
  const rows = readRows(table, recall);
  checkSharedIds(table, rows, options.ignorePI ?? false);
  if (rows.length === 0 && table.problems.length === 0) {
    table.problems.push(`${path} lists no files. Add a row for each file below the column names.`);
  }
  table.throwProblems();
  return { rows, warnings: table.warnings, notes: table.notes };
}

function listKind(table: Table): TableKind {
  return {
    ...groupColumns(['BAM']),
    required: ['BAM', 'ID', 'SM'],
    isSound: (cell) => namesFile(table, cell('BAM')),
    // Skipping such a row silently would lose a file's reads.
    onSkipped: ({ row, cell }, isComment) => {
      if (!table.findFile(cell('BAM'))) return;
      if (isComment) table.warn(row, `it starts with #, so ${quote(cell('BAM'))} is left out.`);
      else table.refuse(row, ABOVE_HEADER);
    },
  };
}

function readRows(table: Table, recall: Recall | undefined): ListRow[] {
  const files = new ListedFiles(table);
  return Array.from(namedRows(layoutOf(table, listKind(table))), (named) => {
    const { row, cell } = named;
    const path = cell('BAM') ? files.findOrRecall(cell('BAM'), row, cell('SM'), recall) : undefined;
    return { row, path: path ?? '', fields: { ID: '', ...fieldsOfRow(table, named) } };
  });
}

function checkSharedIds(table: Table, rows: readonly ListRow[], ignorePI: boolean): void {
  const firstWith = new Map<string, ListRow>();
  for (const current of rows.filter(({ fields }) => fields.ID)) {
    const { row, fields } = current;
    const first = firstWith.get(fields.ID) ?? current;
    firstWith.set(fields.ID, first);
    const differing = GROUP_FIELDS.filter((tag) => fields[tag] !== first.fields[tag]);
    const tag = differing.find((each) => each !== 'PI') ?? differing.at(0);
    if (!tag) continue;
    const values = `${quote(fields[tag] ?? '')} here and ${quote(first.fields[tag] ?? '')} in row ${first.row}`;
    const cause = `the read group ${quote(fields.ID)} has ${tag} ${values}`;
    if (tag === 'PI' && ignorePI) table.warn(row, `${cause}. The first is kept.`);
    else
      table.refuse(row, `${cause}. Make them agree, or ${tag === 'PI' ? 'use --ignorePI' : 'give each its own ID'}.`);
  }
}
