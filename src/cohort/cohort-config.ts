import { quote } from '../base/support/wording.js';
import type { Layout } from '../formats/tables/layout.js';
import { FORMULA_ERROR } from '../formats/tables/missing-value.js';
import { layoutOf, namedRows } from '../formats/tables/named-rows.js';
import { Table } from '../formats/tables/table.js';
import type { NamedRow } from '../formats/tables/table-kind.js';
import { headerValueProblem, valueWarning } from '../run/read-groups/group-fields.js';
import { ListedFiles, namesFile, type Recall } from '../run/read-groups/listed-files.js';
import { COLUMNS, configKind, isSampleName } from './config-columns.js';

/** One input of a cohort. */
export interface ConfigRow {
  /** Its line number in the file, starting at 1. */
  readonly row: number;
  /** The sample name (SM). */
  readonly sample: string;
  /** The path of the input file, relative to the working directory unless it is absolute. */
  readonly path: string;
  /** The sequencing centre (CN), if the row gives one. */
  readonly centre?: string;
  /** The library name, if the row gives one. */
  readonly library?: string;
}

const TAGS = { sample: 'SM', centre: 'CN', library: 'LB' };
const INDEX_FILE = /\.(bai|csi|crai|pbi)$/i;

/** Reads a cohort's config. Its problems stay in the table, so that the caller can add its own. */
export async function readCohortConfig(
  path: string,
  signal?: AbortSignal,
  recall?: Recall,
): Promise<{ table: Table; rows: ConfigRow[] }> {
  const table = await Table.read(path, 'INVALID_LIST', signal);
  const layout = layoutOf(table, configKind(table));
  const { header, columns = [] } = layout?.shape ?? {};
  if (!layout || !layout.kind.required.every((column) => columns.includes(column))) return { table, rows: [] };
  const sampleName = header?.names[columns.indexOf('sample')];
  if (header && sampleName && !isSampleName(sampleName))
    table.warn(header.row.number, `no column is called sample, so ${quote(sampleName)} is read as the sample.`);

  const files = new ListedFiles(table);
  const rows: ConfigRow[] = [];
  for (const named of namedRows(layout)) {
    const [sample, name, centre, library] = COLUMNS.map(named.cell);
    const { row } = named;
    const problem = problemOf(layout, named);
    if (problem) table.refuse(row, problem);
    else checkValues(layout, named);
    const path = problem ? undefined : files.findOrRecall(name, row, sample, recall);
    if (path) rows.push({ row, sample, path, centre: centre || undefined, library: library || undefined });
  }
  if (rows.length === 0 && table.problems.length === 0)
    table.problems.push(`${path} lists no files. Add a row for each: ${COLUMNS.join(', ')}.`);
  return { table, rows };
}

function problemOf({ table, shape: { header, columns } }: Layout, { text, cell, cells }: NamedRow): string | undefined {
  const elsewhere = namesFile(table, cell('BAM')) ? -1 : cells.findIndex((each) => namesFile(table, each));
  const name = elsewhere < 0 || columns[elsewhere] ? undefined : header?.names.at(elsewhere);
  if (name && !INDEX_FILE.test(cells[elsewhere])) {
    const taken = quote(header?.names[columns.indexOf('BAM')] ?? '');
    return `the column ${taken} is read as the file, but ${quote(cells[elsewhere])} is in the column ${quote(name)}. Rename that column to BAM.`;
  }
  if (cell('sample') && cell('BAM')) return headerValueProblem('the BAM', cell('BAM'));
  const remedy = 'with tabs between values that contain spaces, or # before a note';
  return header
    ? `${quote(text)} is not a sample and a BAM file under their column names. Write one value for each column, ${remedy}.`
    : `${quote(text)} is not a sample, a BAM file and at most two more values. Write ${COLUMNS.join(', ')} (optional), ${remedy}.`;
}

function checkValues(layout: Layout, { row, cell, cells }: NamedRow): void {
  const { table, shape } = layout;
  const { header, columns } = shape;
  for (const [column, tag] of Object.entries(TAGS)) {
    const problem = headerValueProblem(`the ${column}`, cell(column));
    if (problem) table.refuse(row, problem);
    const warning = valueWarning(`the ${column}`, tag, cell(column));
    if (warning) table.warn(row, warning);
    if (INDEX_FILE.test(cell(column)))
      table.warn(
        row,
        `${quote(cell(column))} is read as the ${column}, but looks like an index. Remove that column, or add a row of column names.`,
      );
  }
  const note = layout.values(cells).length;
  if (columns[note] && FORMULA_ERROR.test(cells[note] ?? ''))
    table.warn(row, `${quote(cells[note])} is a spreadsheet error, so the row has no ${columns[note]}. Fill it in.`);
  const [centre, library] = [cell('centre'), cell('library')];
  if (library && !centre && !header)
    table.warn(row, `the centre is empty, and ${quote(library)} is read as the library.`);
  if (!library && columns[columns.indexOf('centre') + 1] === 'library' && / \S*\d\S*$/.test(centre))
    table.warn(row, `all of ${quote(centre)} is read as the centre. If it ends in a library, put a tab before that.`);
}
