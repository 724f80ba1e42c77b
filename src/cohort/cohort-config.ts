import { ALIGNMENT_FILE } from '../base/io/paths.js';
import { type Separator, SEPARATORS, Table, type TableRow } from '../formats/tables/table.js';
import { quote } from '../base/support/wording.js';
import { ListedFiles, type Recall } from '../run/read-groups/listed-files.js';
import { headerValueProblem } from '../run/read-groups/group-fields.js';

/** One row of a cohort's config table. */
export interface ConfigRow {
  /** The row's 1-based line number in the file. */
  readonly row: number;
  /** The sample name, which becomes SM. */
  readonly sample: string;
  /** The path of the input file. */
  readonly path: string;
  /** The sequencing centre, which becomes CN. */
  readonly centre?: string;
  /** The library name, from which LB is made. */
  readonly library?: string;
}

const COLUMNS = ['sample', 'BAM', 'centre', 'library'];
/** Words alone, one of which, not the first, speaks of a file. */
const COLUMN_NAMES = /^[^\d./]*\w[^\w./][^\d./]*(bam|cram|path|file|input)[^\d./]*$/i;
/** Such as #N/A and #DIV/0!. */
const FORMULA_ERROR = /^#(N\/A|[A-Z/0]+[!?])$/;
const LIBRARY_THIRD = /(bam|cram|path|file|input)s?\W+lib|lib.*cent/i;

/** The arguments of `Table.cells`. */
type Split = readonly [text: string, separator: Separator];

/** Reads a cohort's config. Its problems stay in the table, so that the caller can add its own. */
export async function readCohortConfig(
  path: string,
  signal?: AbortSignal,
  recall?: Recall,
): Promise<{ table: Table; rows: ConfigRow[] }> {
  const table = await Table.read(path, 'INVALID_LIST', signal);
  const lines = table.rows.filter(({ isComment }) => !isComment);
  const body = lines.slice(countHeadingRows(table, lines));
  if (body.length === 0) table.problems.push(`${path} lists no files. Add a row for each: ${COLUMNS.join(', ')}.`);
  const files = new ListedFiles(table);
  return { table, rows: body.flatMap((line) => readRow(table, files, line, recall) ?? []) };
}

function readRow(
  table: Table,
  files: ListedFiles,
  { number: row, text }: TableRow,
  recall?: Recall,
): ConfigRow | undefined {
  const all = table.cells(...(splitWithFile(table, text) ?? [tabbed(text), '\t']));
  const comment = all.findIndex((cell, column) => column >= 2 && cell.startsWith('#'));
  const cells = comment < 0 ? all : all.slice(0, comment);
  const [sample, name, centre, library] = cells;
  if (!sample || !name || cells.length > COLUMNS.length) {
    const remedy = `Write ${COLUMNS.join(', ')} (optional), with tabs between values that hold spaces, or # before a note.`;
    return void table.refuse(row, `${quote(text)} is not a sample, a BAM file and at most two more values. ${remedy}`);
  }
  for (const problem of cells.map((cell, column) => headerValueProblem(`the ${COLUMNS[column]}`, cell))) {
    if (problem) table.refuse(row, problem);
  }
  if (comment < COLUMNS.length && FORMULA_ERROR.test(all[comment] ?? '')) {
    table.warn(
      row,
      `${quote(all[comment])} is a spreadsheet's error, so the row has no ${COLUMNS[comment]}. Fill it in.`,
    );
  }
  if (library && !centre) table.warn(row, `the centre is empty, and ${quote(library)} is taken for the library.`);
  if (!library && / \S*\d\S*$/.test(centre ?? '')) {
    table.warn(row, `all of ${quote(centre)} is taken for the centre. If it ends in a library, put a tab before that.`);
  }
  const path = files.findOrRecall(name, row, sample, recall);
  return path ? { row, sample, path, centre: centre || undefined, library: library || undefined } : undefined;
}

/** With a tab for each run of spaces that lines columns up. */
function tabbed(text: string): string {
  return text.replace(/^ +|\s+$/g, '').replace(/ *\t *| {2,}/g, '\t');
}

/** People mix separators, even within a row. The right way to split one is that which puts a file second. */
function splitWithFile(table: Table, text: string): Split | undefined {
  const ways: Split[] = [[tabbed(text), '\t'], ...SEPARATORS.map((separator): Split => [text, separator])];
  const nameIn = (way: Split): string => table.cells(...way).at(1) ?? '';
  return ways.find((way) => table.findFile(nameIn(way))) ?? ways.find((way) => ALIGNMENT_FILE.test(nameIn(way)));
}

/** Titles and column names above the first file. A row that may be a sample with a mistyped path is never one. */
function countHeadingRows(table: Table, lines: readonly TableRow[]): number {
  const firstFile = lines.findIndex(({ text }) => splitWithFile(table, text));
  const above = firstFile < 0 ? lines : lines.slice(0, firstFile);
  const names = above.findLastIndex(({ text }) => COLUMN_NAMES.test(text));
  if (names >= 0 && LIBRARY_THIRD.test(above[names].text)) {
    table.refuse(above[names].number, `the columns must be in the order ${COLUMNS.join(', ')}.`);
  }
  if (names >= 0) return names + 1;
  const separator = splitWithFile(table, lines[firstFile]?.text ?? '')?.[1] ?? ' ';
  const isTitle = ({ text }: TableRow): boolean =>
    table.cells(tabbed(text), separator).length === 1 && !/\t|\.(u?bam|cram|sam)\b|\s\.*\/\S/i.test(tabbed(text));
  if (!above.every(isTitle)) return 0;
  for (const { number, text } of above) table.warn(number, `${quote(text)} names no file, and is taken for a title.`);
  return above.length;
}
