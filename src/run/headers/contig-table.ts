import { type ByteString, toByteString } from '../../base/support/bytes.js';
import { quote } from '../../base/support/wording.js';
import { layoutOf, namedRows } from '../../formats/tables/named-rows.js';
import { Table } from '../../formats/tables/table.js';
import type { Cells, Columns, TableKind } from '../../formats/tables/table-kind.js';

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
  /** Lines for the log. */
  readonly notes: readonly string[];
  readonly byOldName: ReadonlyMap<ByteString, ContigRow>;
  /** A contig without a new name keeps its old one. */
  readonly newNameOf: (contig: ByteString) => ByteString;
}

/** From section 1.2.1 of the SAM specification. */
const VALID_NAME = /^[\w!#$%&+./:;?@^|~-][\w!#$%&*+./:;=?@^|~-]*$/;
/** The words that may follow "old" or "new" in the name of a column. */
const FILLER = /[ _.-]*(contig|chromosome|chrom|name)s?/gi;

/** The third column of UCSC's alias tables says who uses the alias. */
const SOURCES = /^((assembly|custom|ensembl|genbank|gencode|insdc|ncbi|refseq|ucsc|xenbase),?)*$/i;
/** NCBI's assembly reports have this where a contig has no name of that kind. */
const NO_NAME = 'na';

const CONTIG_TABLE: TableKind = {
  columns: ['old', 'new'],
  required: ['old', 'new'],
  unnamed: ['old', 'new'],
  allowsEmptyCells: true,
  readsAboveHeader: true,
  columnsOf,
  isSound: (cell) => !/\s/.test(cell('old')) && VALID_NAME.test(cell('new')),
  withoutNotes: (cells, { length }) =>
    cells.length > length && cells.slice(length).every((cell) => SOURCES.test(cell)) ? cells.slice(0, length) : cells,
};

/** Reads a table of old and new contig names. All its problems are reported in one error. */
export async function readContigTable(path: string, signal?: AbortSignal): Promise<ContigTable> {
  const table = await Table.read(path, 'INVALID_LIST', signal);
  const byOldName = new Map<ByteString, ContigRow>();
  const skipsAsTitle: TableKind['skipsAsTitle'] = ({ row, text, cell }, problem = problemOf(cell)) => {
    if (problem) byOldName.set(toByteString(/[^\s,;"]+/.exec(text)?.[0] ?? ''), { row, problem });
    return problem !== undefined;
  };

  let hasNewNames = false;
  for (const { row, cell } of namedRows(layoutOf(table, { ...CONTIG_TABLE, skipsAsTitle }))) {
    const problem = problemOf(cell);
    if (problem) table.refuse(row, problem);
    const [oldName, newName] = [cell('old'), cell('new')].map((name) =>
      name && name !== NO_NAME ? toByteString(name) : undefined,
    );
    if (problem || !oldName) continue;
    const earlier = byOldName.get(oldName);
    if (!earlier) byOldName.set(oldName, { row, newName });
    else if (earlier.newName !== newName)
      table.refuse(
        row,
        `${quote(cell('old'))} is also in row ${earlier.row}, with another new name. Remove one of the rows.`,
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
  const { name, notes } = table;
  return { name, notes, byOldName, newNameOf: (contig) => byOldName.get(contig)?.newName ?? contig };
}

/** The columns `old` and `new` may be in any order, and among others. UCSC calls them `alias` and `chrom`. */
function columnsOf(names: readonly string[]): Columns {
  const keys = names.map((name) => name.replace(FILLER, ''));
  const isAliasTable = /^alias$/i.test(keys[0]) && keys[1] === '' && names[1] !== '';
  const [old, renamed] = isAliasTable
    ? [0, 1]
    : [/^(old|from|original)$/i, /^(new|to)$/i].map((name) => keys.findIndex((key) => name.test(key)));
  return names.map((_, index) => (index === old ? 'old' : index === renamed ? 'new' : undefined));
}

function problemOf(cell: Cells): string | undefined {
  const newName = cell('new');
  if (!newName)
    return /[\s,;]/.test(cell('old')) ? 'its two names are not separated as in the other rows. Use a tab.' : undefined;
  if (VALID_NAME.test(newName)) return undefined;
  return `${quote(newName)} is not a valid contig name. Leave out spaces, commas, quotes, brackets and backslashes.`;
}
