import { type ByteString, toByteString } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { SEPARATORS, type Separator, Table } from '../../formats/tables/table.js';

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
}

/** From section 1.2.1 of the SAM specification. */
const VALID_NAME = /^[\w!#$%&+./:;?@^|~-][\w!#$%&*+./:;=?@^|~-]*$/;
/** The words that may follow "old" or "new" in the name of a column. */
const FILLER = /[ _.-]*(contig|chromosome|chrom|name)s?/gi;

/** Reads a table of old and new contig names. All its problems are reported in one error. */
export async function readContigTable(path: string, signal?: AbortSignal): Promise<ContigTable> {
  const table = await Table.read(path, 'INVALID_LIST', signal);
  const rows = table.rows.filter(({ isComment }) => !isComment);
  const soundRows = (columns: Columns): number =>
    rows
      .map(({ text }) => table.cells(text, columns.separator))
      .filter((cells) => cells[columns.new] && !problemOf(cells, columns)).length;
  const layouts = SEPARATORS.map((separator) => columnsOf(table, separator));
  const scores = layouts.map(soundRows);
  const columns = layouts[scores.indexOf(Math.max(...scores))];

  const byOldName = new Map<ByteString, ContigRow>();
  let hasNewNames = false;
  for (const { number: row, text } of rows) {
    const cells = table.cells(text, columns.separator);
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
  if (!hasNewNames) {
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
  for (const { text } of table.rows.slice(0, 20)) {
    const names = table.cells(text.replace(/^\s*#\s*/, '').replace(FILLER, ''), separator);
    const [old, renamed] = [/^(old|from|original)$/i, /^(new|to)$/i].map((name) =>
      names.findIndex((each) => name.test(each)),
    );
    const isSentence = separator === ' ' && names.length > 2;
    if (old >= 0 && renamed >= 0 && !isSentence) return { separator, old, new: renamed, count: names.length };
  }
  return { separator, old: 0, new: 1, count: 2 };
}

function problemOf(cells: readonly string[], columns: Columns): string | undefined {
  const newName = cells[columns.new];
  if (cells.length > columns.count)
    return `it has ${cells.length} cells. Keep only the old and the new name, or name those columns "old" and "new".`;
  if (!newName)
    return /[\s,;]/.test(cells[columns.old] ?? '')
      ? 'its two names are not separated as in the other rows. Use a tab.'
      : undefined;
  if (VALID_NAME.test(newName)) return undefined;
  return `${quote(newName)} is not a valid contig name. Leave out spaces, commas, quotes, brackets and backslashes.`;
}
