import { workerScript } from '../base/support/package-files.js';
import { encodeIndexPiece } from '../formats/indexes/index-encoder.js';
import { CRAM_TASKS } from './cram/cram-tasks.js';
import { decodeChunk } from './read/decode-chunk.js';
import { defaultThreadCount } from './threads/job-budget.js';
import { ThreadPool } from './threads/thread-pool.js';
import { encodeRange } from './write/encode-range.js';
import { hashPiece } from './write/threaded-md5.js';
import { makeBatch } from './merge/merged-batches.js';
import { settleRange, settleWaiting } from './duplicates/settle.js';

/** The work that readers and writers hand to threads. */
export const FILE_TASKS = {
  decode: decodeChunk,
  encode: encodeRange,
  makeBatch,
  settleRange,
  settleWaiting,
  index: encodeIndexPiece,
  hash: hashPiece,
  ...CRAM_TASKS,
} as const;

export type FilePool = ThreadPool<typeof FILE_TASKS>;

export function createFilePool(threads = defaultThreadCount()): FilePool {
  return new ThreadPool(FILE_TASKS, workerScript(), threads);
}

/** Runs `work` with a pool, and stops its threads afterwards. */
export async function withPool<T>(threads: number | undefined, work: (pool: FilePool) => Promise<T>): Promise<T> {
  const pool = createFilePool(threads);
  try {
    return await work(pool);
  } finally {
    await pool.close();
  }
}
