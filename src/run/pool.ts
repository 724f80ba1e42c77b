import { workerScript } from '../base/support/package-files.js';
import { defaultThreadCount, ThreadPool } from '../pipeline/threads/thread-pool.js';
import { type FilePool, fileTasks } from '../pipeline/file-pool.js';
import { stampBatch } from '../pipeline/regroup/stamp.js';

/** Runs `work` with threads that can stamp records, and stops them afterwards. */
export async function withPool<T>(threads: number | undefined, work: (pool: FilePool) => Promise<T>): Promise<T> {
  const entry = workerScript();
  const pool = new ThreadPool(fileTasks(stampBatch), entry, threads ?? defaultThreadCount());
  try {
    return await work(pool);
  } finally {
    await pool.close();
  }
}
