import { viewOf } from '../../base/support/bytes.js';
import { type ErrorCode, MergeBamError } from '../../base/support/errors.js';
import { printable } from '../../base/support/wording.js';
import { Field, readName } from '../../formats/bam/record-layout.js';
import { isTagOrder, type Order, tagOfOrder } from '../../formats/bam/record-order.js';
import type { References } from '../../formats/header/references.js';
import type { Fault } from './read-settings.js';
import type { Input } from '../input/input.js';
import type { Neighbours } from './order-check.js';

function nameOfOrder(order: Order): string {
  if (isTagOrder(order)) return `the order of the ${tagOfOrder(order)} tag`;
  if (order === 'queryname') return "samtools' order of names";
  return order === 'lexicographic' ? "Picard's order of names" : `${order} order`;
}

/** Says which of two records is out of order and why. */
export function describeDisorder(order: Order, pair: Neighbours, references: References): string {
  return `not in ${nameOfOrder(order)}: ${describeNeighbours(order, pair, references)}`;
}

export function describeNeighbours(order: Order, pair: Neighbours, references: References): string {
  const [before, after] = pair.map((head) => {
    const view = viewOf(head);
    const name = printable(readName(view, 0));
    if (order === 'queryname' || order === 'lexicographic') return name;
    const reference = view.getInt32(Field.Reference, true);
    if (reference < 0) return `${name}, which has no reference`;
    return `${name} at ${references.label(reference)}:${view.getInt32(Field.Position, true) + 1}`;
  });
  return `${after} comes after ${before}`;
}

/** `declared` is the order that the input's header states. */
export function sortRemedy(order: Order, declared: string | undefined): string {
  const sort = 'Add --sort to sort the reads.';
  if (declared !== order && (declared === 'template-coordinate' || isTagOrder(declared ?? '')))
    return `${sort} To keep the order that its header states, use --order ${printable(declared ?? '')}.`;
  if (order === 'queryname') return `${sort} If Picard sorted the file, use --order lexicographic.`;
  if (order === 'lexicographic') return `${sort} If samtools sorted the file, use --order queryname.`;
  if (declared === 'queryname')
    return 'Its header says that it is sorted by name: use --order queryname (--order lexicographic if Picard sorted it) to keep that order, or add --sort.';
  return `${sort} For files sorted by name use --order queryname, and to concatenate unsorted files use --order none.`;
}

export const UNKNOWN_NAME_REMEDY =
  'Give --namePattern REGEX with the groups (?<flowcell>...) and (?<lane>...), or --unknownLane ID to put ' +
  'such reads in one read group, or give the whole file one read group with --list.';

function remedyFor(code: ErrorCode, input: Input): string {
  if (code === 'UNKNOWN_READ_NAME') return UNKNOWN_NAME_REMEDY;
  if (input.format === 'sam') return 'Correct the line, or check the program that wrote it.';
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
  const contig = fault.contig === undefined ? '' : `, ${printable(input.references.label(fault.contig))}`;
  return new MergeBamError(
    fault.code,
    `${input.name}, ${place}${read}: ${fault.cause}${contig}. ${fault.remedy ?? remedyFor(fault.code, input)}`,
  );
}
