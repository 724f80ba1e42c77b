import type { Compared, CompareJob, Copied, CopyJob, Counted, CountJob, Obstacle } from './container-jobs.js';

/** A thread loads the CRAM code when it first needs it. */
export const CRAM_TASKS = {
  copyContainers: async (job: CopyJob): Promise<Copied | Obstacle> =>
    (await import('./copy-containers.js')).copyContainers(job),
  countContainers: async (job: CountJob): Promise<Counted | Obstacle> =>
    (await import('./count-containers.js')).countContainers(job),
  compareContainers: async (job: CompareJob): Promise<Compared | Obstacle> =>
    (await import('./compare-containers.js')).compareContainers(job),
} as const;
