import { freeBuffer } from '../../base/support/buffer-pool.js';
import { ByteBuilder } from '../../base/support/bytes.js';
import { SIZES } from '../../base/support/sizes.js';
import { compressBlocks } from '../../formats/bgzf/block.js';
import { Role, Summary, SUMMARY_BYTES, wordsOf } from '../summaries/summary-layout.js';
import type { ScratchFile, ScratchFolder, Stretch } from '../sort/scratch-folder.js';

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
      if (size === 0) continue;
      const stretches = this.spills.map((starts) => [starts[from], starts[to]] as const);
      const runs = held.slice(from, to).flat();
      if (size > mostBytes && this.shift + BUCKET_BITS < 32) yield* this.finerParts(stretches, runs);
      else {
        const part = new ByteBuilder(new Uint8Array(size));
        await this.file?.readBlocks(stretches, part);
        yield this.gather(runs, part);
      }
    }
    if (this.buffer) freeBuffer(this.buffer);
    this.buffer = undefined;
    await this.file?.abandon();
  }

  /** Divides a bucket that is too large by further bits of the hash, and holds only one spill of it at a time. */
  private async *finerParts(stretches: readonly Stretch[], runs: readonly number[]): AsyncGenerator<Uint8Array> {
    const finer = new WaitingRoom(this.folder, this.mostBytes, this.shift + BUCKET_BITS);
    const piece = new ByteBuilder();
    for (const stretch of stretches) {
      await this.file?.readBlocks([stretch], piece);
      await finer.add(piece.contents());
      piece.length = 0;
    }
    await finer.add(this.gather(runs, piece));
    yield* finer.parts();
  }

  private async spill(): Promise<void> {
    const file = (this.file ??= this.folder.newFile());
    const starts = new Float64Array(BUCKETS + 1).fill(file.size);
    const [piece, blocks] = [new ByteBuilder(), new ByteBuilder()];
    for (const [bucket, runs] of this.takeBuckets().entries()) {
      piece.length = 0;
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

  /** Appends the summaries to `piece`, and gives all its contents. */
  private gather(runs: readonly number[], piece: ByteBuilder): Uint8Array {
    const { buffer } = this.buffer ?? new Int32Array();
    for (let at = 0; at < runs.length; at += 2)
      piece.append(new Uint8Array(buffer, 4 * runs[at], 4 * (runs[at + 1] - runs[at])));
    return piece.contents();
  }
}
