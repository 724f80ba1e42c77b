import type { Compared, CompareJob, Copied, CopyJob, Obstacle } from './container-jobs.js';

/** A thread loads the CRAM code when it first needs it. */
export const CRAM_TASKS = {
  copyContainers: async (job: CopyJob): Promise<Copied | Obstacle> =>
    (await import('./copy-containers.js')).copyContainers(job),
  compareContainers: async (job: CompareJob): Promise<Compared | Obstacle> =>
    (await import('./compare-containers.js')).compareContainers(job),
} as const;
