import type { Compared, CompareJob, Obstacle, Regrouped, RegroupJob } from './container-jobs.js';

/** A thread loads the CRAM code when it first needs it. */
export const CRAM_TASKS = {
  regroupContainers: async (job: RegroupJob): Promise<Regrouped | Obstacle> =>
    (await import('./regroup-containers.js')).regroupContainers(job),
  compareContainers: async (job: CompareJob): Promise<Compared | Obstacle> =>
    (await import('./compare-containers.js')).compareContainers(job),
} as const;
