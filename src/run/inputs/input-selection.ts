import { InputIndex } from '../../pipeline/read/input-index.js';
import type { Input } from '../../pipeline/read/input.js';
import { parseRegions, type Region, UNPLACED_READS } from '../../formats/indexes/regions.js';
import {
  regionsOfStretch,
  type Selection,
  selectionOf,
  type Stretch,
  uniteRegions,
} from '../../formats/indexes/selection.js';
import { type Shard, ShardPlanner } from '../../formats/indexes/shards.js';
import { throwIfAborted } from '../../base/support/abort.js';
import { MergeBamError } from '../../base/support/errors.js';
import type { References } from '../../formats/header/references.js';
import type { UnitedContigs } from '../headers/header-merger.js';
import type { Order } from '../../formats/bam/record-order.js';
import type { CommonOptions } from '../options/option-types.js';

export interface Wanted {
  readonly regions: readonly Region[] | undefined;
  readonly shard: Shard | undefined;
  readonly order: Order;
}

/** The regions that the user asked for, sorted and apart. Undefined for everything. */
export async function regionsOf(
  options: Pick<CommonOptions, 'regions' | 'regionFile' | 'signal'>,
  references: References,
): Promise<Region[] | undefined> {
  const { regions, regionFile, signal } = options;
  if (regionFile === undefined) return regions && uniteRegions(parseRegions(regions, references));
  const { readRegionFile } = await import('../../formats/indexes/region-file.js');
  return uniteRegions(await readRegionFile(regionFile, references, signal));
}

/**
 * Makes each input read only what is wanted, in the output's order of contigs, as far as it has an index.
 * Gives the test for the records themselves, which an index only narrows down.
 */
export async function selectRecords(
  inputs: readonly Input[],
  contigs: UnitedContigs,
  { regions, shard, order }: Wanted,
  signal?: AbortSignal,
): Promise<Selection | undefined> {
  const stretch = shard && (await planShard(shard, inputs, contigs, signal));
  const selection = selectionOf(regions, stretch);
  if (order !== 'coordinate') return selection;

  const wanted = regionsToRead(regions, stretch, contigs.references.count);
  for (const input of inputs) {
    throwIfAborted(signal);
    const map = contigs.maps.get(input.references);
    const swapped = map?.findIndex((id, own) => own > 0 && id < map[own - 1]) ?? -1;
    if (!selection && swapped < 0) continue;
    const index = await InputIndex.find(input);
    if (index) index.restrict(input, inOwnIds(wanted(), input.references.count, map));
    else if (swapped >= 0) throw conflictingOrder(input, swapped);
  }
  return selection;
}

async function planShard(
  shard: Shard,
  inputs: readonly Input[],
  { maps }: UnitedContigs,
  signal?: AbortSignal,
): Promise<Stretch> {
  const planner = new ShardPlanner();
  for (const input of inputs) {
    throwIfAborted(signal);
    const found = await InputIndex.find(input);
    if (!found) {
      const message = `--shard needs indexed BAM files, and ${input.name} has no usable index. Run samtools index on it.`;
      throw new MergeBamError('INDEX_REQUIRED', message);
    }
    planner.add(found.index, found.unplacedBytes, maps.get(input.references));
  }
  return planner.stretchOf(shard);
}

/** Worked out when first needed: most runs read whole files, and a header can list millions of contigs. */
function regionsToRead(
  regions: readonly Region[] | undefined,
  stretch: Stretch | undefined,
  count: number,
): () => readonly Region[] {
  let wanted: readonly Region[] | undefined;
  const workOut = (): readonly Region[] => {
    const covered = regionsOfStretch(stretch ?? { from: { reference: 0, position: 0 } }, count);
    const contigs = new Set(covered.map(({ reference }) => reference));
    return regions?.filter(({ reference }) => contigs.has(reference)) ?? covered;
  };
  return () => (wanted ??= workOut());
}

function inOwnIds(regions: readonly Region[], count: number, map: Int32Array | undefined): Region[] {
  const ownIds = map && new Map(Array.from(map, (id, own) => [id, own]));
  return regions.flatMap((region) => {
    if (region.reference < 0) return UNPLACED_READS;
    const reference = ownIds ? ownIds.get(region.reference) : region.reference;
    return reference === undefined || reference >= count ? [] : { ...region, reference };
  });
}

function conflictingOrder({ name, references }: Input, later: number): MergeBamError {
  const cause = `${name} has contig ${references.label(later - 1)} before ${references.label(later)}`;
  const remedy = 'Give it as a BAM file with an index (samtools index), and it is read in the order of the output.';
  return new MergeBamError('INDEX_REQUIRED', `${cause}, and the other inputs have them the other way round. ${remedy}`);
}
