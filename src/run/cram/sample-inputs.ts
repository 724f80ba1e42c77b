/*
 * Samples the inputs of a join, for the warning that two inputs hold the same reads. Reading every name would slow
 * the join down, so only the first and last slice of each input are sampled. That is where a copy, a repeated set of
 * unplaced reads and the overlap of two neighbouring extracts all show.
 */
import { throwIfAborted } from '../../base/support/abort.js';
import { ReferenceId } from '../../formats/bam/record-layout.js';
import { readContainer } from '../../formats/cram/layout/container.js';
import { containersAt, containersOf, type UnreadContainer } from '../../formats/cram/layout/container-reader.js';
import { seriesOf, type SliceSeries } from '../../formats/cram/series/slice-series.js';
import { sampleCapacityFor } from '../../pipeline/batch/read-sample.js';
import type { Tally } from '../../pipeline/batch/record-tally.js';
import type { OrderSeen } from '../../pipeline/cram/slice-order.js';
import { chooseReads, sampleSlice } from '../../pipeline/cram/slice-sample.js';
import type { Join, JoinInput } from './join.js';
import type { CopiedRun } from './verify-join.js';

/** Adds a sample to the tally of each input that may share reads with another. `orders` is by input. */
export async function sampleInputs(
  join: Join,
  runs: readonly CopiedRun[],
  orders: readonly OrderSeen[],
  tallies: readonly Tally[],
): Promise<void> {
  const lastRuns = new Map(runs.filter(({ records }) => records > 0).map(({ input, offset }) => [input, offset]));
  // Sorted inputs that share placed reads interleave, and so are not joined.
  const candidates = [...lastRuns].filter(
    ([input]) => join.header.order === 'none' || orders[input].last?.contig === ReferenceId.None,
  );
  const capacity = sampleCapacityFor(candidates.length);
  if (capacity === undefined) return;

  const firstInputWith = new Map<number, number>();
  const sharingNames = new Set<number>();
  for (const [input, lastRun] of candidates) {
    throwIfAborted(join.context.signal);
    for (const series of await endSlicesOf(join.inputs[input], lastRun)) {
      for (const { name } of await chooseReads(series)) {
        const first = firstInputWith.get(name) ?? input;
        firstInputWith.set(name, first);
        if (first !== input) sharingNames.add(first).add(input);
      }
    }
  }
  for (const [input, lastRun] of candidates.filter(([input]) => sharingNames.has(input))) {
    throwIfAborted(join.context.signal);
    for (const series of await endSlicesOf(join.inputs[input], lastRun)) {
      const hashes = (await sampleSlice(series)).flatMap(({ rank, name, content }) => [rank, name, content]);
      tallies[input].sample.add({ hashes, capacity });
    }
  }
}

/** The first and the last slice of an input, which may be the same one. `lastRun` is an offset near the end. */
async function endSlicesOf({ source, start }: JoinInput, lastRun: number): Promise<SliceSeries[]> {
  const firstRun = await containersAt(source, start).next(1);
  let last: UnreadContainer | undefined;
  for (let reader = containersAt(source, lastRun), run; (run = await reader.next());) {
    last = [...containersOf(run)].findLast(({ header }) => header.records > 0) ?? last;
  }
  const slices: SliceSeries[] = [];
  if (firstRun) slices.push(...seriesOf(await readContainer(firstRun.bytes)));
  if (last && last.offset !== firstRun?.offset) slices.push(...seriesOf(await readContainer(last.bytes)));
  return slices.filter((_, at) => at === 0 || at === slices.length - 1);
}
