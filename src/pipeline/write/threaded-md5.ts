import type { Hash } from 'node:crypto';
import { inBackground } from '../../base/support/abort.js';
import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import type { SeriesRunner } from '../threads/thread-pool.js';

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

const PIECE_BYTES = 2 ** 20;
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

/** MD5 cannot be split among threads, but it need not take the time of the one that merges. */
export class ThreadedMd5 {
  private readonly series = seriesStarted++;
  private readonly underWay: Promise<void>[] = [];
  private thread: Awaited<ReturnType<HashPool['oneThread']>> | undefined;
  private piece = takeBuffer(PIECE_BYTES);
  private filled = 0;

  constructor(private readonly pool: HashPool) {}

  /** One call at a time. The caller may reuse `bytes` once this resolves. */
  async update(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      const part = bytes.subarray(done, done + PIECE_BYTES - this.filled);
      this.piece.set(part, this.filled);
      this.filled += part.length;
      done += part.length;
      if (this.filled === PIECE_BYTES) await this.sendPiece();
    }
  }

  /** In hexadecimal. Nothing can be added afterwards. */
  async digest(): Promise<string> {
    await Promise.all(this.underWay);
    const job = { series: this.series, bytes: this.piece.subarray(0, this.filled), isLast: true };
    const { digest } = await (this.thread?.run('hash', job, this.filled) ?? hashPiece(job));
    return digest as string;
  }

  private async sendPiece(): Promise<void> {
    this.thread ??= await this.pool.oneThread();
    const job = { series: this.series, bytes: this.piece.subarray(0, PIECE_BYTES), isLast: false };
    const hashed = this.thread.run('hash', job, PIECE_BYTES).then(({ bytes }) => returnBuffer(bytes));
    if (this.underWay.push(inBackground(hashed)) > this.pool.size + 1) await this.underWay.shift();
    this.piece = takeBuffer(PIECE_BYTES);
    this.filled = 0;
  }
}
