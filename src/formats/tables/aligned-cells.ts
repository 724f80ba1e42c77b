// In a table that is lined up with spaces, an empty cell shows only in the positions of the other cells.
import type { Spacing } from './table.js';

/** A cell, and where it is on the screen. */
export interface Span {
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** The number of spaces and tabs before it. */
  readonly gap: number;
}

const TAB_WIDTH = 8;
const CELL = { blanks: /(\s*)("(?:[^"]|"")*"(?!\S)|\S+)/g, gaps: /(\s*)("(?:[^"]|"")*"(?!\S)|\S+(?: \S+)*)/g };

export function spansOf(line: string, spacing: Spacing = 'blanks'): Span[] {
  let position = 0;
  const advance = (text: string): number => {
    for (const character of text) position += character === '\t' ? TAB_WIDTH - (position % TAB_WIDTH) : 1;
    return position;
  };
  // Without its trailing white space, the pattern takes linear time.
  const cells = [...line.trimEnd().matchAll(CELL[spacing])];
  // A single space after a quoted cell shows that all single spaces in this row separate cells.
  if (spacing === 'gaps' && cells.slice(1).some(([, gap]) => gap === ' ')) return spansOf(line);
  return cells.map(([, gap, cell]) => ({
    text: /^".*"$/s.test(cell) ? cell.slice(1, -1).replaceAll('""', '"').trim() : cell,
    start: advance(gap),
    end: advance(cell),
    gap: gap.length,
  }));
}

/** The cells of a row by column, with '' for an empty one. Returns undefined if the row can be read in two ways. */
export function placeCells(row: readonly Span[], header: readonly Span[]): string[] | undefined {
  const inOrder = row.map(({ text }) => text);
  if (row.length > header.length) return inOrder;
  if (seemsToHaveSpacedValue(row, header)) return undefined;
  if (row.length === header.length || !hasRoomForEmptyCell(row, header)) return inOrder;
  const columns = row.map((cell) => nearestColumn(cell, header));
  if (columns.every((column, index) => column === index)) return inOrder;

  if (isEvenlySpaced(row) && columns.some((column, index) => column < 0 || distance(row[index], header[column]) > 1))
    return inOrder;

  // A cell moves to a later column only if the row is lined up exactly, with nothing under the names that it skips.
  const cells = header.map(() => '');
  for (const [index, column] of columns.entries()) {
    if (column <= (columns[index - 1] ?? -1) || distance(row[index], header[column]) > 0) return undefined;
    cells[column] = row[index].text;
  }
  const skipped = header.filter((_, column) => !columns.includes(column));
  return skipped.some((name) => row.some(({ start, end }) => start < name.end && end > name.start)) ? undefined : cells;
}

/** The cells of a row as the eye reads them: each word belongs to the last column name that starts before its end. */
export function cellsUnderNames(row: readonly Span[], header: readonly Span[]): string[] {
  const columns = row.map(({ end }) =>
    Math.max(
      0,
      header.findLastIndex(({ start }) => start < end),
    ),
  );
  return header.map((_, column) => row.flatMap(({ text }, index) => (columns[index] === column ? text : [])).join(' '));
}

export function isUnderName(cell: Span, header: readonly Span[]): boolean {
  return header.some((name) => distance(cell, name) === 0);
}

/** Columns may be aligned on the left, or on the right as R and pandas print them. */
function distance(cell: Span, name: Span): number {
  return Math.min(Math.abs(cell.start - name.start), Math.abs(cell.end - name.end));
}

/** Returns -1 if two columns are equally near. */
function nearestColumn(cell: Span, header: readonly Span[]): number {
  const distances = header.map((name) => distance(cell, name));
  const least = distances.reduce((a, b) => Math.min(a, b));
  return distances.indexOf(least) === distances.lastIndexOf(least) ? distances.indexOf(least) : -1;
}

/** The same gap throughout, in a row that is far from lined up, is only the separator that its author chose. */
function isEvenlySpaced(row: readonly Span[]): boolean {
  return row.length > 2 && row[0].gap === 0 && row.slice(1).every(({ gap }) => gap === row[1].gap);
}

function hasRoomForEmptyCell(row: readonly Span[], header: readonly Span[]): boolean {
  const separator = header.slice(1).reduce((least, { gap }) => Math.min(least, gap), Infinity);
  return row.some(({ start, gap }, index) => (index === 0 ? start > header[0].end : gap > separator));
}

/** Whether, in a padded row, a word follows a cell after one space and is still within that cell's column. */
function seemsToHaveSpacedValue(row: readonly Span[], header: readonly Span[]): boolean {
  if (!row.slice(1).some(({ gap }) => gap > 1)) return false;
  return row.slice(1).some((cell, before) => {
    if (cell.gap > 1 || cell.start > row[before].end + 1) return false;
    const column = header.findIndex(({ start }) => start === row[before].start);
    const next = header.at(column + 1);
    return column >= 0 && cell.start < (next?.start ?? Infinity) && cell.end !== next?.end;
  });
}
