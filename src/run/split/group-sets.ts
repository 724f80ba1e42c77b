// The read groups that share an output of a split, because they agree in the @RG fields of its pattern.
import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { groupedBy } from '../../base/support/grouping.js';
import { fieldOf, type Header, idOf, lineType, readGroupsOf } from '../../formats/header/header-lines.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';
import { quoteBytes } from '../headers/line-comparison.js';
import { type OutputTarget, targetOf } from '../results/outcome.js';

export interface GroupSet extends Omit<OutputTarget, 'path'> {
  /** The values of the fields. */
  readonly values: readonly ByteString[];
}

/** An @RG line, and the number of lines of other types that come before it. */
interface PlacedLine {
  readonly line: ByteString;
  readonly place: number;
}

/** The sets by their names. Without any field, there is one set with the whole header. */
export function groupSetsOf(header: Header, tags: readonly string[]): Map<ByteString, GroupSet> {
  if (tags.length === 0) return new Map([['', { ...targetOf('', header), values: [] }]]);
  const others: ByteString[] = [];
  const groups: PlacedLine[] = [];
  for (const line of header.lines) {
    if (lineType(line) === 'RG') groups.push({ line, place: others.length });
    else others.push(line);
  }
  const lineOfId = readGroupsOf(header);
  const nameOf = (id: ByteString): ByteString =>
    tags.map((tag) => fieldOf(lineOfId.get(id) ?? '', tag) || refuseMissingField(id, tag)).join('\t');
  const setOf = (name: ByteString, own: readonly PlacedLine[]): GroupSet => ({
    values: name.split('\t'),
    readGroupIds: [...new Set(own.map(({ line }) => idOf(line)))],
    makeHeader: () => ({ ...header, lines: withLines(others, own) }),
  });
  const byName = groupedBy(groups, ({ line }) => nameOf(idOf(line)));
  return new Map(Array.from(byName, ([name, own]) => [name, setOf(name, own)]));
}

function withLines(others: readonly ByteString[], added: readonly PlacedLine[]): ByteString[] {
  const lines: ByteString[] = [];
  let next = 0;
  for (const { line, place } of added) {
    while (next < place) lines.push(others[next++]);
    lines.push(line);
  }
  while (next < others.length) lines.push(others[next++]);
  return lines;
}

function refuseMissingField(id: ByteString, tag: string): never {
  const cause = `--split needs the ${tag} field of every @RG line, and the read group ${quoteBytes(id)} has none`;
  const remedy = `Set it with --editRG, or split by another field. If no read has that read group, remove it with --dropRG.`;
  throw new MergeBamError('INVALID_HEADER', `${cause}. ${remedy}${tagHint(tag)}`);
}

/** The fields that only @RG lines have. Any other name may be meant as that of a read's tag. */
const GROUP_FIELD = /^(ID|CN|DS|DT|FO|KS|LB|PG|PI|PL|PM|PU|SM)$/;

function tagHint(tag: string): string {
  if (tag === 'RG') return ' For the read group itself, write {ID}.';
  return GROUP_FIELD.test(tag) ? '' : ` To split by the ${tag} tag of the reads, write {tag:${tag}}.`;
}

/** A read whose RG tag has no @RG line would belong to no output of a split. */
export function refuseUndeclaredGroups(
  readers: readonly BatchReader[],
  declared: ReadonlyMap<ByteString, unknown>,
): void {
  for (const { tally, input } of readers) {
    for (const id of tally.readGroups.keys()) {
      if (declared.has(id)) continue;
      const cause = `${input.name} has reads with the RG tag ${quoteBytes(id)} but no @RG line for it, so --split has no output for them`;
      throw new MergeBamError(
        'INVALID_HEADER',
        `${cause}. Add the line with --declareRG, and its fields with --editRG.`,
      );
    }
  }
}
