import { defaultThreadCount, ThreadPool } from '../bgzf/thread-pool.js';
import { type FilePool, fileTasks } from '../files/tasks.js';
import { stampBatch } from '../read-groups/stamp.js';

/** Runs `work` with threads that can stamp records, and stops them afterwards. */
export async function withPool<T>(threads: number | undefined, work: (pool: FilePool) => Promise<T>): Promise<T> {
  const entry = new URL('./worker.js', import.meta.url);
  const pool = new ThreadPool(fileTasks(stampBatch), entry, threads ?? defaultThreadCount());
  try {
    return await work(pool);
  } finally {
    await pool.close();
  }
}
