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
import { describeRecord, Row } from '../../pipeline/batch/record-batch.js';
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
  /** Ends every wait, for `abort` and for the caller's signal. */
  readonly stop: AbortController;
  readonly guard: CallbackGuard;
}

/** Writes SAM, BAM or CRAM. A file appears, whole, when `close` succeeds, and otherwise not at all. */
export class SamFileWriter {
  readonly #destination: Destination;
  readonly #checker: RecordChecker;
  /** Whether a record's contigs have the IDs that they have here. */
  readonly #hasSameContigIds = new WeakMap<References, boolean>();
  /** A batch of one record. */
  readonly #staged = new ByteBuilder();
  readonly #rows = new Int32Array(2 * Row.Width);
  #recordCount = 0;
  #isCommitted = false;
  #ending: Promise<void> | undefined;

  private constructor(destination: Destination) {
    this.#destination = destination;
    this.#checker = new RecordChecker(destination.references.count, destination.foreignMates);
    onAbort(destination.guard.signal, () => void this.abort());
  }

  /** Writes the header as it is now. */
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

  get recordCount(): number {
    return this.#recordCount;
  }

  /**
   * Contigs go by name, so a record may come from a file with another header. A record that is refused is not
   * written, and the writer goes on. Any other failure discards the output.
   */
  async write(record: SamRecord): Promise<void> {
    throwIfAborted(this.#destination.stop.signal);
    if (this.#ending)
      throw new MergeBamError('INVALID_STATE', `${this.#destination.name} has been closed, and takes no records.`);
    if (!(record instanceof SamRecord))
      refuseOption('A writer takes a SamRecord. Make one with new SamRecord or SamRecord.parse.');
    this.#stage(record);
    const { writer } = this.#destination.output;
    const { bytes, length, view } = this.#staged;
    describeRecord(view, 0, this.#rows, 0);
    this.#rows[Row.Width + Row.Start] = length;
    writer.append({ bytes, rows: this.#rows, count: 1 }, 0, 1);
    this.#recordCount++;
    try {
      if (writer.isFull) await abortable(writer.drain(), this.#destination.stop.signal);
    } catch (error) {
      await this.abort();
      throw error;
    }
  }

  /** Completes the output, ends a stream, and stops the threads. */
  async close(): Promise<void> {
    throwIfAborted(this.#destination.stop.signal);
    await (this.#ending ??= this.#commit().finally(() => this.#release()));
  }

  /** Discards the output. An older file at its path stays, and a stream is destroyed. Harmless after `close`. */
  async abort(): Promise<void> {
    if (!this.#isCommitted) this.#destination.stop.abort();
    await (this.#ending ??= this.#release()).catch(() => undefined);
  }

  /** Leaving a block proves nothing about success, so this discards what has not been closed. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.abort();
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

/** For callers without types. */
function checkArguments(target: unknown, header: unknown): void {
  if (typeof target !== 'string' && !isNodeStream(target)) {
    refuseOption('A writer takes a path or a Node stream. fileURLToPath takes a URL, and fromWeb a web stream.');
  }
  if (!(header instanceof SamFileHeader)) refuseOption("A writer's second argument must be a SamFileHeader.");
}

function checkSettings(target: string | Writable, format: OutputFormat, options: SamFileWriterOptions): void {
  const { index, md5, sortValidation, cramVersion } = options;
  if ((index || md5) && (typeof target !== 'string' || isWrittenThrough(target))) {
    refuseOption('An index or MD5 file needs the path of a regular file as the output.');
  }
  if (index && !isIndexable(format)) refuseOption(`An index needs BAM or CRAM output, and the format is ${format}.`);
  if (typeof index === 'string' && format === 'cram') refuseOption('For CRAM give index: true, which writes a .crai.');
  if (cramVersion && format !== 'cram') refuseOption(`cramVersion is for CRAM output, and the format is ${format}.`);
  if (index && sortValidation === 'queryname') refuseOption('An index needs coordinate order, not queryname.');
}
