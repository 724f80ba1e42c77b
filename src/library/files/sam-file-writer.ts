import type { Writable } from 'node:stream';
import { abortable, onAbort, throwIfAborted } from '../../base/support/abort.js';
import { ByteBuilder } from '../../base/support/bytes.js';
import type { CallbackGuard } from '../../base/support/callbacks.js';
import { refuseOption } from '../../base/support/value-checks.js';
import { MergeBamError } from '../../base/support/errors.js';
import { isWrittenThrough } from '../../base/io/paths.js';
import { Transaction } from '../../base/io/sinks/staged-file.js';
import { printable } from '../../base/support/wording.js';
import { RecordChecker } from '../../formats/bam/structure-check.js';
import { contigNamesOf, withContigs } from '../record/record-contigs.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { Field, ReferenceId } from '../../formats/bam/record-layout.js';
import type { References } from '../../formats/header/references.js';
import { SamFileHeader } from '../header/sam-file-header.js';
import { SamRecord } from '../record/sam-record.js';
import { StoredRecord } from '../record/stored-record.js';
import { formatOfName, isIndexable, isText, type OutputFormat } from '../../pipeline/write/output-format.js';
import { Output } from '../../pipeline/write/output.js';
import { RecordCollector } from '../../pipeline/write/record-collector.js';
import { type SamFileWriterOptions, checkFileOptions, WRITER_CHECKS } from './file-options.js';
import { isNodeStream } from './reader-source.js';
import { SortValidator } from './sort-validator.js';
import { createFilePool, type FilePool } from '../../pipeline/file-pool.js';

interface Destination {
  readonly name: string;
  readonly output: Output;
  readonly transaction: Transaction;
  readonly pool: FilePool;
  readonly references: References;
  readonly foreignMates: boolean;
  readonly validator: SortValidator;
  /** Interrupts every wait when `abort` is called or the caller's signal fires. */
  readonly stop: AbortController;
  readonly guard: CallbackGuard;
}

/**
 * Writes a SAM, BAM or CRAM file. The data goes to a temporary file, which is renamed to the output only when `close`
 * succeeds.
 *
 * @example
 * ```ts
 * const writer = await SamFileWriter.open('copy.bam', reader.header, { index: true });
 * for await (const record of reader) await writer.write(record);
 * await writer.close();
 * ```
 */
export class SamFileWriter {
  readonly #destination: Destination;
  readonly #checker: RecordChecker;
  /** For each source header, whether its contigs have the same IDs as in the output. */
  readonly #hasSameContigIds = new WeakMap<References, boolean>();
  /** The record being written. */
  readonly #staged = new ByteBuilder();
  readonly #collector: RecordCollector;
  #recordCount = 0;
  #isCommitted = false;
  #ending: Promise<void> | undefined;
  #draining: Promise<void> | undefined;

  private constructor(destination: Destination) {
    this.#destination = destination;
    this.#collector = new RecordCollector(destination.output.writer, destination.pool.memory);
    this.#checker = new RecordChecker(destination.references.count, destination.foreignMates);
    onAbort(destination.guard.signal, () => void this.abort());
  }

  /** Opens a path or a Node stream for writing, and writes the header. Later changes to `header` have no effect. */
  static async open(
    target: string | Writable,
    header: SamFileHeader,
    given: SamFileWriterOptions = {},
  ): Promise<SamFileWriter> {
    checkArguments(target, header);
    const { options, guard } = checkFileOptions(given, WRITER_CHECKS);
    const { level, md5, reference, cramVersion, onWarning: warn } = options;
    const snapshot = header.snapshot();
    const stop = new AbortController();
    const { signal } = stop;
    onAbort(guard.signal, () => stop.abort(guard.signal.reason));
    const transaction = new Transaction(signal);
    try {
      const name = typeof target === 'string' ? target : 'path' in target ? String(target.path) : 'the stream';
      const format = options.format ?? formatOfName(name);
      const index = options.index === true ? 'bai' : options.index || undefined;
      checkSettings(target, format, options);
      const validator = new SortValidator(index ? 'coordinate' : (options.sortValidation ?? 'none'), header);
      await guard.settle();
      const pool = createFilePool(options.threads);
      const settings = { format, level, index, md5, reference, cramVersion, signal, warn };
      const output = await Output.open(target, snapshot, settings, pool, transaction);
      const { references } = snapshot;
      const foreignMates = isText(format);
      return new SamFileWriter({ name, output, transaction, pool, references, foreignMates, validator, stop, guard });
    } catch (error) {
      guard.release();
      await transaction.close();
      throw error;
    }
  }

  /** The number of records written so far. */
  get recordCount(): number {
    return this.#recordCount;
  }

