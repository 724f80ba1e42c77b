import { viewOf } from '../../base/support/bytes.js';
import { type ErrorCode, MergeBamError } from '../../base/support/errors.js';
import { printable } from '../../base/support/wording.js';
import { Field, readName } from '../../formats/bam/record-layout.js';
import type { Order } from '../../formats/bam/record-order.js';
import { TEMPLATE_COORDINATE } from '../../formats/header/header-lines.js';
import type { References } from '../../formats/header/references.js';
import type { Fault } from './read-settings.js';
import type { Input } from './input.js';
import type { Neighbours } from './order-check.js';

const ORDER_NAMES: Record<Order, string> = {
  coordinate: 'coordinate order',
  queryname: "samtools' order of names",
  lexicographic: "Picard's order of names",
  none: 'any order',
};

/** Says which of two records, given by their fixed fields and names, is out of order and why. */
export function describeDisorder(order: Order, pair: Neighbours, references: References): string {
  return `not in ${ORDER_NAMES[order]}: ${describeNeighbours(order, pair, references)}`;
}

export function describeNeighbours(order: Order, pair: Neighbours, references: References): string {
  const [before, after] = pair.map((head) => {
    const view = viewOf(head);
    const name = printable(readName(view, 0));
    if (order !== 'coordinate') return name;
    const reference = view.getInt32(Field.Reference, true);
    if (reference < 0) return `${name}, which has no reference`;
    return `${name} at ${references.label(reference)}:${view.getInt32(Field.Position, true) + 1}`;
  });
  return `${after} comes after ${before}`;
}

export function sortRemedy(order: Order, declared: string | undefined): string {
  if (declared === TEMPLATE_COORDINATE) {
    const pipe = 'mergeBam --order none -o -.ubam FILE... | samtools sort --template-coordinate -o OUT';
    return `Its header says template-coordinate order, which mergeBam cannot merge by. Join the files and sort again: ${pipe}`;
  }
  if (order === 'queryname') return 'Sort it with samtools sort -n. If Picard sorted it, use --order lexicographic.';
  if (order === 'lexicographic') return 'Sort it with Picard SortSam. If samtools sorted it, use --order queryname.';
  if (declared === 'queryname') {
    return 'Its header says that it is sorted by name: use --order queryname (--order lexicographic if Picard sorted it).';
  }
  return 'Sort it with samtools sort. For files sorted by name use --order queryname, and to join unsorted ones --order none.';
}

export const UNKNOWN_NAME_REMEDY =
  'Give --namePattern REGEX with the groups (?<flowcell>...) and (?<lane>...), or --unknownLane ID to put ' +
  'such reads in one group, or stamp the whole file with --list.';

function remedyFor(code: ErrorCode, input: Input): string {
  if (code === 'UNKNOWN_READ_NAME') return UNKNOWN_NAME_REMEDY;
  if (input.format === 'sam') return 'Mend the line, or check the program that wrote it.';
  return 'The file is damaged: get a new copy of it, or check the program that wrote it.';
}

/** `place` says where in the input the faulty record stands. `references` are those after any renumbering. */
export function recordError(
  fault: Fault,
  place: string,
  input: Input,
  order: Order,
  references: References,
): MergeBamError {
  if (fault.disorder) {
    const cause = describeDisorder(order, fault.disorder, references);
    return new MergeBamError(
      fault.code,
      `${input.name}, ${place}: ${cause}. ${sortRemedy(order, input.declaredOrder)}`,
    );
  }
  const read = fault.readName ? ` (read ${printable(fault.readName)})` : '';
  return new MergeBamError(
    fault.code,
    `${input.name}, ${place}${read}: ${fault.cause}. ${remedyFor(fault.code, input)}`,
  );
}
