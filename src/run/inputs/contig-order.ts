import { MergeBamError } from '../../base/support/errors.js';
import type { Input } from '../../pipeline/input/input.js';
import type { MergedContigs } from '../headers/header-merger.js';
import { howToIndex } from '../shards/shard-cut.js';

const BY_NAME = 'use --order queryname (--order lexicographic if Picard sorted them)';

/** For an input without an index, whose contigs are in another order than the output's. */
export function conflictingOrder(input: Input, inputs: readonly Input[], contigs: MergedContigs): MergeBamError {
  const cause = describeConflict(input, inputs, contigs);
  return new MergeBamError('INDEX_REQUIRED', `${cause}. ${remedyFor(input, inputs)}`);
}

/** Names two contigs that another input has in the opposite order, if there are any. */
function describeConflict(input: Input, inputs: readonly Input[], { maps }: MergedContigs): string {
  const outputIdsOf = ({ references }: Input): Int32Array =>
    maps.get(references) ?? Int32Array.from(references.lengths, (_, id) => id);
  const ownIds = new Map(Array.from(outputIdsOf(input), (id, own) => [id, own]));
  for (const other of inputs) {
    const shared = Array.from(outputIdsOf(other)).flatMap((id) => ownIds.get(id) ?? []);
    const turn = shared.findIndex((own, at) => at > 0 && own < shared[at - 1]);
    if (turn < 0) continue;
    const [first, second] = [shared[turn], shared[turn - 1]].map((own) => input.references.label(own));
    return `${input.name} has contig ${first} before ${second}, and ${other.name} has them in the opposite order`;
  }
  return `No order of contigs agrees with both ${input.name} and all the inputs before it`;
}

function remedyFor(input: Input, inputs: readonly Input[]): string {
  const { name, declaredOrder } = input;
  if (inputs.every((each) => each.declaredOrder === 'queryname'))
    return `The headers say that the inputs are sorted by name, so ${BY_NAME}.`;
  const indexing = `With an index, ${name} can be read in the contig order of the output. ${howToIndex(input, input.firstRecord !== undefined)}`;
  if (declaredOrder === 'coordinate') return indexing;
  return `${indexing} For inputs sorted by name ${BY_NAME}, and to concatenate unsorted inputs use --order none.`;
}