  /**
   * Writes one record. Contigs are matched by name, so the record may come from a file with a different header. If the
   * record is refused, it is not written and the writer remains usable. Any other failure discards the output.
   */
  async write(record: SamRecord): Promise<void> {
    throwIfAborted(this.#destination.stop.signal);
    if (this.#ending)
      throw new MergeBamError(
        'INVALID_STATE',
        `${this.#destination.name} has been closed, so no more records can be written.`,
      );
    if (!(record instanceof SamRecord))
      refuseOption('A writer takes a SamRecord. Create one with new SamRecord or SamRecord.parse.');
    this.#stage(record);
    const { writer } = this.#destination.output;
    this.#collector.add(this.#staged.contents());
    this.#recordCount++;
    try {
      if (writer.isFull) await this.#drain();
    } catch (error) {
      await this.abort();
      throw error;
    }
  }

  /** Completes the output, ends the stream if there is one, and stops the threads. */
  async close(): Promise<void> {
    throwIfAborted(this.#destination.stop.signal);
    await (this.#ending ??= this.#commit().finally(() => this.#release()));
  }

  /** Discards the output: an older file at its path is kept, and a stream is destroyed. Does nothing after `close`. */
  async abort(): Promise<void> {
    if (!this.#isCommitted) this.#destination.stop.abort();
    await (this.#ending ??= this.#release()).catch(() => undefined);
  }

  /** Discards the output unless it was closed, because an exception also ends an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.abort();
  }

  /** Writes that wait together share one wait. With an abort listener for each, Node would print a warning. */
  #drain(): Promise<void> {
    const { output, stop } = this.#destination;
    return (this.#draining ??= abortable(output.writer.drain(), stop.signal).finally(() => {
      this.#draining = undefined;
    }));
  }

  #stage(record: SamRecord): void {
    const staged = this.#staged;
    try {
      staged.length = 0;
      staged.append(this.#withOutputContigIds(record.stored).contents());
      this.#checker.check(staged.view, 0, staged.length);
      const disorder = this.#destination.validator.accept(staged.view, 0, this.#destination.references);
      if (disorder) throw new RecordFault(`the records are ${disorder}`, 'NOT_SORTED');
    } catch (error) {
      if (!(error instanceof RecordFault)) throw error;
      const place = `read ${printable(record.name)} as record ${this.#recordCount + 1} of ${this.#destination.name}`;
      throw new MergeBamError(error.code, `Cannot write ${place}: ${error.message}.`);
    }
  }

  #withOutputContigIds(stored: StoredRecord): StoredRecord {
    const { view, at, references: own } = stored;
    const { references, foreignMates } = this.#destination;
    if (!this.#hasSameContigIds.has(own)) this.#hasSameContigIds.set(own, own.equals(references));
    if (this.#hasSameContigIds.get(own) && view.getInt32(at + Field.MateReference, true) !== ReferenceId.Foreign)
      return stored;
    return StoredRecord.alone(
      withContigs(view, at, contigNamesOf(view, at, own), references, foreignMates),
      references,
    );
  }

  async #commit(): Promise<void> {
    const { output, transaction, stop, guard } = this.#destination;
    this.#collector.flush();
    await output.finish();
    await guard.settle();
    throwIfAborted(stop.signal);
    transaction.commit(output.files.obsoletePaths());
    this.#isCommitted = true;
  }

  async #release(): Promise<void> {
    await this.#destination.transaction.close();
    await this.#destination.pool.close();
    this.#destination.guard.release();
  }
}

/** Checks the types for callers who do not use TypeScript. */
function checkArguments(target: unknown, header: unknown): void {
  if (typeof target !== 'string' && !isNodeStream(target)) {
    refuseOption(
      'A writer takes a path or a Node stream. Convert a URL with fileURLToPath, and a web stream with Writable.fromWeb.',
    );
  }
  if (!(header instanceof SamFileHeader)) refuseOption("A writer's second argument must be a SamFileHeader.");
}

function checkSettings(target: string | Writable, format: OutputFormat, options: SamFileWriterOptions): void {
  const { index, md5, sortValidation, cramVersion } = options;
  if ((index || md5) && (typeof target !== 'string' || isWrittenThrough(target))) {
    refuseOption('An index or MD5 file needs the path of a regular file as the output.');
  }
  if (index && !isIndexable(format)) refuseOption(`An index needs BAM or CRAM output, and the format is ${format}.`);
  if (typeof index === 'string' && format === 'cram')
    refuseOption('For CRAM output, use index: true, which writes a .crai file.');
  if (cramVersion && format !== 'cram') refuseOption(`cramVersion is for CRAM output, and the format is ${format}.`);
  if (index && sortValidation === 'queryname') refuseOption('An index needs coordinate order, not queryname.');
}
