import { cellsUnderNames, isUnderName, placeCells, type Span, spansOf } from './aligned-cells.js';
import { FORMULA_ERROR } from './missing-value.js';
import { isSpacing, type Separator, SEPARATORS, type Table, type TableRow } from './table.js';
import type { Cells, Columns, TableKind } from './table-kind.js';

/** How a table's rows are divided into cells, and what each cell stands for. */
export interface Shape {
  readonly separator: Separator;
  readonly columns: Columns;
  /** The row that names the columns, if there is one. */
  readonly header?: { readonly row: TableRow; readonly names: readonly string[] };
  /** Where the columns are on the screen, if spaces separate them. */
  readonly spans?: readonly Span[];
}

export interface Reading {
  readonly cells: readonly string[];
  /** Present if the row can also be read in this other way. */
  readonly rival?: readonly string[];
}

/** Reads the rows of a table in one shape. */
export class Layout {
  constructor(
    readonly table: Table,
    readonly kind: TableKind,
    readonly shape: Shape,
  ) {}

  read(text: string): Reading {
    const { separator, spans, header } = this.shape;
    if (this.kind.mixesSeparators) return this.readMixed(text);
    if (!isSpacing(separator)) return { cells: this.readDelimited(text) };
    const reading = spans ? this.placed(spansOf(text)) : { cells: this.table.cells(text, 'blanks') };
    const isMixed = (line: string): boolean => line.includes('\t') && line.includes(' ');
    if (!header || isMixed(header.row.text) || !text.includes('\t')) return reading;
    // bamUtil takes any white space as a separator, but the author of a row with tabs may not.
    return this.withRival(reading, this.table.cells(text, '\t'));
  }

  /** Without the notes at the end. */
  values(cells: readonly string[]): readonly string[] {
    return this.kind.withoutNotes?.(cells, this.shape.columns) ?? cells;
  }

  byColumn(cells: readonly string[]): Cells {
    const values = this.values(cells);
    return (column) => values[this.shape.columns.indexOf(column)] ?? '';
  }

  isSound(cells: readonly string[]): boolean {
    return this.kind.isSound(this.byColumn(cells));
  }

  /** Whether the cells are sound, fill the required columns, and are not too many. */
  fits(cells: readonly string[]): boolean {
    const cell = this.byColumn(cells);
    const { kind, shape } = this;
    return this.values(cells).length <= shape.columns.length && kind.required.every(cell) && kind.isSound(cell);
  }

  /** A row that makes no sense with its tabs, and has one word for each name, has spaces in place of some tabs. */
  private readDelimited(text: string): string[] {
    const { separator, header } = this.shape;
    const cells = this.table.cells(text, separator);
    if (separator !== '\t' || !header || cells.includes('') || this.fits(cells)) return cells;
    const words = this.table.cells(text, 'blanks');
    return words.length === header.names.length && words.length > cells.length && this.fits(words) ? words : cells;
  }

  /** A row that makes no sense with the table's separator is read with the first other one that makes it sound. */
  private readMixed(text: string): Reading {
    const { table, shape } = this;
    const own = table.cells(text, shape.separator);
    if (!isSpacing(shape.separator) && this.isSound(own)) {
      const hasGap = shape.separator === '\t' && /\S {2,}[^\s#]/.test(text);
      if (!hasGap || table.split(text, '\t').length === shape.header?.names.length) return { cells: own };
      return this.withRival({ cells: own }, table.cells(text, 'gaps'));
    }
    const found = SEPARATORS.find((each) => this.isSound(table.cells(text, each)));
    const separator = found === '\t' && this.isSound(table.cells(text, 'gaps')) ? 'gaps' : found;
    const cells = separator ? table.cells(text, separator) : own;
    const isDelimited = (separator && !isSpacing(separator)) || (text.includes('\t') && separator === 'gaps');
    return isDelimited ? { cells } : (this.readLinedUp(text) ?? { cells });
  }

  /** Undefined unless the positions of the cells say which columns they are in. */
  private readLinedUp(text: string): Reading | undefined {
    const { spans: names, header } = this.shape;
    if (!names || names.length < 2) return undefined;
    const [wide, words] = [beforeNote(spansOf(text, 'gaps')), beforeNote(spansOf(text))];
    const hasWideCells =
      !words.every((word) => isUnderName(word, names)) && this.isSound(placeCells(wide, names) ?? textsOf(wide));
    const spans = hasWideCells ? wide : words;
    const isLinedUp = !text.includes('\t') && spans.at(1)?.start === names[1].start && spans[1].gap > 1;
    return header || (isLinedUp && spans.length < names.length) ? this.placed(spans) : undefined;
  }

  private placed(row: readonly Span[]): Reading {
    const names = this.shape.spans ?? [];
    const cells = placeCells(row, names);
    return cells ? { cells } : { cells: textsOf(row), rival: cellsUnderNames(row, names) };
  }

  private withRival(reading: Reading, rival: readonly string[]): Reading {
    const [one, other] = [this.byColumn(reading.cells), this.byColumn(rival)];
    const differs = this.kind.columns.some((column) => one(column) !== other(column));
    return differs && this.fits(rival) ? { ...reading, rival } : reading;
  }
}

export function textsOf(spans: readonly Span[]): string[] {
  return spans.map(({ text }) => text);
}

export function beforeNote(spans: readonly Span[]): readonly Span[] {
  const note = spans.findIndex(({ text }, index) => index > 1 && text.startsWith('#') && !FORMULA_ERROR.test(text));
  return note < 0 ? spans : spans.slice(0, note);
}
