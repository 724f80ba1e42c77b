import { takeBuffer } from '../../base/support/buffer-pool.js';
import { ByteBuilder } from '../../base/support/bytes.js';
import { SIZES } from '../../base/support/sizes.js';
import { compressBlocks } from '../../formats/bgzf/block.js';
import { Role, Summary, SUMMARY_BYTES, wordsOf } from '../summaries/summary-layout.js';
import type { ScratchFile, ScratchFolder } from '../sort/scratch-folder.js';

const BUCKET_BITS = 8;
export const BUCKETS = 2 ** BUCKET_BITS;

/** `role` is that word of a waiting summary. */
export function bucketOf(role: number, shift: number = Role.HashShift): number {
  return (role >>> shift) & (BUCKETS - 1);
}

/** Where each bucket of one spill starts in the file, and where the last ends. */
type Spill = Float64Array;

/**
 * Holds summaries until all ranges have been seen, and then gives them back in parts. Summaries with the same hash are
 * in the same part, in the order in which they came. They are kept in buckets by some bits of that hash, and go to a
 * temporary file whenever a small buffer is full.
 */
export class WaitingRoom {
  private buffer: Int32Array | undefined;
  private held = 0;
  private readonly capacity: number;
  private readonly bucketBytes = new Float64Array(BUCKETS);
  private readonly spills: Spill[] = [];
  private file: ScratchFile | undefined;

  /** A part is larger than `mostBytes` only if its summaries all have one hash. */
  constructor(
    private readonly folder: ScratchFolder,
    private readonly mostBytes: number,
    private readonly shift: number = Role.HashShift,
  ) {
    this.capacity = Math.ceil(Math.min(mostBytes, SIZES.waitingSummaryBytes) / SUMMARY_BYTES) * Summary.Width;
  }

  async add(bytes: Uint8Array): Promise<void> {
    const summaries = wordsOf(bytes);
    for (let from = 0, to; from < summaries.length; from = to) {
      to = Math.min(summaries.length, from + this.capacity - this.held);
      // The reads of a pair must stay next to each other.
      if (summaries[to - Summary.Width + Summary.Role] & Role.BeforeMate) to += Summary.Width;
      (this.buffer ??= new Int32Array(this.capacity + Summary.Width)).set(summaries.subarray(from, to), this.held);
      this.held += to - from;
      if (this.held >= this.capacity) await this.spill();
    }
  }

  /** Call this once, after the last summary has been added. */
  async *parts(): AsyncGenerator<Uint8Array> {
    const { bucketBytes, mostBytes } = this;
    const held = this.takeBuckets();
    for (let from = 0, to; from < BUCKETS; from = to) {
      let size = bucketBytes[from];
      const fits = (bucket: number): boolean => size + bucketBytes[bucket] <= Math.min(mostBytes, SIZES.rangeBytes);
      for (to = from + 1; to < BUCKETS && fits(to); to++) size += bucketBytes[to];
      if (size > mostBytes && this.shift + BUCKET_BITS < 32) {
        const finer = new WaitingRoom(this.folder, mostBytes, this.shift + BUCKET_BITS);
        for await (const piece of this.piecesOf(from, to, held)) await finer.add(piece);
        yield* finer.parts();
      } else if (size > 0) {
        const part = new ByteBuilder(takeBuffer(size));
        for await (const piece of this.piecesOf(from, to, held)) part.append(piece);
        yield part.contents();
      }
    }
    this.buffer = undefined;
    await this.file?.abandon();
  }

  /** The summaries of some buckets, from each spill and then from memory. Each piece is valid until the next. */
  private async *piecesOf(from: number, to: number, held: readonly number[][]): AsyncGenerator<Uint8Array> {
    const piece = new ByteBuilder();
    for (const starts of this.spills) {
      piece.length = 0;
      if (starts[to] > starts[from]) await this.file?.readBlocks(starts[from], starts[to], piece);
      yield piece.contents();
    }
    for (let bucket = from; bucket < to; bucket++) yield this.gather(held[bucket], piece);
  }

  private async spill(): Promise<void> {
    const file = (this.file ??= this.folder.newFile());
    const starts = new Float64Array(BUCKETS + 1).fill(file.size);
    const [piece, blocks] = [new ByteBuilder(), new ByteBuilder()];
    for (const [bucket, runs] of this.takeBuckets().entries()) {
      // The blocks are not compressed, but their CRC32 shows any damage.
      compressBlocks(this.gather(runs, piece), 0, blocks);
      starts[bucket + 1] = file.size + blocks.length;
      if (blocks.length < SIZES.largestGatheredWriteBytes && bucket < BUCKETS - 1) continue;
      await file.write(blocks.contents());
      blocks.length = 0;
    }
    this.spills.push(starts);
  }

  /** For each bucket, where each run of its summaries starts and ends. The next that are added overwrite them. */
  private takeBuckets(): number[][] {
    const { buffer = new Int32Array(), held, shift } = this;
    const buckets = Array.from({ length: BUCKETS }, (): number[] => []);
    for (let start = 0, end = 0; start < held; start = end) {
      const bucket = bucketOf(buffer[start + Summary.Role], shift);
      while (end < held && bucketOf(buffer[end + Summary.Role], shift) === bucket) end += Summary.Width;
      buckets[bucket].push(start, end);
      this.bucketBytes[bucket] += 4 * (end - start);
    }
    this.held = 0;
    return buckets;
  }

  private gather(runs: readonly number[], piece: ByteBuilder): Uint8Array {
    const { buffer } = this.buffer ?? new Int32Array();
    piece.length = 0;
    for (let at = 0; at < runs.length; at += 2)
      piece.append(new Uint8Array(buffer, 4 * runs[at], 4 * (runs[at + 1] - runs[at])));
    return piece.contents();
  }
}
