import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import type Papa from 'papaparse';
import { isStandardStream } from '../../base/io/paths.js';
import { type ErrorCode, MergeBamError } from '../../base/support/errors.js';
import { readLines } from './text-file.js';
import { plural } from '../../base/support/wording.js';

/** `gaps` are tabs and runs of several spaces, so that a cell may contain single spaces. `blanks` are any white space. */
export type Separator = '\t' | ',' | ';' | Spacing;
export type Spacing = 'gaps' | 'blanks';
export const SEPARATORS: readonly Separator[] = ['\t', ',', ';', 'gaps', 'blanks'];

export function isSpacing(separator: Separator): separator is Spacing {
  return separator === 'gaps' || separator === 'blanks';
}

export interface TableRow {
  /** Starting at 1, as in an editor or a spreadsheet. */
  readonly number: number;
  readonly text: string;
  readonly isComment: boolean;
}

/** The line above or below a table that was copied from a Markdown page. */
export const MARKDOWN_FENCE = /^\s*```+\w*\s*$/;

const MOST_PROBLEMS_SHOWN = 100;
const MOST_LINES_IN_CELL = 50;
/** A quote opens a cell, and nothing but doubled quotes follows it. */
const OPEN_QUOTE = /(^|[\t,;]) *"([^"]|"")*$/;

/**
 * The text of a table that users write, which `namedRows` divides into columns. It collects all problems, so that
 * they can be fixed together. Cells stay text: `007` is never a number.
 */
export class Table {
  readonly problems: string[] = [];
  readonly warnings: string[] = [];
  /** For the log: which column was taken for what. */
  readonly notes: string[] = [];
  private readonly parsers = new Map<string, Papa.Parser>();

  private constructor(
    readonly path: string,
    private readonly code: ErrorCode,
    /** Without the rows that are blank, hold only separators, or are a Markdown fence. */
    readonly rows: readonly TableRow[],
    private readonly papa: typeof Papa,
  ) {}

  static async read(path: string, code: ErrorCode, signal?: AbortSignal): Promise<Table> {
    const lines = await readLines(path, code, signal);
    return new Table(path, code, rowsOf(lines), (await import('papaparse')).default);
  }

  /** The table's name in messages. */
  get name(): string {
    return isStandardStream(this.path) ? 'standard input' : this.path;
  }

  /** Splits a row into cells, which are unquoted and trimmed. Empty cells at the end are left out. */
  cells(text: string, separator: Separator): string[] {
    const cells = this.split(text, separator);
    while (cells.at(-1) === '') cells.pop();
    return cells;
  }

  /** Like `cells`, but keeps the empty cells at the end. */
  split(text: string, separator: Separator): string[] {
    const [line, delimiter] = isSpacing(separator) ? [tabbed(text, separator), '\t'] : [text, separator];
    // Quotes that do not follow the rules of CSV are part of the text.
    return (this.parse(line, delimiter) ?? line.split(delimiter)).map((cell) => cell.trim());
  }

  /** The paths to try for a file name in a cell: relative to the working directory, then relative to the table. */
  placesOf(name: string): string[] {
    return isAbsolute(name) ? [name] : [name, join(dirname(this.path), name)];
  }

  findFile(name: string): string | undefined {
    return name ? this.placesOf(name).find((path) => existsSync(path)) : undefined;
  }

  refuse(row: number, problem: string): void {
    this.problems.push(`${this.name}, row ${row}: ${problem}`);
  }

  warn(row: number, warning: string): void {
    this.warnings.push(`${this.name}, row ${row}: ${warning}`);
  }

  throwProblems(): void {
    const { problems } = this;
    if (problems.length === 0) return;
    const heading = problems.length > 1 ? [`${this.name} has ${plural(problems.length, 'problem')}:`] : [];
    const rest = problems.length > MOST_PROBLEMS_SHOWN ? [`...and ${problems.length - MOST_PROBLEMS_SHOWN} more.`] : [];
    throw new MergeBamError(this.code, [...heading, ...problems.slice(0, MOST_PROBLEMS_SHOWN), ...rest].join('\n'));
  }

  private parse(line: string, delimiter: string): string[] | undefined {
    let parser = this.parsers.get(delimiter);
    if (!parser) this.parsers.set(delimiter, (parser = new this.papa.Parser({ delimiter, newline: '\r' })));
    const unpadded = line.includes('"') ? withoutPadding(line, delimiter) : line;
    const { data, errors } = parser.parse(unpadded, 0, false) as Papa.ParseResult<string[]>;
    return errors.length === 0 ? data[0] : undefined;
  }
}

/** CSV allows no space between a separator and an opening quote, or after the last closing quote. */
function withoutPadding(line: string, delimiter: string): string {
  return line.replace(new RegExp(`(^|${delimiter}) +"`, 'g'), '$1"').replace(/" +$/, '"');
}

/** With one tab in place of each separator. Between `gaps`, two tabs still enclose an empty cell. */
function tabbed(text: string, spacing: Spacing): string {
  if (spacing === 'blanks') return text.trim().replace(/("[^"]*")|\s+/g, (_, quoted?: string) => quoted ?? '\t');
  return text
    .replace(/^ +/, '')
    .replace(/("[^"]*")|[ \t]{2,}/g, (gap, quoted?: string) => quoted ?? (gap.replaceAll(' ', '') || '\t'));
}

function rowsOf(lines: readonly string[]): TableRow[] {
  const rows: TableRow[] = [];
  for (let index = 0; index < lines.length;) {
    const isComment = /^\s*"?\s*#/.test(lines[index]);
    const count = isComment ? 1 : linesInRow(lines, index);
    const text = lines.slice(index, index + count).join('\n');
    if (/[^\s,;"]/.test(text) && !MARKDOWN_FENCE.test(text)) rows.push({ number: index + 1, text, isComment });
    index += count;
  }
  return rows;
}

/** A spreadsheet writes a cell that contains a line break in quotes, over several lines. */
function linesInRow(lines: readonly string[], first: number): number {
  const line = lines[first];
  const opensQuote = line.includes('"') && line.split('"').length % 2 === 0 && OPEN_QUOTE.test(line);
  if (!opensQuote) return 1;
  const following = lines.slice(first + 1, first + MOST_LINES_IN_CELL).map((line) => line.replaceAll('""', ''));
  const closing = following.findIndex((line) => line.includes('"'));
  // With a tab before the quote, the line is a row of its own, and must not vanish into a cell.
  const closes = closing >= 0 && /^[^"\t]*" *([\t,;]|$)/.test(following.slice(0, closing + 1).join(' '));
  return closes ? closing + 2 : 1;
}
