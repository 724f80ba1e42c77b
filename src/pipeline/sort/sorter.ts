/*
 * A sort is the merge, used several times. Each range of the input is sorted by one thread, which makes it a sorted
 * run. Neighbouring runs are merged into longer ones in memory, and into a temporary file when the memory is full.
 * The runs always stay in the order of the input, which makes the sort stable.
 */
import { statfsSync } from 'node:fs';
import { MergeBamError, orNothing } from '../../base/support/errors.js';
import { SIZES } from '../../base/support/sizes.js';
import type { Ordering } from '../../formats/order/ordering.js';
import { LARGEST_BLOCK } from '../../formats/bgzf/block.js';
import type { References } from '../../formats/header/references.js';
import { batchFromJob, bytesBetween, packedSize, type RecordBatch } from '../batch/record-batch.js';
import { type BatchPool, MergedBatches } from '../merge/merged-batches.js';
import type { RangeSink } from '../merge/key-range.js';
import { MergeOrder } from '../merge/merge-order.js';
import { type BatchSource, RangeMerge } from '../merge/range-merge.js';
import type { DecodePool } from '../read/decode-chunk.js';
import type { Decoding, ReadSettings } from '../read/read-settings.js';
import type { EncodePool } from '../write/encode-range.js';
import type { ScratchFile, ScratchFolder, ScratchReader } from './scratch-folder.js';
import { FAST_LEVEL } from '../../formats/deflate/codec.js';
import { inBackground } from '../../base/support/abort.js';
import { plainChunk } from '../../formats/bgzf/chunk.js';
import type { SummarySettings } from '../summaries/summaries.js';
import { SUMMARY_BYTES } from '../summaries/summary-layout.js';

/** A file that is being read holds up to this many stored or decoded chunks, or records if those are larger. */
const CHUNKS_OF_A_FILE = 6;
/** This much, as a multiple of the memory, is likely to be read back from the page cache. It is not compressed. */
const UNCOMPRESSED_SPILL = 8;

export interface SortSettings {
  /** With the order `none`, the records are only held, in the order in which they come. */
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

/** Has the pool decode batches that are in memory, as it would decode the chunks of a file. */
class DecodedAgain implements BatchSource {
  private readonly started: Promise<RecordBatch>[] = [];
  private nextBatch = 0;

  constructor(
    private readonly batches: readonly RecordBatch[],
    private readonly decoding: Decoding,
    private readonly pool: DecodePool,
  ) {}

  async next(ahead: number): Promise<RecordBatch | undefined> {
    while (this.started.length <= ahead && this.nextBatch < this.batches.length)
      this.started.push(inBackground(this.decode(this.batches[this.nextBatch++])));
    return this.started.shift();
  }

  private async decode({ bytes, count }: RecordBatch): Promise<RecordBatch> {
    const { pool, decoding } = this;
    const buffer = pool.memory.take(packedSize(count * SUMMARY_BYTES, count));
    const job = { ...plainChunk(bytes, 0, true), decoding, spare: buffer.bytes };
    return batchFromJob(await pool.run('decode', job, bytes.length / 2), buffer, pool.memory);
  }
}

/** Takes records in any order, and gives sorted runs that a merge can turn into the output. */
export class Sorter {
  /** Takes the records. */
  readonly sink: MergedBatches;
  /** The size of all records that it has been given. */
  recordBytes = 0;
  spilledBytes = 0;
  spilledRuns = 0;
  private readonly memoryRuns: MemoryRun[] = [];
  private readonly files: ScratchFile[] = [];
  private readonly readers: ScratchReader[] = [];
  /** The largest mean size of the records of a range. */
  private largeRecordBytes = 0;
  private isClosed = false;

  constructor(
    private readonly settings: SortSettings,
    private readonly pool: BatchPool & EncodePool & DecodePool,
  ) {
    this.sink = new MergedBatches(pool, (batch) => this.addRun(batch), {
      rangeBytes: Math.min(SIZES.rangeBytes, settings.memoryBytes),
      arrangement: settings.ordering.order === 'none' ? {} : { ordering: settings.ordering, isUnsorted: true },
    });
  }

