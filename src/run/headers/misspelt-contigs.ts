import type { ByteString } from '../../base/support/bytes.js';
import { nearestName } from '../../base/support/wording.js';
import { NOT_FOUND } from '../../formats/header/name-table.js';
import type { References } from '../../formats/header/references.js';
import type { ContigTable } from './contig-table.js';
import { quoteBytes } from './line-comparison.js';

const MOST_WARNINGS = 5;
/** Only this many contigs with the same digits are compared with an old name, so that the time stays linear. */
const MOST_COMPARED = 50;

/** Warns about old names that no input has, but that nearly match a contig which the table does not mention. */
export function misspeltOldNames(table: ContigTable, lists: readonly References[]): string[] {
  const rows = [...table.byOldName].filter(([, { newName }]) => newName);
  const unused = rows.filter(([oldName]) => lists.every((list) => list.idOf(oldName) === NOT_FOUND));
  if (unused.length === 0) return [];

  const newNames = new Set(rows.map(([, { newName }]) => newName));
  const byDigits = new Map<string, ByteString[]>(unused.map(([oldName]) => [digitsOf(oldName), []]));
  for (const list of lists) {
    for (let id = 0; id < list.count; id++) {
      const contig = list.nameOf(id);
      const similar = byDigits.get(digitsOf(contig));
      if (similar && similar.length < MOST_COMPARED && !table.byOldName.has(contig) && !newNames.has(contig))
        similar.push(contig);
    }
  }
  return unused
    .flatMap(([oldName, { row }]) => {
      const contig = byDigits.get(digitsOf(oldName))?.find((each) => nearlyMatch(oldName, each));
      if (contig === undefined) return [];
      const [old, meant] = [oldName, contig].map(quoteBytes);
      return `${table.name}, row ${row}: no input has the contig ${old}, and ${meant} is not renamed. Did you mean ${meant}?`;
    })
    .slice(0, MOST_WARNINGS);
}

/** Names with other digits are other contigs, however similar they are. An accession's version does not count. */
function digitsOf(name: ByteString): string {
  return name.replace(/\.\d+$|\D/g, '');
}

/** A different last letter, as in chrX and chrY, or a Roman numeral more, also makes another contig. */
function nearlyMatch(one: ByteString, other: ByteString): boolean {
  const [a, b] = [one, other].map((name) =>
    name
      .toLowerCase()
      .replace(/^chr|\.\d+$|[\W_]/g, '')
      .replace(/^mt$/, 'm'),
  );
  return a === b || (/\d$/.test(one) && /\d$/.test(other) && nearestName(one, [other], 1) !== undefined);
}
