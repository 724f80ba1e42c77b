import type { Readable } from 'node:stream';
import { findContig, type Region, UNPLACED_READS } from '../../formats/indexes/regions.js';
import { selectionOf } from '../../formats/indexes/selection.js';
import { abortable, inBackground, onAbort, throwIfAborted } from '../../base/support/abort.js';
import { requirePathOrStream } from '../../base/support/value-checks.js';
import { MergeBamError } from '../../base/support/errors.js';
import { openSource, sourceOfStream } from '../../base/io/sources/open-source.js';
import { Flag } from '../../formats/bam/record-layout.js';
import { SamFileHeader } from '../header/sam-file-header.js';
import { SamRecord } from '../record/sam-record.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import { InputIndex } from '../../pipeline/read/input-index.js';
import { Input } from '../../pipeline/read/input.js';
import { RecordCursor } from './record-cursor.js';
import { SamStatistics } from './sam-statistics.js';
import { type SortValidation, SortValidator } from './sort-validator.js';
import { createFilePool, type FilePool } from '../../pipeline/file-pool.js';

/** What a reader and a writer both take. */
export interface SamFileOptions {
  /** The default is `none`. */
  readonly sortValidation?: SortValidation;
  /** The FASTA file for CRAM. */
  readonly reference?: string;
  readonly threads?: number;
  readonly signal?: AbortSignal;
  readonly onWarning?: (message: string) => void;
}

export interface SamFileReaderOptions extends SamFileOptions {
  /** A BAI or CSI file. Without it, the one beside the BAM file is used. */
  readonly index?: string;
  /** Accepts an old BAM file that lacks only its end marker. */
  readonly ignoreEOF?: boolean;
}

/** Reads SAM, BAM or CRAM. `for await` gives the records, and goes on from where the last loop stopped. */
export class SamFileReader implements AsyncIterable<SamRecord> {
  /** Of the records given so far. */
  readonly statistics = new SamStatistics();
  readonly #input: Input;
  readonly #pool: FilePool;
  readonly #options: SamFileReaderOptions;
  readonly #validator: SortValidator;
  #cursor: RecordCursor;
  #index: InputIndex | undefined;
  #section: Region | undefined;
  #recordCount = 0;
  #isMoving = false;
  readonly #ignoreSignal: () => void;
  /** Thrown by every later read, so that a caller who catches it cannot pass over a record. */
  #failure: MergeBamError | undefined;

  private constructor(
    readonly header: SamFileHeader,
    input: Input,
    options: SamFileReaderOptions,
  ) {
    this.#input = input;
    this.#options = options;
    this.#validator = new SortValidator(options.sortValidation ?? 'none', header);
    this.#pool = createFilePool(options.threads);
    this.#cursor = this.#newCursor();
    this.#ignoreSignal = onAbort(options.signal, () => void inBackground(input.close()));
  }

  /** Tells the format by content, and reads the header. */
  static async open(source: string | Readable, options: SamFileReaderOptions = {}): Promise<SamFileReader> {
    const { signal, reference, ignoreEOF, onWarning: warn } = options;
    requirePathOrStream(source);
    const raw =
      typeof source === 'string'
        ? await openSource(source, { signal })
        : sourceOfStream('the stream', source, { signal });
    const { input, header } = await Input.open(raw, { signal, reference, ignoreEOF, warn });
    try {
      const reader = new SamFileReader(SamFileHeader.of(header), input, options);
      if (options.index !== undefined) reader.#index = await InputIndex.open(input, options.index);
      return reader;
    } catch (error) {
      await input.close();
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
   * From here on, gives the records that overlap a contig's bases from `start` up to `end`, counted from 0.
   * `*`, the empty string and -1 stand for the reads that have no contig.
   */
  async setSection(reference: string | number, start = 0, end = Infinity): Promise<this> {
    this.#requireUsable(this.#cursor);
    const section = this.#regionOf(reference, start, end);
    this.#isMoving = true;
    try {
      this.#index ??= await this.#findIndex();
      await this.#cursor.stop();
    } finally {
      this.#isMoving = false;
    }
    this.#index.restrict(this.#input, section.end > section.start ? [section] : []);
    this.#section = section;
    this.#cursor = this.#newCursor();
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
    this.#failure = new MergeBamError('INVALID_STATE', `${this.#input.name} has been closed. Open it again.`);
    this.#ignoreSignal();
    await this.#input.close();
    await this.#cursor.stop();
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
        if (disorder) throw (this.#failure = this.#notSorted(disorder));
        const value = new SamRecord(this.header, undefined, stored);
        this.statistics.add(value);
        this.#recordCount++;
        return { done: false, value };
      }
      if (cursor.hasEnded) return { done: true, value: undefined };
      await abortable(cursor.load(), this.#options.signal);
    }
  }

  #newCursor(): RecordCursor {
    const selection = this.#section && selectionOf([this.#section]);
    const treatment = { order: 'none', foreignMates: this.#input.format === 'sam', selection } as const;
    return new RecordCursor(new BatchReader(this.#input, treatment, this.#pool), this.#pool.size);
  }

  /** Checking an index moves the input, so a second one does it: without an index, reading goes on where it was. */
  async #findIndex(): Promise<InputIndex> {
    const { file, name, firstRecord, warn } = this.#input;
    if (file && firstRecord !== undefined) {
      const { input } = await Input.open(file.twin(), { ignoreEOF: true, warn });
      const index = await InputIndex.find(input).finally(() => input.close());
      if (index) return index;
    }
    const message = `A section needs a BAM file with an index, and ${name} has no usable one. Run samtools index on it.`;
    throw new MergeBamError('INDEX_REQUIRED', message);
  }

  #regionOf(contig: string | number, start: number, end: number): Region {
    if (contig === '*' || contig === '' || contig === -1) return UNPLACED_READS;
    const { name, references } = this.#input;
    const refuse = (cause: string): MergeBamError => new MergeBamError('INVALID_REGION', `${name}: ${cause}`);
    const reference = typeof contig === 'string' ? findContig(contig, references) : contig;
    if (typeof reference === 'string') throw refuse(reference);
    if (!(reference in references.lengths))
      throw refuse(`no contig has the ID ${reference}. It has ${references.count}.`);
    if (Number.isInteger(start) && start >= 0 && end >= start && Math.floor(end) === end)
      return { reference, start, end };
    throw refuse(`the section from ${start} to ${end} needs whole numbers from 0, the lower one first.`);
  }

  #notSorted(cause: string): MergeBamError {
    const message = `${this.#input.name}, record ${this.#recordCount + 1}: ${cause}. Sort it with samtools sort.`;
    return new MergeBamError('NOT_SORTED', message);
  }

  /** `cursor` is the one with which the caller began. */
  #requireUsable(cursor: RecordCursor): void {
    if (this.#failure) throw this.#failure;
    throwIfAborted(this.#options.signal);
    if (!this.#isMoving && cursor === this.#cursor) return;
    const remedy = 'Await setSection before reading, and open a reader for each section that is read at the same time.';
    throw new MergeBamError('INVALID_STATE', `The section of ${this.#input.name} changed during a read. ${remedy}`);
  }
}
