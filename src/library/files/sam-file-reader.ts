import { setMaxListeners } from 'node:events';
import { abortable, inBackground, onAbort, throwIfAborted } from '../../base/support/abort.js';
import type { CallbackGuard } from '../../base/support/callbacks.js';
import { MergeBamError } from '../../base/support/errors.js';
import { Flag } from '../../formats/bam/record-layout.js';
import type { Region } from '../../formats/indexes/regions.js';
import { selectionOf, mergeRegions } from '../../formats/indexes/selection.js';
import { createFilePool, type FilePool } from '../../pipeline/file-pool.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import { Input } from '../../pipeline/read/input.js';
import { SamFileHeader } from '../header/sam-file-header.js';
import { SamRecord } from '../record/sam-record.js';
import { READER_CHECKS, type SamFileReaderOptions, checkFileOptions } from './file-options.js';
import { type IndexCounts, IndexedFile } from './indexed-file.js';
import { regionOfBounds, regionOfText } from './reader-regions.js';
import { openReaderSource, type SamSource } from './reader-source.js';
import { RecordCursor } from './record-cursor.js';
import { SamStatistics } from './sam-statistics.js';
import { SortValidator } from './sort-validator.js';

/** Reads SAM, BAM or CRAM. `for await` gives the records, and goes on from where the last loop stopped. */
export class SamFileReader implements AsyncIterable<SamRecord> {
  /** Of the records given so far, apart from those of queries. */
  readonly statistics = new SamStatistics();
  readonly #input: Input;
  readonly #pool: FilePool;
  readonly #options: SamFileReaderOptions;
  readonly #guard: CallbackGuard;
  readonly #validator: SortValidator;
  readonly #indexed: IndexedFile;
  #cursor: RecordCursor;
  /** The cursors of the queries that are under way. */
  readonly #queries = new Set<RecordCursor>();
  #section: Region | undefined;
  #recordCount = 0;
  #isMoving = false;
  #isClosed = false;
  /** Thrown by every later read, so that a caller who catches it cannot pass over a record. */
  #failure: MergeBamError | undefined;

