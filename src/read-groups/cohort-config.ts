import { SEPARATORS, Table, type TableRow } from '../io/table.js';
import { quote } from '../io/wording.js';
import { ListedFiles } from './listed-files.js';
import { headerValueProblem } from './read-group.js';

export interface ConfigRow {
  /** Its line in the file, from 1. */
  readonly row: number;
  readonly sample: string;
  readonly path: string;
  readonly centre?: string;
  readonly library?: string;
}

const COLUMNS = ['sample', 'BAM', 'centre', 'library'];
const ALIGNMENT_FILE = /\.(u?bam|cram|sam(\.b?gz)?)$/i;

/** Reads a cohort's config. Its problems stay in the table, so that the caller can add its own. */
export async function readCohortConfig(
  path: string,
  signal?: AbortSignal,
): Promise<{ table: Table; rows: ConfigRow[] }> {
  const table = await Table.read(path, 'INVALID_LIST', signal);
  const files = new ListedFiles(table);
  const rows: ConfigRow[] = [];
  let hasStarted = false;
  for (const line of table.rows.filter(({ isComment }) => !isComment)) {
    const row = line.number;
    const cells = cellsOf(table, line);
    if (!cells && !hasStarted && isHeading(table, line)) continue;
    hasStarted = true;
    if (!cells?.[0] || cells.length > COLUMNS.length) {
      const remedy = `Write ${COLUMNS.join(', ')} (optional), with tabs between values that hold spaces.`;
      table.refuse(
        row,
        `${quote(line.text)} is not a sample, then a BAM file, then at most two more values. ${remedy}`,
      );
      continue;
    }
    for (const problem of cells.map((cell, column) => headerValueProblem(`the ${COLUMNS[column]}`, cell))) {
      if (problem) table.refuse(row, problem);
    }
    const [sample, name, centre, library] = cells;
    const file = files.find(name, row);
    if (file) rows.push({ row, sample, path: file, centre: centre || undefined, library: library || undefined });
  }
  if (!hasStarted) table.problems.push(`${path} lists no files. Add a row for each: ${COLUMNS.join(', ')}.`);
  return { table, rows };
}

/** People mix separators, even within a row. The right way to split one is that which puts a file second. */
function cellsOf(table: Table, { text }: TableRow): string[] | undefined {
  const alignedWithSpaces = text
    .trimEnd()
    .replace(/^ +/, '')
    .replace(/ *\t *| {2,}/g, '\t');
  const ways = [table.cells(alignedWithSpaces, '\t'), ...SEPARATORS.map((separator) => table.cells(text, separator))];
  return (
    ways.find(([, name = '']) => table.findFile(name) !== undefined) ??
    ways.find(([, name = '']) => ALIGNMENT_FILE.test(name))
  );
}

/** Whether a row above the first file is a title or the column names. */
function isHeading(table: Table, { number, text }: TableRow): boolean {
  if (/\S\.(u?bam|cram|sam)\b|\s\.*\/\S/i.test(text)) return false;
  const namesColumns = /sample.*(bam|path|file)/i.test(text);
  if (!namesColumns) table.warn(number, `${quote(text)} names no file, and is taken for a title.`);
  else if (/lib.*cent/i.test(text)) table.refuse(number, `the columns must be in the order ${COLUMNS.join(', ')}.`);
  return true;
}
