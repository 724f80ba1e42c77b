/** A row's cell by the name of its column, or the empty string. */
export type Cells = (column: string) => string;

/** For each cell of a row, the column that it is in. Undefined for a cell that is ignored. */
export type Columns = readonly (string | undefined)[];

export interface NamedRow {
  /** Its line number in the file, starting at 1. */
  readonly row: number;
  readonly text: string;
  readonly cell: Cells;
  /** All its cells, with those of ignored columns and any notes. */
  readonly cells: readonly string[];
}

/** All that the table reader knows about one kind of table, such as a list or a BED file. */
export interface TableKind {
  readonly columns: readonly string[];
  readonly required: readonly string[];
  /** The order of the columns if no row names them. Without this, a header row is required. */
  readonly unnamed?: readonly string[];
  /** Whether a row may leave a required column empty. */
  readonly allowsEmptyCells?: boolean;
  /** Whether rows may differ in their separators. This needs an `isSound` that a wrong split cannot satisfy. */
  readonly mixesSeparators?: boolean;
  /** The columns that the names in a header row stand for. */
  columnsOf(names: readonly string[]): Columns;
  /** Whether the cells look like a row of this table. The reader uses it to tell the right split from wrong ones. */
  isSound(cell: Cells): boolean;
  /** Which of the `unused` columns an unknown name may mean. Without this, unknown columns get no warning. */
  nearColumn?(name: string, unused: readonly string[]): string | undefined;
  /** Drops the cells at the end of a row that are not values. */
  withoutNotes?(cells: readonly string[], columns: Columns): readonly string[];
  /** Decides about a row that comes before the first sound one. `problem` is why the reader would refuse it. */
  skipsAsTitle?(row: NamedRow, problem: string | undefined): boolean;
  /** Is told of each comment, and of each row above the header, in case it was meant to be read. */
  onSkipped?(row: NamedRow, isComment: boolean): void;
  /** Whether a row above the header is read like any other, as it is in a table that has been sorted. */
  readonly readsAboveHeader?: boolean;
}
