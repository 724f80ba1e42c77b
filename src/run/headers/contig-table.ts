import { type ByteString, toByteString } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { AMBIGUOUS_ROW, placeCells, type Span, spansOf } from '../../formats/tables/aligned-cells.js';
import { SEPARATORS, type Separator, Table, type TableRow } from '../../formats/tables/table.js';

/** A row of the table of `--renameContigs`. */
export interface ContigRow {
  readonly row: number;
  /** Undefined if the cell is empty, as published tables have it for a contig that the other assembly lacks. */
  readonly newName?: ByteString;
  /** The row was skipped as a title. This is what is wrong with it if its first word turns out to be a contig. */
  readonly problem?: string;
}

export interface ContigTable {
  /** The table's name in messages. */
  readonly name: string;
  readonly byOldName: ReadonlyMap<ByteString, ContigRow>;
  /** A contig without a new name keeps its old one. */
  readonly newNameOf: (contig: ByteString) => ByteString;
}

interface Columns {
  readonly separator: Separator;
  readonly old: number;
  readonly new: number;
  readonly count: number;
  /** The row that names the columns, if there is one. */
  readonly header?: TableRow;
  /** Where the names are, if they are lined up with spaces. */
  readonly spans?: readonly Span[];
}

/** From section 1.2.1 of the SAM specification. */
const VALID_NAME = /^[\w!#$%&+./:;?@^|~-][\w!#$%&*+./:;=?@^|~-]*$/;
/** The words that may follow "old" or "new" in the name of a column. */
const FILLER = /[ _.-]*(contig|chromosome|chrom|name)s?/gi;

const LAST_HEADER_ROW = 20;

/** Reads a table of old and new contig names. All its problems are reported in one error. */
export async function readContigTable(path: string, signal?: AbortSignal): Promise<ContigTable> {
  const table = await Table.read(path, 'INVALID_LIST', signal);
  const rows = table.rows.filter(({ isComment }) => !isComment);
  const soundRows = (columns: Columns): number =>
    rows
      .map(({ text }) => cellsOf(table, text, columns))
      .filter((cells) => cells?.[columns.new] && !problemOf(cells, columns)).length;
  const layouts = SEPARATORS.map((separator) => columnsOf(table, separator));
  const scores = layouts.map(soundRows);
  const columns = layouts[scores.indexOf(Math.max(...scores))];

  const byOldName = new Map<ByteString, ContigRow>();
  let hasNewNames = false;
  for (const { number: row, text } of rows.filter((each) => each !== columns.header)) {
    const cells = cellsOf(table, text, columns);
    if (!cells) {
      table.refuse(row, AMBIGUOUS_ROW);
      continue;
    }
    const problem = problemOf(cells, columns);
    if (problem && hasNewNames) table.refuse(row, problem);
    else if (problem) byOldName.set(toByteString(/[^\s,;"]+/.exec(text)?.[0] ?? ''), { row, problem });
    if (problem || !cells[columns.old]) continue;
    const [oldName, newName] = [toByteString(cells[columns.old]), cells[columns.new] || undefined];
    const earlier = byOldName.get(oldName);
    if (!earlier) byOldName.set(oldName, { row, newName });
    else if (earlier.newName !== newName)
      table.refuse(
        row,
        `${quote(cells[columns.old])} is also in row ${earlier.row}, with another new name. Remove one of the rows.`,
      );
    hasNewNames ||= newName !== undefined;
  }
  if (!hasNewNames && table.problems.length === 0) {
    const [first] = [...byOldName.values()].filter(({ problem }) => problem);
    if (first?.problem) table.refuse(first.row, first.problem);
    else
      table.problems.push(
        `${table.name} has no new names. Write two columns: the old name of a contig, and its new name.`,
      );
  }
  table.throwProblems();
  return { name: table.name, byOldName, newNameOf: (contig) => byOldName.get(contig)?.newName ?? contig };
}

/** A header that names the columns `old` and `new` may have them in any order, and among others. */
function columnsOf(table: Table, separator: Separator): Columns {
  for (const [index, header] of table.rows.slice(0, LAST_HEADER_ROW).entries()) {
    const text = header.text.replace(/^(\s*)#/, '$1 ');
    const names = table.cells(text.replace(FILLER, ''), separator);
    const [old, renamed] = [/^(old|from|original)$/i, /^(new|to)$/i].map((name) =>
      names.findIndex((each) => name.test(each)),
    );
    if (old < 0 || renamed < 0) continue;
    const columns = { separator, old, new: renamed, count: names.length, header };
    if (separator !== ' ' || names.length === 2) return columns;
    // A title such as "from Ensembl to UCSC" has single spaces, and more words than the row below it.
    const [padded, words] = [spansOf(text, 'wide'), spansOf(text)];
    const below = spansOf(table.rows.at(index + 1)?.text ?? '');
    if (padded.length === names.length) return { ...columns, spans: padded };
    if (!header.isComment && words.length === names.length && below.length === names.length)
      return { ...columns, spans: words };
  }
  return { separator, old: 0, new: 1, count: 2 };
}

/** Undefined if the row can be read in two ways. */
function cellsOf(table: Table, text: string, { separator, spans }: Columns): string[] | undefined {
  return spans ? placeCells(spansOf(text), spans) : table.cells(text, separator);
}

function problemOf(cells: readonly string[], columns: Columns): string | undefined {
  const newName = cells[columns.new];
  if (cells.length > columns.count && columns.header)
    return `it has ${cells.length} cells under ${columns.count} column names. Name every column, or in R, write the table without row names.`;
  if (cells.length > columns.count)
    return `it has ${cells.length} cells. Keep only the old and the new name, or name those columns "old" and "new".`;
  if (!newName)
    return /[\s,;]/.test(cells[columns.old] ?? '')
      ? 'its two names are not separated as in the other rows. Use a tab.'
      : undefined;
  if (VALID_NAME.test(newName)) return undefined;
  return `${quote(newName)} is not a valid contig name. Leave out spaces, commas, quotes, brackets and backslashes.`;
}
