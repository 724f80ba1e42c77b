import { statSync } from 'node:fs';
import { ALIGNMENT_FILE } from '../base/io/paths.js';
import { quote } from '../base/support/wording.js';
import { AMBIGUOUS_ROW, placeCells, type Span, spansOf } from '../formats/tables/aligned-cells.js';
import { missingValueWarning } from '../formats/tables/missing-value.js';
import { SEPARATORS, Table, type TableRow } from '../formats/tables/table.js';
import { headerValueProblem } from '../run/read-groups/group-fields.js';
import { ListedFiles, type Recall } from '../run/read-groups/listed-files.js';
import { checkedColumns, type Column, COLUMNS, type ConfigHeader, headerOf } from './config-header.js';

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

/** Such as #N/A and #DIV/0!. */
const FORMULA_ERROR = /^#(N\/A|[A-Z/0]+[!?])$/;

/** Reads a cohort's config. Its problems stay in the table, so that the caller can add its own. */
export async function readCohortConfig(
  path: string,
  signal?: AbortSignal,
  recall?: Recall,
): Promise<{ table: Table; rows: ConfigRow[] }> {
  const table = await Table.read(path, 'INVALID_LIST', signal);
  const { header, body } = splitAtHeader(table);
  if (body.length === 0) table.problems.push(`${path} lists no files. Add a row for each: ${COLUMNS.join(', ')}.`);
  const reader = new RowReader(table, header, body, recall);
  return { table, rows: reader.canRead ? body.flatMap((row) => reader.read(row) ?? []) : [] };
}

class RowReader {
  private readonly files: ListedFiles;
  private readonly columns: readonly (Column | undefined)[];
  /** Without a header row to line up with, a row that has every cell shows where the columns are. */
  private readonly fullRow: readonly Span[] | undefined;

  constructor(
    private readonly table: Table,
    private readonly header: ConfigHeader | undefined,
    body: readonly TableRow[],
    private readonly recall: Recall | undefined,
  ) {
    this.files = new ListedFiles(table);
    this.columns = header ? checkedColumns(table, header) : COLUMNS;
    const padded = header?.spans ? [] : body.filter(({ text }) => /^[^\t]* {2}[^\t]*$/.test(text));
    this.fullRow = padded.map(({ text }) => this.spansIn(text)).find(({ length }) => length === this.columns.length);
  }

  get canRead(): boolean {
    return this.columns.includes('sample');
  }

  read({ number: row, text }: TableRow): ConfigRow | undefined {
    const { table, columns } = this;
    const all = this.cellsOf(text);
    if (!all) return void table.refuse(row, AMBIGUOUS_ROW);
    const note = this.startOfNote(all);
    const cells = all.slice(0, note);
    const [sample, name, centre, library] = COLUMNS.map((column) => cells[columns.indexOf(column)] ?? '');
    if (!sample || !name || cells.length > columns.length) return void table.refuse(row, this.whyNotARow(text));
    for (const [index, column] of columns.entries()) {
      if (!column || !cells[index]) continue;
      const problem = headerValueProblem(`the ${column}`, cells[index]);
      if (problem) table.refuse(row, problem);
      const warning = column === 'BAM' ? undefined : missingValueWarning(`the ${column}`, cells[index]);
      if (warning) table.warn(row, warning);
    }
    if (columns[note] && FORMULA_ERROR.test(all[note] ?? ''))
      table.warn(row, `${quote(all[note])} is a spreadsheet error, so the row has no ${columns[note]}. Fill it in.`);
    if (library && !centre && !this.header)
      table.warn(row, `the centre is empty, and ${quote(library)} is read as the library.`);
    if (!library && columns[columns.indexOf('centre') + 1] === 'library' && / \S*\d\S*$/.test(centre))
      table.warn(row, `all of ${quote(centre)} is read as the centre. If it ends in a library, put a tab before that.`);
    const path = this.files.findOrRecall(name, row, sample, this.recall);
    return path ? { row, sample, path, centre: centre || undefined, library: library || undefined } : undefined;
  }

  private whyNotARow(text: string): string {
    const remedy = 'with tabs between values that contain spaces, or # before a note';
    return this.header
      ? `${quote(text)} is not a sample and a BAM file under their column names. Write one value for each column, ${remedy}.`
      : `${quote(text)} is not a sample, a BAM file and at most two more values. Write ${COLUMNS.join(', ')} (optional), ${remedy}.`;
  }

  /** A cell that starts with # begins a note, unless a required cell is still to come or the column is ignored. */
  private startOfNote(cells: readonly string[]): number {
    const { columns } = this;
    const lastRequired = Math.max(columns.indexOf('sample'), columns.indexOf('BAM'));
    const isIgnored = (index: number): boolean => index < columns.length - 1 && !columns[index];
    const note = cells.findIndex((cell, index) => index > lastRequired && cell.startsWith('#') && !isIgnored(index));
    return note < 0 ? cells.length : note;
  }

