import { inBackground } from '../../base/support/abort.js';
import { SIZES } from '../../base/support/sizes.js';

/** Handles the results of jobs one at a time, in the order in which the jobs were started. */
export class ResultQueue {
  isFull = false;
  /** Each settles when one more result has been handled. After a failure, all later ones are rejected. */
  private readonly steps: Promise<void>[] = [];
  private lastStep = Promise.resolve();

  /** The queue holds enough jobs to keep so many threads busy. */
  constructor(private readonly threads: number) {}

  add<Result>(job: Promise<Result>, handle: (result: Result) => void | Promise<void>): void {
    void inBackground(job);
    this.lastStep = inBackground(this.lastStep.then(() => job).then(handle));
    this.steps.push(this.lastStep);
    this.updateIsFull();
  }

  /** Waits until there is room for several jobs, since starting them together takes less time than one by one. */
  async drain(): Promise<void> {
    if (!this.isFull) return;
    await this.steps.splice(0, this.steps.length - (this.threads + 1 + SIZES.spareQueuedJobs)).at(-1);
    this.updateIsFull();
  }

  /** Waits until all results have been handled. */
  finish(): Promise<void> {
    return this.lastStep;
  }

  private updateIsFull(): void {
    this.isFull = this.steps.length > this.threads + Math.ceil(this.threads / 2) + SIZES.spareQueuedJobs;
  }
}
