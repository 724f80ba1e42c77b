import { inBackground } from '../../base/support/abort.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import type { ContainerRun } from '../../formats/cram/layout/container-reader.js';
import type { Obstacle } from './container-jobs.js';

const RUNS_PER_THREAD = 3;
/** Long reads make large containers, and then fewer are under way. */
const MOST_BYTES_UNDER_WAY = 256 * 2 ** 20;

export interface Finished<Result> {
  readonly result: Result;
  /** Where its containers start and end in the input. */
  readonly start: number;
  readonly end: number;
}

/** Keeps `threads` threads busy with `runs`, and gives their results in the file's order. */
export async function* inOrder<Run extends ContainerRun, Result extends object>(
  runs: { next(): Promise<Run | undefined> },
  threads: number,
  begin: (run: Run) => Promise<Result | Obstacle>,
): AsyncGenerator<Finished<Result>> {
  const underWay: { work: Promise<Result | Obstacle>; start: number; end: number }[] = [];
  const isFull = (): boolean =>
    underWay.length >= RUNS_PER_THREAD * threads ||
    underWay.reduce((bytes, { start, end }) => bytes + end - start, 0) >= MOST_BYTES_UNDER_WAY;
  for (let hasMore = true; ;) {
    while (hasMore && !isFull()) {
      const run = await runs.next();
      hasMore = run !== undefined;
      if (!run) break;
      const [start, end] = [run.offset, run.offset + run.bytes.length];
      underWay.push({ work: inBackground(begin(run)), start, end });
    }
    const oldest = underWay.shift();
    if (!oldest) return;
    const result = await oldest.work;
    if ('obstacle' in result) throw new NeedsDecoding(result.obstacle);
    yield { result, start: oldest.start, end: oldest.end };
  }
}
