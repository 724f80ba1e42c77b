import { throwIfAborted } from '../../base/support/abort.js';
import type { Order } from '../../formats/bam/record-order.js';
import type { References } from '../../formats/header/references.js';
import { parseRegions, type Region, UNPLACED_READS } from '../../formats/indexes/regions.js';
import {
  FIRST_LOCUS,
  regionsOfStretch,
  regionsWithin,
  type Selection,
  selectionOf,
  type Stretch,
  mergeRegions,
} from '../../formats/indexes/selection.js';
import { findIndex } from '../../pipeline/input/find-index.js';
import type { Input } from '../../pipeline/input/input.js';
import type { MergedContigs } from '../headers/header-merger.js';
import type { CommonOptions } from '../options/option-types.js';
import type { RunContext } from '../steps/run-context.js';
import { MergeBamError } from '../../base/support/errors.js';
import { howToIndex } from '../shards/shard-cut.js';
import { DROPPED } from '../../pipeline/read/dropped-contigs.js';

export interface Wanted {
  readonly regions: readonly Region[] | undefined;
  /** The coordinate range of a shard. */
  readonly stretch: Stretch | undefined;
  readonly order: Order;
  /** A single input keeps whatever order it has. */
  readonly isOrderOptional: boolean;
  /** The file of `--headerFrom` that lists the output's contigs. */
  readonly contigSource: string | undefined;
}

/** The regions that the user asked for, sorted and without overlaps. Undefined for everything. */
export async function regionsOf(
  options: Pick<CommonOptions, 'regions' | 'regionFile' | 'signal'>,
  references: References,
  log: RunContext['log'],
): Promise<Region[] | undefined> {
  const { regions, regionFile, signal } = options;
  if (regionFile === undefined) return regions && mergeRegions(parseRegions(regions, references));
  const { readRegionFile } = await import('../../formats/indexes/region-file.js');
  return mergeRegions(await readRegionFile(regionFile, references, signal, (line) => log.infoOnce(line)));
}

/**
 * Makes each input read only what is wanted, in the output's order of contigs, if it has an index.
 * Returns the selection that each record is still tested against, since an index only narrows the search.
 */
export async function selectRecords(
  inputs: readonly Input[],
  contigs: MergedContigs,
  { regions, stretch, order, isOrderOptional, contigSource }: Wanted,
  { log, signal }: Pick<RunContext, 'log' | 'signal'>,
): Promise<Selection | undefined> {
  const selection = selectionOf(regions, stretch);
  if (order !== 'coordinate') return selection;

  const { count } = contigs.references;
  // Worked out when first needed: most runs read whole files, and a header can list millions of contigs.
  let everything: readonly Region[] | undefined;
  const narrowed = regions && stretch ? regionsWithin(regions, stretch, count) : regions;
  for (const input of inputs) {
    throwIfAborted(signal);
    const map = contigs.maps.get(input.references);
    const kept = map?.filter((id) => id !== DROPPED) ?? [];
    const reorders = kept.some((id, at) => at > 0 && id < kept[at - 1]);
    // Reading by an index would pass over the reads of dropped contigs in silence.
    if (reorders && contigSource !== undefined) {
      // The check of the order decides about a SAM file, whose list of contigs may have been completed.
      if (isOrderOptional || input.format === 'sam') continue;
      const cause = `${input.name} has its contigs in another order than ${contigSource}`;
      throw new MergeBamError('NOT_SORTED', `${cause}. Add --sort to put the reads in the new order.`);
    }
    if (!selection && !reorders) continue;
    // A CRAM container can hold several contigs, so they cannot be read in another order.
    const found = reorders && input.isCram ? undefined : await findIndex(input);
    if (!found && reorders) throw conflictingOrder(input, inputs, contigs);
    if (!found) continue;
    if (regions && !found.findsLongReads && !found.hasFailed) {
      const remedy = 'To read only the regions, rebuild the index, or update its date with touch if it was only copied';
      log.infoOnce(`${found.path} is older than ${input.name}, so the whole file is read. ${remedy}`);
    }
    // A shard's start can be checked in the file itself, but only the index knows which reads reach into a region.
    const wanted =
      (found.findsLongReads ? narrowed : undefined) ??
      (everything ??= regionsOfStretch(stretch ?? { from: FIRST_LOCUS }, count));
    await found.restrict(input, inOwnIds(wanted, input.references.count, map), reorders);
  }
  return selection;
}

function inOwnIds(regions: readonly Region[], count: number, map: Int32Array | undefined): Region[] {
  const ownIds = map && new Map(Array.from(map, (id, own) => [id, own]));
  return regions.flatMap((region) => {
    if (region.reference < 0) return UNPLACED_READS;
    const reference = ownIds ? ownIds.get(region.reference) : region.reference;
    return reference === undefined || reference >= count ? [] : { ...region, reference };
  });
}

const BY_NAME = 'use --order queryname (--order lexicographic if Picard sorted them)';

/** For an input without an index, whose contigs are in another order than the output's. */
function conflictingOrder(input: Input, inputs: readonly Input[], contigs: MergedContigs): MergeBamError {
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
