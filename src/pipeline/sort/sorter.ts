/*
 * A sort is the merge, used several times. Each range of the input is sorted by one thread, which makes it a sorted
 * run. Neighbouring runs are merged into longer ones in memory, and into a temporary file when the memory is full.
 * The runs always stay in the order of the input, which makes the sort stable.
 */
import { statfsSync } from 'node:fs';
import { MergeBamError, orNothing } from '../../base/support/errors.js';
import type { Ordering } from '../../formats/order/ordering.js';
import { LARGEST_BLOCK } from '../../formats/bgzf/block.js';
import type { References } from '../../formats/header/references.js';
import type { RecordBatch } from '../batch/record-batch.js';
import { batchOfRange, type BatchPool } from '../merge/batch-maker.js';
import type { KeyRange, RangeSink } from '../merge/key-range.js';
import { OrderChoices } from '../merge/order-choices.js';
import { type BatchSource, RangeMerge } from '../merge/range-merge.js';
import { LARGEST_CHUNK } from '../read/batch-reader.js';
import type { DecodePool } from '../read/decode-chunk.js';
import type { ReadSettings } from '../read/read-settings.js';
import { ResultQueue } from '../threads/result-queue.js';
import type { EncodePool } from '../write/encode-range.js';
import { RANGE_BYTES } from '../write/range-writer.js';
import type { ScratchFile, ScratchFolder, ScratchReader } from './scratch-folder.js';
import { MEBIBYTE } from '../../base/support/limits.js';
import { FAST_LEVEL } from '../../formats/deflate/codec.js';

/** So many runs in memory are merged at once. With many more, each range would take too little from each run. */
const RUNS_MERGED_IN_MEMORY = 32;
/** What reading the temporary files may use beyond the limit, so that a very small limit works too. */
const EXTRA_MEMORY = 24 * MEBIBYTE;
/** Up to this many files are merged together with the runs that are still in memory. */
const MOST_FILES_BESIDE_MEMORY = 16;
const MOST_FILES_MERGED = 500;
/** A file that is being read holds up to this many stored or decoded chunks, or records if those are larger. */
const CHUNKS_OF_A_FILE = 6;
/** This much, as a multiple of the memory, is likely to be read back from the page cache. It is not compressed. */
const UNCOMPRESSED_SPILL = 8;

export interface SortSettings {
  readonly ordering: Ordering;
  readonly memoryBytes: number;
  readonly folder: ScratchFolder;
  readonly references: References;
  /** For reading the temporary files. */
  readonly readSettings: Omit<ReadSettings, 'order'>;
  /** It is called between batches, and may throw to stop the sort. */
  readonly onPause: () => void;
}

class MemoryRun implements BatchSource {
  readonly batches: RecordBatch[] = [];
  bytes = 0;

  /** `depth` is the number of merges that its records have been through. */
  constructor(readonly depth: number) {}

  add(batch: RecordBatch): void {
    this.batches.push(batch);
    this.bytes += batch.buffer.bytes.length;
  }

  next(): Promise<RecordBatch | undefined> {
    return Promise.resolve(this.batches.shift());
  }
}

/** Takes records in any order, and gives sorted runs that a merge can turn into the output. */
export class Sorter implements RangeSink {
  readonly rangeBytes: number;
  /** The size of all records that it has been given. */
  recordBytes = 0;
  spilledBytes = 0;
  spilledRuns = 0;
  private readonly memoryRuns: MemoryRun[] = [];
  private readonly files: ScratchFile[] = [];
  private readonly readers: ScratchReader[] = [];
  private readonly queue: ResultQueue;
  /** The largest mean size of the records of a range. */
  private largeRecordBytes = 0;
  private isClosed = false;

  constructor(
    private readonly settings: SortSettings,
    private readonly pool: BatchPool & EncodePool & DecodePool,
  ) {
    this.rangeBytes = Math.min(RANGE_BYTES, settings.memoryBytes);
    this.queue = new ResultQueue(pool.size);
  }

  get isFull(): boolean {
    return this.queue.isFull;
  }

  take(range: KeyRange): void {
    this.recordBytes += range.bytes;
    this.largeRecordBytes = Math.max(this.largeRecordBytes, range.bytes / range.count);
    const sorting = batchOfRange(range, this.pool, { ordering: this.settings.ordering, isUnsorted: true });
    this.queue.add(sorting, (batch) => this.addRun(batch));
  }

  drain(): Promise<void> {
    return this.queue.drain();
  }