  private constructor(
    readonly header: SamFileHeader,
    input: Input,
    options: SamFileReaderOptions,
    guard: CallbackGuard,
  ) {
    this.#input = input;
    this.#options = options;
    this.#guard = guard;
    this.#validator = this.#newValidator();
    this.#indexed = new IndexedFile(input);
    this.#pool = createFilePool(options.threads);
    this.#cursor = this.#newCursor(input);
    // Each query that waits listens too, and Node would print a warning at the eleventh.
    setMaxListeners(0, guard.signal);
    onAbort(guard.signal, () => void inBackground(this.#closeInputs()));
  }

  /** Tells the format by content, and reads the header. */
  static async open(source: SamSource, given: SamFileReaderOptions = {}): Promise<SamFileReader> {
    const { options, guard } = checkFileOptions(given, READER_CHECKS);
    const { signal, reference, ignoreEOF, onWarning: warn } = options;
    let reader: SamFileReader | undefined;
    try {
      const raw = await openReaderSource(source, signal);
      const { input, header } = await Input.open(raw, { signal, reference, ignoreEOF, warn });
      reader = new SamFileReader(SamFileHeader.of(header), input, options, guard);
      if (options.index !== undefined) await reader.#indexed.useIndex(options.index);
      await guard.settle();
      return reader;
    } catch (error) {
      guard.release();
      await reader?.close();
      throw error;
    }
  }

  /** Compressed SAM is `sam` too. */
  get format(): 'sam' | 'bam' | 'cram' {
    return this.#input.isCram ? 'cram' : this.#input.format;
  }

  /** How many records have been given, over all sections. */
  get recordCount(): number {
    return this.#recordCount;
  }

  /** True once a read has found the end of the file, or of the section. */
  get hasEnded(): boolean {
    return this.#cursor.hasEnded;
  }

  /** The next record, or undefined at the end. */
  async read(): Promise<SamRecord | undefined> {
    return (await this.#next(this.#cursor)).value;
  }

  [Symbol.asyncIterator](): AsyncIterator<SamRecord, undefined> {
    const cursor = this.#cursor;
    return { next: () => this.#next(cursor) };
  }

  /**
   * The records that overlap a region such as `chr1:1,000-2,000`, counted from 1 with both ends included. `*` is the
   * reads that have no contig. Each query has its own place in the file, so several can run at once.
   */
  query(region: string): AsyncIterableIterator<SamRecord>;
  /** The same for a contig's bases from `start` up to `end`, counted from 0 as in `setSection`. */
  query(contig: string | number, start: number, end?: number): AsyncIterableIterator<SamRecord>;
  query(place: string | number, start?: number, end?: number): AsyncIterableIterator<SamRecord> {
    const isText = typeof place === 'string' && start === undefined && end === undefined;
    return this.#recordsIn(
      isText ? regionOfText(place, this.#input) : regionOfBounds(place, start ?? 0, end ?? Infinity, this.#input),
    );
  }

  /** The reads of each contig, as the index counts them. */
  async indexCounts(): Promise<IndexCounts> {
    this.#requireOpen();
    return this.#awaitWithCallbacks(this.#indexed.counts());
  }

  /**
   * From here on, gives the records that overlap a contig's bases from `start` up to `end`, counted from 0.
   * `*`, the empty string and -1 stand for the reads that have no contig.
   */
  async setSection(reference: string | number, start = 0, end = Infinity): Promise<this> {
    this.#requireUsable(this.#cursor);
    const section = regionOfBounds(reference, start, end, this.#input);
    this.#isMoving = true;
    try {
      const index = await this.#awaitWithCallbacks(this.#indexed.requireIndex());
      await this.#cursor.stop();
      await index.restrict(this.#input, mergeRegions([section]));
    } finally {
      this.#isMoving = false;
    }
    this.#section = section;
    this.#cursor = this.#newCursor(this.#input, section);
    this.#validator.restart();
    return this;
  }

  /** The record's aligned bases (M, = and X) within the current section, or all of them where none is set. */
  countOverlaps(record: SamRecord): number {
    const section = this.#section;
    if (record.start === undefined || record.hasFlag(Flag.Unmapped)) return 0;
    if (section && record.referenceName !== this.#input.references.label(section.reference)) return 0;
    return record.cigar.countOverlaps(section?.start, section?.end, record.start);
  }

  /** Closes the file or destroys the stream, and stops the threads. Records stay valid. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#guard.release();
    await this.#closeInputs();
    await Promise.all([this.#cursor, ...this.#queries].map((cursor) => cursor.stop()));
    await this.#pool.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #next(cursor: RecordCursor): Promise<IteratorResult<SamRecord, undefined>> {
    for (;;) {
      this.#requireUsable(cursor);
      const stored = cursor.take();
      if (stored) {
        const disorder = this.#validator.accept(stored.view, stored.at, stored.references);
        if (disorder) throw (this.#failure = this.#notSorted(`record ${this.#recordCount + 1}`, disorder));
        const value = new SamRecord(this.header, undefined, stored);
        this.statistics.add(value);
        this.#recordCount++;
        return { done: false, value };
      }
      if (cursor.hasEnded) return { done: true, value: undefined };
      await this.#awaitWithCallbacks(cursor.load());
    }
  }

  async *#recordsIn(region: Region): AsyncGenerator<SamRecord, undefined> {
    this.#requireOpen();
    const input = await this.#awaitWithCallbacks(this.#indexed.borrow(mergeRegions([region])));
    const cursor = this.#newCursor(input, region);
    const validator = this.#newValidator();
    this.#queries.add(cursor);
    try {
      for (;;) {
        this.#requireOpen();
        const stored = cursor.take();
        if (stored) {
          const disorder = validator.accept(stored.view, stored.at, stored.references);
          if (disorder) throw this.#notSorted('in a query', disorder);
          yield new SamRecord(this.header, undefined, stored);
        } else if (cursor.hasEnded) return;
        else await this.#awaitWithCallbacks(cursor.load());
      }
    } finally {
      await cursor.stop();
      this.#queries.delete(cursor);
      await this.#indexed.release(input);
    }
  }

  /** Waits for work that may give a warning, and then for `onWarning`, which may stop the reader. */
  #awaitWithCallbacks<T>(work: Promise<T>): Promise<T> {
    return abortable(work, this.#guard.signal).finally(() => this.#guard.settle());
  }

  #newCursor(input: Input, region?: Region): RecordCursor {
    const selection = region && selectionOf(mergeRegions([region]));
    const readSettings = { order: 'none', foreignMates: input.format === 'sam', selection } as const;
    return new RecordCursor(new BatchReader(input, readSettings, this.#pool), this.#pool.size);
  }

  #newValidator(): SortValidator {
    return new SortValidator(this.#options.sortValidation ?? 'none', this.header);
  }

  async #closeInputs(): Promise<void> {
    await Promise.all([this.#input.close(), this.#indexed.close()]);
  }

  #notSorted(place: string, cause: string): MergeBamError {
    const message = `${this.#input.name}, ${place}: ${cause}. Sort it with samtools sort.`;
    return new MergeBamError('NOT_SORTED', message);
  }

  #requireOpen(): void {
    if (this.#isClosed) throw new MergeBamError('INVALID_STATE', `${this.#input.name} has been closed. Open it again.`);
    throwIfAborted(this.#guard.signal);
  }

  /** `cursor` is the one with which the caller began. */
  #requireUsable(cursor: RecordCursor): void {
    this.#requireOpen();
    if (this.#failure) throw this.#failure;
    if (!this.#isMoving && cursor === this.#cursor) return;
    const remedy = 'Await setSection before reading, and use query for regions that are read at the same time.';
    throw new MergeBamError('INVALID_STATE', `The section of ${this.#input.name} changed during a read. ${remedy}`);
  }
}
