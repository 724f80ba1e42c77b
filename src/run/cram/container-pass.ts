import { inBackground } from '../../base/support/abort.js';
import { SIZES } from '../../base/support/sizes.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import type { InputRun, Obstacle } from '../../pipeline/cram/container-jobs.js';
import type { Progress } from '../options/option-types.js';
import { PassMonitor } from '../steps/read-through.js';
import type { RunContext } from '../steps/run-context.js';

/** One reading of CRAM containers. */
export interface Pass<Run, Result> {
  readonly stage: Progress['stage'];
  readonly totalBytes: number;
  readonly runs: AsyncIterable<Run>;
  /** Hands a run to the pool. */
  readonly begin: (run: Run) => Promise<Result | Obstacle>;
}

/** The result of a run of containers. Their bytes have moved to the thread that did the job. */
export interface Finished<Result> extends Pick<InputRun, 'input' | 'offset' | 'count' | 'records'> {
  readonly size: number;
  readonly result: Result;
}

/** Gives the results in the order of the runs, reports progress, and stops if the run is aborted. */
export async function* passOver<Run extends InputRun, Result extends object>(
  pass: Pass<Run, Result>,
  context: RunContext,
): AsyncGenerator<Finished<Result>> {
  const { stage, totalBytes } = pass;
  let [records, bytesRead] = [0, 0];
  const monitor = new PassMonitor({ stage }, () => [bytesRead, totalBytes], context);
  for await (const job of startedAhead(pass, context.pool.size)) {
    const result = await job.result;
    if ('obstacle' in result) throw new NeedsDecoding(result.obstacle);
    records += job.records;
    bytesRead += job.size;
    monitor.pause(records);
    yield { ...job, result };
  }
  // The file headers and EOF markers belong to no run.
  bytesRead = totalBytes;
  monitor.end(records);
}

/** Gives each job only after enough later ones have been started to keep the threads busy. */
async function* startedAhead<Run extends InputRun, Result>(
  { runs, begin }: Pass<Run, Result>,
  threads: number,
): AsyncGenerator<Finished<Promise<Result | Obstacle>>> {
  const jobs: Finished<Promise<Result | Obstacle>>[] = [];
  const isFull = (): boolean =>
    jobs.length >= SIZES.containerJobsPerThread * threads ||
    jobs.reduce((bytes, { size }) => bytes + size, 0) >= SIZES.containerBytesInProgress;
  for await (const run of runs) {
    const { input, offset, count, records, bytes } = run;
    jobs.push({ input, offset, count, records, size: bytes.length, result: inBackground(begin(run)) });
    while (isFull()) yield* jobs.splice(0, 1);
  }
  yield* jobs;
}
