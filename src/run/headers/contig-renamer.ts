import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { fewOf } from '../../base/support/wording.js';
import {
  aliasesOf,
  fieldOf,
  type Header,
  headerOfLines,
  lineType,
  withField,
} from '../../formats/header/header-lines.js';
import { NameTable, sharedInts } from '../../formats/header/name-table.js';
import type { References } from '../../formats/header/references.js';
import { missingValueWarning } from '../../formats/tables/missing-value.js';
import type { NewContigNames } from '../../pipeline/regroup/text-edits.js';
import { misspeltOldNames } from './misspelt-contigs.js';
import type { ContigTable } from './contig-table.js';
import { quoteBytes } from './line-comparison.js';

/** Applies the table of `--renameContigs` to the headers of the inputs. */
export class ContigRenamer {
  /** The names that change, for the tags of the reads. A tag may name a contig that its file's header lacks. */
  readonly names: NewContigNames;
  /** Each input's list of contigs, with its renamed form. Inputs with equal lists share one. */
  private readonly lists = new Map<References, References>();
  private readonly withoutNewName = new Set<ByteString>();
  private readonly aboutMissingValues = new Set<string>();
  private hasMatched = false;

  constructor(private readonly table: ContigTable) {
    const [oldNames, newNames] = [new NameTable(), new NameTable()];
    const newIds: number[] = [];
    for (const [oldName, { newName = oldName }] of table.byOldName)
      if (newName !== oldName) newIds[oldNames.add(oldName)] = newNames.add(newName);
    this.names = { oldNames: oldNames.share(), newNames: newNames.share(), newIds: sharedInts(newIds) };
  }

  /** `source` names the input in messages. */
  rename(header: Header, source: string): Header {
    if (!this.lists.has(header.references)) this.check(header.references, source);
    const lines = header.lines.map((line) => (lineType(line) === 'SQ' ? this.renamedLine(line) : line));
    const references = this.lists.get(header.references) ?? headerOfLines(lines, source).references;
    this.lists.set(header.references, references);
    return { ...header, lines, references };
  }

  /** Turns a map from the renamed lists into one from the lists that the inputs have. */
  byOwnLists<Value>(map: ReadonlyMap<References, Value>): Map<References, Value> {
    const pairs = [...this.lists].map(([own, renamed]) => [own, map.get(renamed)] as const);
    return new Map(pairs.filter((pair): pair is [References, Value] => pair[1] !== undefined));
  }

  /** Call this after the last input. */
  warnings(): string[] {
    const { name } = this.table;
    const misspelt = misspeltOldNames(this.table, [...this.lists.keys()]);
    if (!this.hasMatched)
      return [
        `No contig of the inputs is among the old names in ${name}. Check that its first column has the old names.`,
        ...misspelt,
      ];
    const kept = fewOf([...this.withoutNewName].map(quoteBytes));
    return [
      ...(kept ? [`${name} has no new name for ${kept}, so the old name is kept.`] : []),
      ...this.aboutMissingValues,
      ...misspelt,
    ];
  }

  private renamedLine(line: ByteString): ByteString {
    const { newNameOf } = this.table;
    const oldName = fieldOf(line, 'SN') ?? '';
    const name = newNameOf(oldName);
    if (name !== oldName) line = withField(line, 'SN', name);
    // The specification does not allow a contig's SN among its alternative names.
    const aliases = aliasesOf(line);
    if (name !== oldName && aliases.includes(name))
      line = withField(line, 'AN', aliases.filter((alias) => alias !== name).join() || undefined);
    const locus = fieldOf(line, 'AH');
    if (locus === undefined) return line;
    const primary = this.table.byOldName.has(locus) ? locus : locus.replace(/:\d+-\d+$/, '');
    return newNameOf(primary) === primary
      ? line
      : withField(line, 'AH', newNameOf(primary) + locus.slice(primary.length));
  }

  private check(references: References, source: string): void {
    const { byOldName, name: table } = this.table;
    const owners = new Map<ByteString, ByteString>();
    for (let id = 0; id < references.count; id++) {
      const oldName = references.nameOf(id);
      const row = byOldName.get(oldName);
      if (row?.problem) throw new MergeBamError('INVALID_LIST', `${table}, row ${row.row}: ${row.problem}`);
      this.hasMatched ||= row !== undefined;
      if (row && !row.newName) this.withoutNewName.add(oldName);
      const warning = row?.newName && missingValueWarning(`${table}, row ${row.row}: the new name`, row.newName);
      if (warning) this.aboutMissingValues.add(warning);
      const name = row?.newName ?? oldName;
      const owner = owners.get(name);
      owners.set(name, oldName);
      if (owner === undefined) continue;
      const cause = `the contigs ${quoteBytes(owner)} and ${quoteBytes(oldName)} of ${source} would both be named ${quoteBytes(name)}`;
      const place = (name === oldName ? byOldName.get(owner) : row)?.row;
      throw new MergeBamError('HEADER_CONFLICT', `${table}, row ${place}: ${cause}. Give them different names.`);
    }
  }
}
