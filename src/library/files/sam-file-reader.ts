import { setMaxListeners } from 'node:events';
import { abortable, inBackground, onAbort, throwIfAborted } from '../../base/support/abort.js';
import type { CallbackGuard } from '../../base/support/callbacks.js';
import { MergeBamError } from '../../base/support/errors.js';
import { Flag } from '../../formats/bam/record-layout.js';
import { type Region, findContig, parseRegion, UNPLACED_READS } from '../../formats/indexes/regions.js';
import { selectionOf, mergeRegions } from '../../formats/indexes/selection.js';
import { createFilePool, type FilePool } from '../../pipeline/file-pool.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import { Input, type InputOptions } from '../../pipeline/input/input.js';
import { SamFileHeader } from '../header/sam-file-header.js';
import { SamRecord } from '../record/sam-record.js';
import { READER_CHECKS, type SamFileReaderOptions, checkFileOptions } from './file-options.js';
import { type IndexCounts, IndexedFile } from './indexed-file.js';
import { openReaderSource, type SamSource } from './reader-source.js';
import { RecordCursor } from './record-cursor.js';
import { SamStatistics } from './sam-statistics.js';
import { SortValidator } from './sort-validator.js';
import { plural } from '../../base/support/wording.js';

/**
 * Reads a SAM, BAM or CRAM file. `for await` yields the records, and continues where the previous loop stopped.
 *
 * @example
 * ```ts
 * const reader = await SamFileReader.open('merged.bam');
 * for await (const record of reader) console.log(record.name, record.position);
 * await reader.close();
 * ```
 */
export class SamFileReader implements AsyncIterable<SamRecord> {
  /** Statistics of the records read so far. Records from queries are not counted. */
  readonly statistics = new SamStatistics();
  readonly #input: Input;
  readonly #pool: FilePool;
  readonly #options: SamFileReaderOptions;
  readonly #guard: CallbackGuard;
  readonly #validator: SortValidator;
  readonly #indexed: IndexedFile;
  #cursor: RecordCursor;
  /** The cursors of the queries that are in progress. */
  readonly #queries = new Set<RecordCursor>();
  #section: Region | undefined;
  #recordCount = 0;
  #isMoving = false;
  #isClosed = false;
  /** Every later read throws this again, so that a caller who catches it cannot skip a record. */
  #failure: MergeBamError | undefined;

