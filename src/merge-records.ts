// `mergeRecords` joins a run to the library's records, which do not know each other.
import { abortable, inBackground, throwIfAborted } from './base/support/abort.js';
import { MergeBamError } from './base/support/errors.js';
import type { Header } from './formats/header/header-lines.js';
import { RecordCursor } from './library/files/record-cursor.js';
import { SamFileHeader } from './library/header/sam-file-header.js';
import { SamRecord } from './library/record/sam-record.js';
import type { RecordBatch } from './pipeline/batch/record-batch.js';
import { runMergeInto } from './run/merge-into-consumer.js';
import type { MergeRecordsOptions } from './run/options/option-types.js';
import type { BatchConsumer } from './run/steps/run-context.js';

/** The records of a merge, in their order. They can be read once. */
export interface MergedRecords extends AsyncIterable<SamRecord> {
  /** The merged header, as {@link mergeBam} would write it. */
  readonly header: SamFileHeader;
  /**
   * Stops the merge and its threads, and removes its temporary files. Leaving a `for await` loop does this too. Records
   * that were read remain valid.
   */
  close(): Promise<void>;
  /** Closes the merge at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void>;
}

/**
 * Merges as {@link mergeBam} does, but yields the records instead of writing them. The loop ends without an error only
 * if every input has been read to its end and has passed all checks.
 *
 * @example
 * ```ts
 * const merged = await mergeRecords({ inputs: ['lane1.bam', 'lane2.bam'] });
 * const writer = await SamFileWriter.open('filtered.bam', merged.header);
 * for await (const record of merged) if (record.mappingQuality >= 20) await writer.write(record);
 * await writer.close();
 * ```
 */
export async function mergeRecords(options: MergeRecordsOptions): Promise<MergedRecords> {
  const channel = new BatchChannel(options);
  await Promise.race([channel.header.promise, channel.ended]);
  return new RecordIteration(channel, await channel.header.promise);
}

/** A promise, with the function that resolves it. */
function pending<Value>(): { promise: Promise<Value>; resolve: (value: Value | Promise<Value>) => void } {
  let resolve: (value: Value | Promise<Value>) => void = () => undefined;
  const promise = inBackground(new Promise<Value>((settle) => (resolve = settle)));
  return { promise, resolve };
}

/** Starts a run, which pushes batches, and lets a reader pull them. The run waits while the reader has a batch. */
class BatchChannel implements BatchConsumer {
  readonly stop = new AbortController();
  readonly header = pending<Header>();
  /** Settles after the run has released everything that it held. */
  readonly ended: Promise<undefined>;
  private hasEnded = false;
  private offered = pending<RecordBatch | undefined>();
  private finished = pending<void>();
  private isFirst = true;

  constructor(options: MergeRecordsOptions) {
    const run = runMergeInto(this, options).finally(() => {
      this.hasEnded = true;
      this.offered.resolve(this.ended);
    });
    this.ended = inBackground(run.then(() => undefined));
  }

  start(header: Header): void {
    this.header.resolve(header);
  }

  take(batch: RecordBatch): Promise<void> {
    this.offered.resolve(batch);
    return abortable(this.finished.promise, this.stop.signal);
  }

  /** The reader has released the previous batch. After the last one, this gives undefined or the run's error. */
  next(): Promise<RecordBatch | undefined> {
    if (this.hasEnded) return this.ended;
    if (!this.isFirst) {
      this.finished.resolve();
      [this.offered, this.finished] = [pending(), pending()];
    }
    this.isFirst = false;
    return this.offered.promise;
  }

  async settle(): Promise<void> {
    this.stop.abort();
    await this.ended.catch(() => undefined);
  }
}

class RecordIteration implements MergedRecords {
  readonly header: SamFileHeader;
  readonly #channel: BatchChannel;
  readonly #cursor: RecordCursor;
  #isClosed = false;

  constructor(channel: BatchChannel, header: Header) {
    this.header = SamFileHeader.of(header);
    this.#channel = channel;
    this.#cursor = new RecordCursor(channel, header.references, 1);
  }

  [Symbol.asyncIterator](): AsyncIterator<SamRecord, undefined> {
    return {
      next: () => this.#next(),
      return: () => this.close().then(() => ({ done: true, value: undefined })),
    };
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#channel.settle();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #next(): Promise<IteratorResult<SamRecord, undefined>> {
    const cursor = this.#cursor;
    const { signal } = this.#channel.stop;
    while (!cursor.hasEnded) {
      if (this.#isClosed)
        throw new MergeBamError('INVALID_STATE', 'The merge has been closed. Call mergeRecords again to read more.');
      if (signal.aborted) {
        // The run is giving up the memory of its batches, so no more records may be taken from them.
        await this.#channel.settle();
        throwIfAborted(signal);
      }
      const stored = cursor.take();
      if (stored) return { done: false, value: new SamRecord(this.header, undefined, stored) };
      await cursor.load();
    }
    return { done: true, value: undefined };
  }
}
