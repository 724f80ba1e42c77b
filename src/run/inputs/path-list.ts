import { isRegularFile } from '../../base/io/paths.js';
import type { Warn } from '../../base/support/errors.js';
import { quote } from '../../base/support/wording.js';
import { SEPARATORS, Table, type TableRow } from '../../formats/tables/table.js';
import { ListedFiles } from '../read-groups/listed-files.js';

const COLUMN_NAME = /^(bam|cram|file|path|input)s?([ _]?(file|path|name)s?)?$/i;
/** Excel's note of the separator. */
const SEPARATOR_NOTE = /^"?sep=/i;
/** Matches a path, even a mistyped one, but not a title. */
const PATH_LIKE = /[/\\]|\.[a-z]/i;

/** The table of `--inList`: one path on each line. All its problems are reported in one error. */
export async function readPathList(path: string, warn: Warn, signal?: AbortSignal): Promise<string[]> {
  const table = await Table.read(path, 'INVALID_LIST', signal);
  const files = new ListedFiles(table, false);
  const headingEnd = endOfHeading(table);
  const paths = table.rows.flatMap((row) => {
    const name = fileIn(table, row);
    if (name !== undefined) return files.find(name, row.number) ?? [];
    if (row.isComment) warnOfHiddenFile(table, row);
    else if (row.number > headingEnd && !refusesColumns(table, row))
      return files.find(row.text.trim(), row.number) ?? [];
    return [];
  });
  if (paths.length === 0 && table.problems.length === 0)
    table.problems.push(`${table.name} lists no files. Write one path on each line.`);
  table.throwProblems();
  for (const warning of table.warnings) warn(warning);
  return paths;
}

/** A path may contain any separator, so the whole line is tried first. A spreadsheet may have quoted or padded it. */
function readingsOf(table: Table, { text }: TableRow): string[] {
  const splits = SEPARATORS.map((separator) => table.cells(text, separator));
  return [text, text.trim(), ...splits.filter((cells) => cells.length === 1).flat()];
}

function fileIn(table: Table, row: TableRow): string | undefined {
  return readingsOf(table, row).find((reading) => table.findFile(reading));
}

/** The number of the last row of titles and the column's name, or 0. A row that may be a mistyped path is never one. */
function endOfHeading(table: Table): number {
  const rows = table.rows.filter(({ isComment }) => !isComment);
  const firstPath = rows.findIndex((row) => PATH_LIKE.test(row.text) || fileIn(table, row));
  const above = firstPath < 0 ? rows : rows.slice(0, firstPath);
  const named = above.findLast((row) => readingsOf(table, row).some((reading) => COLUMN_NAME.test(reading)));
  if (named) return named.number;
  const titles = above.filter(({ text }) => !SEPARATOR_NOTE.test(text));
  if (!titles.every(({ text }) => /\w \w/.test(text))) return 0;
  for (const { number, text } of titles)
    table.warn(number, `${quote(text)} is not the name of a file, so it is skipped as a title.`);
  return above.at(-1)?.number ?? 0;
}

function warnOfHiddenFile(table: Table, { number, text }: TableRow): void {
  const name = text.replace(/^[\s"#]+|[\s",;]+$/g, '');
  if (isRegularFile(table.findFile(name) ?? '')) table.warn(number, `it starts with #, so ${quote(name)} is left out.`);
}

function refusesColumns(table: Table, { number, text }: TableRow): boolean {
  const hasColumns = SEPARATORS.some((separator) => {
    const cells = table.cells(text, separator);
    return cells.length > 1 && cells.some((cell) => separator === '\t' || isRegularFile(table.findFile(cell) ?? ''));
  });
  if (hasColumns)
    table.refuse(number, `${quote(text)} has several columns. Give one path on each line, or use --list.`);
  return hasColumns;
}