  /** People mix separators, even within a row. The right way to split a row is the one that finds its file. */
  private cellsOf(text: string): string[] | undefined {
    const { table, header, fullRow } = this;
    const fileColumn = this.columns.indexOf('BAM');
    const splits = splitsOf(table, text);
    const cells =
      splits.find((each) => isOnDisk(table, each[fileColumn])) ??
      splits.find((each) => ALIGNMENT_FILE.test(each[fileColumn] ?? ''));
    const isSpaced = !cells || cells === splits.at(-1) || cells === splits[0];
    if (!isSpaced || (text.includes('\t') && (cells === splits[0] || !header?.spans))) return cells ?? splits[0];
    const spans = this.spansIn(text);
    if (header?.spans) return placeCells(spans, header.spans);
    const isLinedUp = spans.length > 1 && spans[1].start === fullRow?.[1].start && spans[1].gap > 1;
    return isLinedUp && spans.length < fullRow.length ? placeCells(spans, fullRow) : (cells ?? splits[0]);
  }

  /** The cells of a row that is separated by spaces, without a note at its end. */
  private spansIn(text: string): Span[] {
    const wide = spansOf(text, 'wide');
    const hasFile =
      wide.length > 1 && wide.some(({ text: cell }) => (cell.includes(' ') ? isOnDisk : namesFile)(this.table, cell));
    const words = spansOf(text);
    // Single spaces separate cells too if every word is exactly under a column name.
    const isUnderName = ({ start, end }: Span): boolean =>
      (this.header?.spans ?? []).some((name) => name.start === start || name.end === end);
    const spans = hasFile && !words.every(isUnderName) ? wide : words;
    const note = spans.findIndex(
      (span, index) => index > 1 && span.text.startsWith('#') && !FORMULA_ERROR.test(span.text),
    );
    return note < 0 ? spans : spans.slice(0, note);
  }
}

/** With a tab in place of each run of spaces that lines columns up. */
function tabbed(text: string): string {
  return text.replace(/^ +|\s+$/g, '').replace(/ *\t *| {2,}/g, '\t');
}

/** The first is at tabs and runs of spaces, and the last at any white space. */
function splitsOf(table: Table, text: string): string[][] {
  return [table.cells(tabbed(text), '\t'), ...SEPARATORS.map((separator) => table.cells(text, separator))];
}

/** A folder does not count, because there may well be one called `bam`. */
function isOnDisk(table: Table, name = ''): boolean {
  const path = table.findFile(name);
  return path !== undefined && !statSync(path, { throwIfNoEntry: false })?.isDirectory();
}

function namesFile(table: Table, cell = ''): boolean {
  return ALIGNMENT_FILE.test(cell) || isOnDisk(table, cell);
}

/** Skips titles above the first file. A row that may be a sample with a mistyped path is never skipped. */
function splitAtHeader(table: Table): { header?: ConfigHeader; body: TableRow[] } {
  const lines = table.rows.filter(({ isComment }) => !isComment);
  const first = lines.find(({ text }) =>
    splitsOf(table, text).some((cells) => cells.some((cell) => namesFile(table, cell))),
  );
  const above = table.rows.filter(({ number }) => number < (first?.number ?? Infinity));
  const firstCells = splitsOf(table, first?.text ?? '');
  const fitsFirstRow = ({ columns }: ConfigHeader): boolean =>
    firstCells.some((cells) => namesFile(table, cells[columns.indexOf('BAM')]));
  const candidates = above.flatMap((row) => headerOf(table, row) ?? []);
  const isSentence = ({ spans, columns }: ConfigHeader): boolean =>
    spans !== undefined &&
    spans.slice(1).every(({ gap }) => gap === 1) &&
    columns.length > 2 &&
    columns.includes(undefined) &&
    !columns.includes('centre') &&
    !columns.includes('library');
  const hasOnlySpaces = !/[\t,;]| {2}/.test(first?.text ?? '');
  const isHeader = (each: ConfigHeader): boolean =>
    each.row.isComment
      ? each.columns.includes('sample') && fitsFirstRow(each) && !isSentence(each)
      : isSentence(each)
        ? hasOnlySpaces && fitsFirstRow(each)
        : each.columns.includes('sample') || fitsFirstRow(each);
  const headers = candidates.filter(isHeader);
  const header = headers.findLast(({ row }) => !row.isComment) ?? headers.at(-1);
  if (header) return { header, body: lines.filter(({ number }) => number > header.row.number) };

  const titles = above.filter(({ isComment }) => !isComment);
  const separator = SEPARATORS.find((each) => namesFile(table, table.cells(tabbed(first?.text ?? ''), each)[1])) ?? ' ';
  const isTitle = (row: TableRow): boolean =>
    candidates.some((each) => each.row === row) ||
    (table.cells(tabbed(row.text), separator).length === 1 && !/\t|\s\.*\/\S/.test(tabbed(row.text)));
  if (!titles.every(isTitle)) return { body: lines };
  for (const { number, text } of titles)
    table.warn(number, `${quote(text)} names no file, so it is skipped as a title.`);
  return { body: lines.slice(titles.length) };
}
