import type { Hash } from 'node:crypto';
import { inBackground } from '../../base/support/abort.js';
import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import type { SeriesRunner } from '../threads/thread-pool.js';
import { ByteBuilder } from '../../base/support/bytes.js';
import { SIZES } from '../../base/support/sizes.js';

export interface HashJob {
  /** Which of the process's digests the bytes belong to. */
  readonly series: number;
  readonly bytes: Uint8Array;
  readonly isLast: boolean;
}

export interface Hashed {
  /** The job's bytes, on their way back. */
  readonly bytes: Uint8Array;
  readonly digest?: string;
}

export type HashPool = SeriesRunner<'hash', HashJob, Hashed>;

/** The digests under way on this thread. */
const hashes = new Map<number, Hash>();
let seriesStarted = 0;

/** Adds a piece to its digest. One thread must get all the pieces of a series, in order. */
export async function hashPiece({ series, bytes, isLast }: HashJob): Promise<Hashed> {
  const { createHash } = await import('node:crypto');
  const hash = (hashes.get(series) ?? createHash('md5')).update(bytes);
  if (!isLast) {
    hashes.set(series, hash);
    return { bytes };
  }
  hashes.delete(series);
  return { bytes, digest: hash.digest('hex') };
}

/** MD5 cannot be divided among threads, but it need not take the time of the main thread. */
export class ThreadedMd5 {
  private readonly series = seriesStarted++;
  private readonly underWay: Promise<void>[] = [];
  private thread: Awaited<ReturnType<HashPool['oneThread']>> | undefined;
  private collected = new ByteBuilder();

  constructor(private readonly pool: HashPool) {}

  /** Calls must not overlap. The caller may reuse `bytes` once this resolves. */
  async update(bytes: Uint8Array): Promise<void> {
    const size = this.collected.length + bytes.length;
    if (size < SIZES.smallestHashedBytes) return this.collected.append(bytes);
    const piece = new ByteBuilder(takeBuffer(size));
    piece.append(this.collected.contents());
    piece.append(bytes);
    this.collected = new ByteBuilder();
    this.thread ??= await this.pool.oneThread();
    const job = { series: this.series, bytes: piece.contents(), isLast: false };
    const hashed = this.thread.run('hash', job, size).then(({ bytes }) => returnBuffer(bytes));
    if (this.underWay.push(inBackground(hashed)) > this.pool.size + 1) await this.underWay.shift();
  }

  /** Gives the digest in hexadecimal. Nothing can be added afterwards. */
  async digest(): Promise<string> {
    await Promise.all(this.underWay);
    const job = { series: this.series, bytes: this.collected.contents(), isLast: true };
    const { digest } = await (this.thread?.run('hash', job, job.bytes.length) ?? hashPiece(job));
    return digest as string;
  }
}
