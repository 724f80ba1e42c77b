import { workerScript } from '../base/support/package-files.js';
import { defaultThreadCount, ThreadPool } from './threads/thread-pool.js';
import { decodeChunk, type Decoded, type DecodeJob } from './read/decode-chunk.js';
import type { Editor } from './read/decoding.js';
import { encodeChunk, type Encoded, type EncodeJob } from './write/encode-chunk.js';

/** The work that readers and writers hand to threads. */
export interface FileTasks {
  readonly decode: (job: DecodeJob) => Decoded;
  readonly encode: (job: EncodeJob) => Encoded;
}

export type FilePool = ThreadPool<FileTasks>;

export function fileTasks(editor?: Editor): FileTasks {
  return { decode: (job) => decodeChunk(job, editor), encode: encodeChunk };
}

/** A pool for records that are not edited. */
export function createFilePool(threads = defaultThreadCount()): FilePool {
  return new ThreadPool(fileTasks(), workerScript(), threads);
}