  /** Call this after the last range. It gives few enough runs for one merge, in the order of the input. */
  async finish(): Promise<BatchSource[]> {
    await this.queue.finish();
    const { files, memoryRuns, settings } = this;
    const bytesOfAFile = CHUNKS_OF_A_FILE * Math.max(2 * LARGEST_BLOCK, this.largeRecordBytes);
    const fitsBesideMemory = files.length <= MOST_FILES_BESIDE_MEMORY && files.length * bytesOfAFile <= EXTRA_MEMORY;
    if (!fitsBesideMemory && memoryRuns.length > 0) await this.spill();
    const fitting = Math.floor((settings.memoryBytes + EXTRA_MEMORY) / bytesOfAFile);
    const mostFiles = Math.max(2, Math.min(MOST_FILES_MERGED, fitting));
    for (let first = 0; files.length > mostFiles; first = first + 2 < files.length ? first + 1 : 0) {
      const merged = files.splice(first, Math.min(mostFiles, files.length - mostFiles + 1));
      files.splice(first, 0, await this.writeFile(this.readBack(merged)));
    }
    return [...this.readBack(files), ...memoryRuns];
  }

  /** Stops any work that is under way, and removes the temporary files. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.queue.finish().catch(() => undefined);
    for (const reader of this.readers.splice(0)) await reader.close().catch(() => undefined);
    await this.settings.folder.close();
  }

  private get heldBytes(): number {
    return this.memoryRuns.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  /** The gaps between batches, and the batches that threads are working on, take memory too. */
  private hasRoomFor(bytes: number): boolean {
    const { memoryBytes } = this.settings;
    const needed = this.heldBytes + bytes;
    return needed <= memoryBytes / 2 || Math.max(needed, this.pool.memory.extent - EXTRA_MEMORY) <= memoryBytes;
  }

  private async addRun(batch: RecordBatch): Promise<void> {
    const { memoryRuns } = this;
    memoryRuns[memoryRuns.push(new MemoryRun(0)) - 1].add(batch);
    if (!this.hasRoomFor(0)) return this.spill();
    // Until a merge has used up the first batch of each run, it needs room for a copy of those batches.
    const mayMerge = (): boolean =>
      memoryRuns.at(-RUNS_MERGED_IN_MEMORY)?.depth === memoryRuns[memoryRuns.length - 1].depth &&
      this.hasRoomFor(RUNS_MERGED_IN_MEMORY * batch.buffer.bytes.length);
    while (mayMerge()) memoryRuns.push(await this.mergeInMemory(memoryRuns.splice(-RUNS_MERGED_IN_MEMORY)));
  }

  private async mergeInMemory(runs: readonly MemoryRun[]): Promise<MemoryRun> {
    const merged = new MemoryRun(runs[0].depth + 1);
    const queue = new ResultQueue(this.pool.size);
    await this.merge(runs, {
      rangeBytes: this.rangeBytes,
      take: (range) => queue.add(batchOfRange(range, this.pool), (batch) => merged.add(batch)),
      get isFull() {
        return queue.isFull;
      },
      drain: () => queue.drain(),
    });
    await queue.finish();
    return merged;
  }

  private async spill(): Promise<void> {
    this.files.push(await this.writeFile(this.memoryRuns.splice(0)));
  }

  private async writeFile(runs: readonly BatchSource[]): Promise<ScratchFile> {
    const { folder, memoryBytes } = this.settings;
    const disk = orNothing(() => statfsSync(folder.parent));
    const roomOnDisk = disk ? (disk.bavail * disk.bsize) / 4 : 0;
    const mayStore = this.spilledBytes + memoryBytes <= Math.min(UNCOMPRESSED_SPILL * memoryBytes, roomOnDisk);
    const file = folder.newFile();
    const writer = file.openWriter(mayStore ? 0 : FAST_LEVEL, this.pool);
    await this.merge(runs, writer);
    await writer.finish();
    this.spilledBytes += file.size;
    this.spilledRuns++;
    return file;
  }

  private readBack(files: readonly ScratchFile[]): ScratchReader[] {
    const { memoryBytes, references, readSettings } = this.settings;
    const room = Math.max(0, memoryBytes - this.heldBytes) + EXTRA_MEMORY;
    const chunkSize = Math.max(LARGEST_BLOCK, Math.min(LARGEST_CHUNK, room / CHUNKS_OF_A_FILE / files.length));
    const readers = files.map((file) => file.readBack(references, readSettings, this.pool, Math.floor(chunkSize)));
    this.readers.splice(0, Infinity, ...readers);
    return readers;
  }

  private merge(runs: readonly BatchSource[], sink: RangeSink): Promise<void> {
    const onPause = (): void => {
      if (this.isClosed) throw new MergeBamError('INVALID_STATE', 'The sort has been stopped.');
      this.settings.onPause();
    };
    return new RangeMerge(runs, new OrderChoices(this.settings.ordering), this.pool.size, onPause).sendTo(sink);
  }
}
