import { basename } from 'node:path';
import { identityOf } from '../../base/io/paths.js';
import { type ByteString, fromByteString, toByteString } from '../../base/support/bytes.js';
import { fewOf, quote } from '../../base/support/wording.js';
import { fieldOf, withField } from '../../formats/header/header-lines.js';
import { Table } from '../../formats/tables/table.js';
import { fieldsOfRow, type Layout, namedRows } from './named-columns.js';

interface Edit {
  readonly row: number;
  readonly old: ByteString;
  /** The BAM cell, and the inputs that it names. Without it, the row is for every input. */
  readonly file?: { readonly name: string; readonly inputs: ReadonlySet<string> };
  readonly fields: Readonly<Record<string, string>>;
}

const LAYOUT: Layout = {
  own: ['OLD', 'BAM'],
  required: ['OLD'],
  synonyms: { OLDID: 'OLD', NEWID: 'ID' },
  subjectOf: () => undefined,
};

/** The table of `--editRG`: new fields for groups, by their old IDs. */
export class EditTable {
  private readonly byOldId = new Map<ByteString, Edit[]>();
  private readonly used = new Set<Edit>();
  private readonly idsSeen = new Set<ByteString>();

  private constructor(private readonly table: Table) {}

  /** One error holds all its problems. */
  static async read(path: string, inputs: readonly string[], signal?: AbortSignal): Promise<EditTable> {
    const table = await Table.read(path, 'INVALID_LIST', signal);
    const edits = new EditTable(table);
    let changes = 0;
    for (const named of namedRows(table, LAYOUT)) {
      const { row, cell } = named;
      const file = cell('BAM')
        ? { name: cell('BAM'), inputs: inputsNamed(table, row, cell('BAM'), inputs) }
        : undefined;
      const fields = fieldsOfRow(table, named);
      changes += Object.keys(fields).length;
      edits.add({ row, old: toByteString(cell('OLD')), file, fields });
    }
    if (changes === 0 && table.problems.length === 0) {
      // A warning of a misnamed column tells why.
      const remedy = 'Beside OLD, add a column such as ID, SM or LB, with the new values.';
      table.problems.push([`${table.name} changes nothing. ${remedy}`, ...table.warnings].join('\n'));
    }
    table.throwProblems();
    return edits;
  }

  get warnings(): readonly string[] {
    return this.table.warnings;
  }

  /** A row for this very input has the last word over one for every input. */
  apply(line: ByteString, input: string): ByteString {
    const id = fieldOf(line, 'ID') ?? '';
    this.idsSeen.add(id);
    const edits = (this.byOldId.get(id) ?? []).filter(({ file }) => !file || file.inputs.has(input));
    for (const edit of edits) this.used.add(edit);
    return edits
      .toSorted((a, b) => Number(a.file !== undefined) - Number(b.file !== undefined))
      .flatMap(({ fields }) => Object.entries(fields))
      .reduce((edited, [tag, value]) => withField(edited, tag, toByteString(value)), line);
  }

  /** Once every input's lines have been offered. */
  refuseUnusedRows(): void {
    const known = fewOf([...this.idsSeen].map((id) => quote(fromByteString(id))));
    for (const { row, old, file } of [...this.byOldId.values()].flat().filter((edit) => !this.used.has(edit))) {
      const cause = `${file ? `${file.name} has no` : 'no input has an'} @RG line with the ID ${quote(fromByteString(old))}`;
      this.table.refuse(
        row,
        `${cause}. ${known ? `The inputs have ${known}.` : 'Give the reads a group with --readGroup.'}`,
      );
    }
    this.table.throwProblems();
  }

  private add(edit: Edit): void {
    const others = this.byOldId.get(edit.old) ?? [];
    const inputs = edit.file && [...edit.file.inputs];
    const same = others.find(({ file }) =>
      file && inputs ? inputs.some((input) => file.inputs.has(input)) : !file && !inputs,
    );
    if (same)
      this.table.refuse(edit.row, `row ${same.row} is for ${quote(fromByteString(edit.old))} too. Make them one row.`);
    this.byOldId.set(edit.old, [...others, edit]);
  }
}

/** By any path to the file, or else by its name alone where that is clear. */
function inputsNamed(table: Table, row: number, name: string, inputs: readonly string[]): Set<string> {
  const identity = identityOf(table.findFile(name) ?? name, 0);
  const same = inputs.filter((path) => path === name || (identity !== undefined && identityOf(path, 0) === identity));
  const found = new Set(same.length > 0 ? same : inputs.filter((path) => basename(path) === name));
  if (found.size === 0)
    table.refuse(row, `${quote(name)} is not one of the inputs. Name it as the command does, or leave the cell empty.`);
  if (same.length === 0 && found.size > 1)
    table.refuse(row, `${quote(name)} may be ${fewOf([...found])}. Write its path.`);
  return found;
}
