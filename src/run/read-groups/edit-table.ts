import { basename } from 'node:path';
import { identityOf } from '../../base/io/paths.js';
import { toByteString } from '../../base/support/bytes.js';
import type { Warn } from '../../base/support/errors.js';
import { fewOf, quote } from '../../base/support/wording.js';
import { layoutOf, namedRows } from '../../formats/tables/named-rows.js';
import type { TableKind } from '../../formats/tables/table-kind.js';
import { Table } from '../../formats/tables/table.js';
import { GroupEdits } from './group-edits.js';
import { fieldsOfRow, groupColumns } from './group-columns.js';

const EDIT_TABLE: TableKind = {
  ...groupColumns(['OLD', 'BAM'], { OLDID: 'OLD', NEWID: 'ID' }),
  required: ['OLD'],
  isSound: () => true,
};

/** Reads the table of `--editRG`. All problems are reported together in one error. */
export async function readEditTable(
  path: string,
  inputs: readonly string[],
  warn: Warn,
  signal?: AbortSignal,
): Promise<{ edits: GroupEdits; notes: readonly string[] }> {
  const table = await Table.read(path, 'INVALID_LIST', signal);
  const edits = new GroupEdits(() => table.throwProblems());
  let changes = 0;
  for (const named of namedRows(layoutOf(table, EDIT_TABLE))) {
    const { row, cell } = named;
    const file = cell('BAM') ? { name: cell('BAM'), inputs: inputsNamed(table, row, cell('BAM'), inputs) } : undefined;
    const fields = Object.entries(fieldsOfRow(table, named)).map(([tag, value]) => ({
      tag,
      value: toByteString(value),
    }));
    changes += fields.length;
    const refuse = table.refuse.bind(table, row);
    if (cell('OLD')) edits.add({ origin: `row ${row}`, oldId: toByteString(cell('OLD')), file, fields, refuse });
  }
  if (changes === 0 && table.problems.length === 0) {
    // The warnings are included because one about a misspelled column name may explain this.
    const remedy = 'Besides OLD, add a column such as ID, SM or LB with the new values.';
    table.problems.push([`${table.name} changes nothing. ${remedy}`, ...table.warnings].join('\n'));
  }
  table.throwProblems();
  for (const warning of table.warnings) warn(warning);
  return { edits, notes: table.notes };
}

/** A cell may name an input by any path to it, or by its file name if only one input has that name. */
function inputsNamed(table: Table, row: number, name: string, inputs: readonly string[]): Set<string> {
  const identity = identityOf(table.findFile(name) ?? name, 0);
  const same = inputs.filter((path) => path === name || (identity !== undefined && identityOf(path, 0) === identity));
  const found = new Set(same.length > 0 ? same : inputs.filter((path) => basename(path) === name));
  if (found.size === 0)
    table.refuse(
      row,
      `${quote(name)} is not one of the inputs. Write it as on the command line, or leave the cell empty.`,
    );
  if (same.length === 0 && found.size > 1)
    table.refuse(row, `${quote(name)} may be ${fewOf([...found])}. Write its path.`);
  return found;
}
