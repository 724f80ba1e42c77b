import { openSource } from '../../base/io/sources/open-source.js';
import { throwIfAborted } from '../../base/support/abort.js';
import { isRegularFile } from '../../base/io/paths.js';
import type { ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import type { References } from '../../formats/header/references.js';
import type { Locus, Stretch } from '../../formats/indexes/selection.js';
import { type Shard, ShardPlanner } from '../../formats/indexes/shards.js';
import { findIndex } from '../../pipeline/input/find-index.js';
import { Input, type InputOptions } from '../../pipeline/input/input.js';
import type { MergedContigs } from '../headers/header-merger.js';
import { runNameOf, type ShardMark } from './shard-mark.js';

/** The range of coordinates that one shard covers. */
export interface ShardCut {
  readonly stretch: Stretch;
  /** Its `run` covers the inputs and the boundaries of all shards. The output header adds the settings to it. */
  readonly mark: ShardMark;
}

export async function cutShard(
  { index, count }: Shard,
  inputs: readonly Input[],
  { references, maps }: MergedContigs,
  signal?: AbortSignal,
): Promise<ShardCut> {
  const planner = new ShardPlanner();
  const { fingerprintOf } = await import('../../base/io/fingerprint.js');
  // Jobs on several machines may see one input under other paths and dates, so only contents count.
  const fingerprints: [size: number, digest: string][] = [];
  for (const input of inputs) {
    throwIfAborted(signal);
    const found = await findIndex(input);
    const file = input.indexableFile;
    if (!found || !file) throw new MergeBamError('INDEX_REQUIRED', lackOfIndex(input));
    found.addTo(planner, maps.get(input.references));
    fingerprints.push([file.size, fingerprintOf(file.path, file.size)]);
  }
  const cuts = planner.cuts(count);
  const stretch = { from: cuts[index - 1], to: cuts.at(index) };
  const from = index === 1 ? 'start' : nameOfPlace(stretch.from, references);
  const to = stretch.to ? nameOfPlace(stretch.to, references) : 'end';
  return { stretch, mark: { index, count, from, to, run: await runNameOf(fingerprints, cuts) } };
}

/** Why `--shard` would refuse these inputs, or would have to scan them. Undefined if all have usable indexes. */
export async function whyNotShardable(
  paths: readonly string[],
  options: InputOptions = {},
): Promise<string | undefined> {
  for (const path of paths) {
    throwIfAborted(options.signal);
    if (!isRegularFile(path)) return `--shard needs indexed BAM or CRAM files, and ${path} is not a file on disk.`;
    const { input } = await Input.open(await openSource(path, options), options);
    const found = await findIndex(input).finally(() => input.close());
    if (!found || found.hasFailed) return lackOfIndex(input);
  }
  return undefined;
}

function lackOfIndex(input: Input): string {
  return `--shard needs indexed BAM or CRAM files, and ${input.name} has no usable index. ${howToIndex(input, input.indexableFile !== undefined)}`;
}

/** Tells the user how to get an index for this input. If its format will not do, it must first be written as BAM. */
export function howToIndex({ declaredOrder }: Input, hasRightFormat: boolean): string {
  const isUnsorted = declaredOrder === 'queryname' || declaredOrder === 'unsorted';
  if (isUnsorted) return 'Sort and index it first: mergeBam --sort --index --out sorted.bam FILE';
  if (hasRightFormat) return 'Run samtools index on it.';
  return 'Write it to a BAM file with samtools view -b, and run samtools index on that.';
}

function nameOfPlace({ reference, position }: Locus, references: References): ByteString {
  return reference < 0 ? '*' : `${references.nameOf(reference)}:${position + 1}`;
}