  private constructor(
    /** The header of the file. */
    readonly header: SamFileHeader,
    input: Input,
    options: SamFileReaderOptions,
    guard: CallbackGuard,
  ) {
    this.#input = input;
    this.#options = options;
    this.#guard = guard;
    this.#validator = this.#newValidator();
    this.#indexed = new IndexedFile(input, inputOptionsOf(options));
    this.#pool = createFilePool(options.threads);
    this.#cursor = this.#newCursor(input);
    // Each waiting query adds a listener, and Node would print a warning when there are more than ten.
    setMaxListeners(0, guard.signal);
    onAbort(guard.signal, () => void inBackground(this.#closeInputs()));
  }

  /** Opens a file or stream and reads its header. The format is detected from the content. */
  static async open(source: SamSource, given: SamFileReaderOptions = {}): Promise<SamFileReader> {
    const { options, guard } = checkFileOptions(given, READER_CHECKS);
    let reader: SamFileReader | undefined;
    try {
      const raw = await openReaderSource(source, options.signal);
      const { input, header } = await Input.open(raw, inputOptionsOf(options));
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

  /** The format of the input. Compressed SAM is also reported as `sam`. */
  get format(): 'sam' | 'bam' | 'cram' {
    return this.#input.isCram ? 'cram' : this.#input.format;
  }

  /** The number of records read so far, over all sections. */
  get recordCount(): number {
    return this.#recordCount;
  }

  /** Whether a read has reached the end of the file or of the current section. */
  get hasEnded(): boolean {
    return this.#cursor.hasEnded;
  }

  /** Returns the next record, or undefined at the end. */
  async read(): Promise<SamRecord | undefined> {
    return (await this.#next(this.#cursor)).value;
  }

  /** Iterates over the remaining records. Leaving the loop does not close the reader. */
  [Symbol.asyncIterator](): AsyncIterator<SamRecord, undefined> {
    const cursor = this.#cursor;
    return { next: () => this.#next(cursor) };
  }

  /**
   * Yields the records that overlap a region such as `chr1:1,000-2,000` (1-based, including the end). `*` selects the
   * reads that have no contig. The file must have an index. Each query has its own position in the file, so several can
   * run at once.
   */
  query(region: string): AsyncIterableIterator<SamRecord>;
  /** Yields the records that overlap a 0-based, half-open range of a contig, which is given by its name or ID. */
  query(contig: string | number, start: number, end?: number): AsyncIterableIterator<SamRecord>;
  query(place: string | number, start?: number, end?: number): AsyncIterableIterator<SamRecord> {
    const isText = typeof place === 'string' && start === undefined && end === undefined;
    return this.#recordsIn(
      isText ? regionOfText(place, this.#input) : regionOfBounds(place, start ?? 0, end ?? Infinity, this.#input),
    );
  }

  /** Returns the number of reads on each contig according to the index, like `samtools idxstats`. */
  async indexCounts(): Promise<IndexCounts> {
    this.#requireOpen();
    return this.#awaitWithCallbacks(this.#indexed.counts());
  }

  /**
   * Restricts further reading to the records that overlap a 0-based, half-open range of a contig. `*`, the empty string
   * and -1 select the reads that have no contig. The file must have an index.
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

  /** Counts the record's aligned bases (M, = and X) in the current section, or all of them if no section is set. */
  countOverlaps(record: SamRecord): number {
    const section = this.#section;
    if (record.start === undefined || record.hasFlag(Flag.Unmapped)) return 0;
    if (section && record.referenceName !== this.#input.references.label(section.reference)) return 0;
    return record.cigar.countOverlaps(section?.start, section?.end, record.start);
  }

  /** Closes the file or destroys the stream, and stops the threads. Records that were read remain valid. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.#guard.release();
    await this.#closeInputs();
    await Promise.all([this.#cursor, ...this.#queries].map((cursor) => cursor.stop()));
    await this.#pool.close();
  }

  /** Closes the reader at the end of an `await using` block. */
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
    return new RecordCursor(new BatchReader(input, readSettings, this.#pool), input.references, this.#pool.size);
  }

  #newValidator(): SortValidator {
    return new SortValidator(this.#options.sortValidation ?? 'none', this.header);
  }

  async #closeInputs(): Promise<void> {
    await Promise.all([this.#input.close(), this.#indexed.close()]);
  }

  #notSorted(place: string, cause: string): MergeBamError {
    const message = `${this.#input.name}, ${place}: ${cause}. Sort it with mergeBam --sort.`;
    return new MergeBamError('NOT_SORTED', message);
  }

  #requireOpen(): void {
    if (this.#isClosed) throw new MergeBamError('INVALID_STATE', `${this.#input.name} has been closed. Open it again.`);
    throwIfAborted(this.#guard.signal);
  }

  /** Throws if the reader has failed, or if `setSection` has replaced the `cursor` that the caller started with. */
  #requireUsable(cursor: RecordCursor): void {
    this.#requireOpen();
    if (this.#failure) throw this.#failure;
    if (!this.#isMoving && cursor === this.#cursor) return;
    const remedy = 'Await setSection before reading, and use query for regions that are read at the same time.';
    throw new MergeBamError('INVALID_STATE', `The section of ${this.#input.name} changed during a read. ${remedy}`);
  }
}

function inputOptionsOf({ signal, reference, ignoreEOF, onWarning: warn }: SamFileReaderOptions): InputOptions {
  return { signal, reference, ignoreEOF, warn };
}

/** Parses a region such as `chr1:1,000-2,000`, which is 1-based and includes its end. */
function regionOfText(text: string, input: Input): Region {
  const region = parseRegion(text, input.references);
  return typeof region === 'string' ? refuse(input, region) : region;
}

/** Makes a region from a contig's name or ID and a 0-based, half-open range. */
function regionOfBounds(contig: string | number, start: number, end: number, input: Input): Region {
  if (contig === '*' || contig === '' || contig === -1) return UNPLACED_READS;
  const { references } = input;
  const reference = typeof contig === 'string' ? findContig(contig, references) : contig;
  if (typeof reference === 'string') refuse(input, reference);
  if (typeof reference !== 'number')
    refuse(input, `a contig must be given by its name or its ID, such as 'chr1' or 0.`);
  if (!(reference in references.lengths))
    refuse(
      input,
      `no contig has the ID ${reference}. The header has ${plural(references.count, 'contig')}, numbered from 0.`,
    );
  if (Number.isInteger(start) && start >= 0 && end >= start && Math.floor(end) === end)
    return { reference, start, end };
  return refuse(
    input,
    `the section from ${start} to ${end} is invalid. Give two integers of 0 or more, the lower one first.`,
  );
}

function refuse({ name }: Input, cause: string): never {
  throw new MergeBamError('INVALID_REGION', `${name}: ${cause}`);
}