  /** Call this after the last range. It leaves few enough runs for one merge. */
  async finish(): Promise<void> {
    await this.sink.finish();
    const { files, memoryRuns, settings } = this;
    const bytesOfAFile = CHUNKS_OF_A_FILE * Math.max(2 * LARGEST_BLOCK, this.largeRecordBytes);
    const fitsBesideMemory =
      files.length <= SIZES.filesBesideMemory && files.length * bytesOfAFile <= SIZES.extraSortMemoryBytes;
    if (!fitsBesideMemory && memoryRuns.length > 0) await this.spill();
    const fitting = Math.floor((settings.memoryBytes + SIZES.extraSortMemoryBytes) / bytesOfAFile);
    await this.reduceFilesTo(Math.max(2, Math.min(SIZES.filesMergedAtOnce, fitting)));
  }

  /** The runs, in the order of the input. Reading them uses them up. */
  runs(): BatchSource[] {
    return [...this.readBack(this.files), ...this.memoryRuns];
  }

  /** The summaries of the same runs, which stay as they are. */
  summariesOfRuns(summaries: SummarySettings): BatchSource[] {
    const { references, readSettings } = this.settings;
    const settings = { ...readSettings, onlyCounts: true, summaries };
    const decoding = { ...settings, order: 'none', file: 'memory', referenceCount: references.count } as const;
    return [
      ...this.readBack(this.files, settings),
      ...this.memoryRuns.map(
        ({ batches }) => new DecodedAgain(batches, { ...decoding, samContigs: undefined }, this.pool),
      ),
    ];
  }

  /** Stops any work that is under way, and removes the temporary files. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.sink.finish().catch(() => undefined);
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
    return (
      needed <= memoryBytes / 2 || Math.max(needed, this.pool.memory.extent - SIZES.extraSortMemoryBytes) <= memoryBytes
    );
  }

  private async addRun(batch: RecordBatch): Promise<void> {
    const { memoryRuns } = this;
    const bytes = bytesBetween(batch, 0, batch.count);
    this.recordBytes += bytes;
    this.largeRecordBytes = Math.max(this.largeRecordBytes, bytes / batch.count);
    const run = new MemoryRun(0);
    run.add(batch);
    memoryRuns.push(run);
    if (!this.hasRoomFor(0)) return this.spill();
    // Until a merge has used up the first batch of each run, it needs room for a copy of those batches.
    const mayMerge = (): boolean =>
      memoryRuns.at(-SIZES.runsMergedInMemory)?.depth === memoryRuns[memoryRuns.length - 1].depth &&
      this.hasRoomFor(SIZES.runsMergedInMemory * run.bytes);
    while (mayMerge()) memoryRuns.push(await this.mergeInMemory(memoryRuns.splice(-SIZES.runsMergedInMemory)));
  }

  private async mergeInMemory(runs: readonly MemoryRun[]): Promise<MemoryRun> {
    const merged = new MemoryRun(runs[0].depth + 1);
    const sink = new MergedBatches(this.pool, (batch) => merged.add(batch), { rangeBytes: this.sink.rangeBytes });
    await this.merge(runs, sink);
    await sink.finish();
    return merged;
  }

  /** Merges neighbouring files until one merge can read all that are left. */
  private async reduceFilesTo(mostFiles: number): Promise<void> {
    const { files } = this;
    let first = 0;
    while (files.length > mostFiles) {
      // Merging n files leaves n - 1 fewer, and no more are merged than necessary.
      const excess = files.length - mostFiles;
      const neighbours = files.splice(first, Math.min(mostFiles, excess + 1));
      // The new file takes their place, so that ties keep the order of the input.
      files.splice(first, 0, await this.writeFile(this.readBack(neighbours)));
      // A new file is merged again only after all others have had their turn.
      first++;
      if (files.length - first < 2) first = 0;
    }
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

  private readBack(files: readonly ScratchFile[], readSettings = this.settings.readSettings): ScratchReader[] {
    const { memoryBytes, references } = this.settings;
    const room = Math.max(0, memoryBytes - this.heldBytes) + SIZES.extraSortMemoryBytes;
    const chunkSize = Math.max(LARGEST_BLOCK, room / CHUNKS_OF_A_FILE / files.length);
    const readers = files.map((file) => file.readBack(references, readSettings, this.pool, Math.floor(chunkSize)));
    // The earlier readers have ended, or belong to a pass that was given up.
    for (const earlier of this.readers.splice(0, Infinity, ...readers)) void inBackground(earlier.close());
    return readers;
  }

  private merge(runs: readonly BatchSource[], sink: RangeSink): Promise<void> {
    const onPause = (): void => {
      if (this.isClosed) throw new MergeBamError('INVALID_STATE', 'The sort has been stopped.');
      this.settings.onPause();
    };
    return new RangeMerge(runs, new MergeOrder(this.settings.ordering), this.pool.size, onPause).sendTo(sink);
  }
}
