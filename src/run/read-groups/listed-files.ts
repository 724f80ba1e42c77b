import { statSync } from 'node:fs';
import { adviceOnUrl, ALIGNMENT_FILE, identityOf, isStandardStream } from '../../base/io/paths.js';
import type { Table } from '../../formats/tables/table.js';
import { quote } from '../../base/support/wording.js';

/** If a sample's input may be missing, because its output is complete, returns which of `places` it was at. */
export type Recall = (places: readonly string[], sample: string) => string | undefined;

export const ABOVE_HEADER = 'it names a file, but is above the column names. Move it below them.';

/** Whether a cell looks like an input. A folder does not count, because there may well be one called `bam`. */
export function namesFile(table: Table, cell: string): boolean {
  if (ALIGNMENT_FILE.test(cell) && !/[\s,;]/.test(cell)) return true;
  const path = table.findFile(cell);
  return path !== undefined && !statSync(path, { throwIfNoEntry: false })?.isDirectory();
}

/** Finds the files that a table's rows name, and reports those that are missing or named twice. */
export class ListedFiles {
  private readonly rowOf = new Map<string | undefined, number>();

  constructor(
    private readonly table: Table,
    private readonly warnsOfRepeats = true,
  ) {}

  /** Like `find`, but a row may also name a missing file that `recall` knows about. */
  findOrRecall(name: string, row: number, sample: string, recall: Recall | undefined): string | undefined {
    const { table } = this;
    return (table.findFile(name) ? undefined : recall?.(table.placesOf(name), sample)) ?? this.find(name, row);
  }

  find(name: string, row: number): string | undefined {
    const { table } = this;
    const path = isStandardStream(name) ? name : table.findFile(name);
    if (path === undefined) {
      const places = isStandardStream(table.path)
        ? 'not found'
        : `neither in the working directory nor beside ${table.path}`;
      const isFromWindows = table.findFile(name.replaceAll('\\', '/')) !== undefined;
      const advice =
        adviceOnUrl(name) ?? `is ${places}. ${isFromWindows ? 'Write / in place of \\' : 'Check the path'}.`;
      table.refuse(row, `${quote(name)} ${advice}`);
      return undefined;
    }
    if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
      table.refuse(row, `${quote(name)} is a folder. Name a file.`);
      return undefined;
    }
    const identity = identityOf(path, 0);
    const earlier = this.rowOf.get(identity);
    if (earlier === undefined) this.rowOf.set(identity, row);
    else if (this.warnsOfRepeats)
      table.warn(row, `${quote(name)} is the same file as in row ${earlier}, so its reads are written twice.`);
    return path;
  }
}
