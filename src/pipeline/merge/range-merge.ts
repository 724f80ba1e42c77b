import { SortKeys } from '../../formats/bam/sort-keys.js';
import { type RecordBatch, startOf } from '../batch/record-batch.js';
import type { Breach } from '../read/order-check.js';
import { KeyRange, type RangeSink } from './key-range.js';
import { LoadedRecords } from './loaded-records.js';
import type { OrderChoices } from './natural-order-choice.js';
import { RangeCutter } from './range-cutter.js';

export interface BatchSource {
  /** The next batch, with `ahead` more being prepared. Undefined at the end. */
  next(ahead: number): Promise<RecordBatch | undefined>;
  /** The variants of the natural order that its batches so far have ruled out. */
  readonly breaches?: readonly Breach[];
}

/** Past this many sources, a spare chunk for each costs more memory than it saves time. */
const MOST_SOURCES_READ_AHEAD = 500;
const STARTED_TOGETHER = 32;

/** The main thread's part of a merge. It loads batches and divides them into ranges, which other threads merge. */
export class RangeMerge {
  /** How many records the sink has been given. */
  records = 0;
  private readonly loaded: readonly LoadedRecords[];
  private readonly usualAhead: number;
  private lastLoaded: LoadedRecords | undefined;
  /** How many batches in a row came from one source, which then deserves all the threads. */
  private streak = 0;

  /** `onPause` is called between batches. It may throw to stop the merge. */
  constructor(
    private readonly sources: readonly BatchSource[],
    private readonly choices: OrderChoices,
    private readonly threads: number,
    private readonly onPause: () => void,
  ) {
    this.loaded = sources.map((_, source) => new LoadedRecords(source));
    this.usualAhead = sources.length > MOST_SOURCES_READ_AHEAD ? 0 : Math.ceil((2 * threads) / sources.length);
  }

  async sendTo(sink: RangeSink): Promise<void> {
    for (let range; (range = await this.nextRange(sink.rangeBytes)); this.onPause()) {
      sink.take(range);
      this.records += range.count;
      if (sink.isFull) await sink.drain();
    }
  }

  private async nextRange(bytes: number): Promise<KeyRange | undefined> {
    const { loaded } = this;
    await this.loadEmptySources();
    if (loaded.every(({ count }) => count === 0)) return undefined;
    const certain = await this.loadMoreThan(bytes);
    const counts = await this.ask((cutter) => cutter.nextRange(certain, bytes));
    const parts = loaded.flatMap((records) => records.partsOf(counts[records.source]));
    const range = new KeyRange(parts, this.choices.runInOrder);
    for (const records of loaded) records.drop(counts[records.source]);
    return range;
  }

  private async loadEmptySources(): Promise<void> {
    const empty = this.loaded.filter(({ count, hasEnded }) => count === 0 && !hasEnded);
    if (empty.length === 1) return void (await this.loadFrom(empty[0]));
    for (let first = 0; first < empty.length; first += STARTED_TOGETHER) {
      const group = empty.slice(first, first + STARTED_TOGETHER);
      const batches = await Promise.all(group.map(({ source }) => this.sources[source].next(this.usualAhead)));
      for (const [index, records] of group.entries()) await this.add(records, batches[index]);
    }
  }

  /** Loads until more than `bytes` are certain to come next, or all sources have ended. Gives those records' counts. */
  private async loadMoreThan(bytes: number): Promise<number[]> {
    for (;;) {
      const certain = await this.ask((cutter) => cutter.certainCounts());
      let missing = this.loaded.reduce((rest, records) => rest - records.bytesOf(certain[records.source]), bytes);
      if (missing < 0 || this.loaded.every(({ hasEnded }) => hasEnded)) return certain;
      for (let limit; missing >= 0 && (limit = await this.ask((cutter) => cutter.limitingSource()));) {
        const batch = await this.loadFrom(limit);
        // A source that ends may have held back any number of records of the others.
        missing = batch ? missing - (startOf(batch, batch.count) - startOf(batch, 0)) : -1;
      }
    }
  }

  private async loadFrom(records: LoadedRecords): Promise<RecordBatch | undefined> {
    this.streak = records === this.lastLoaded ? this.streak + 1 : 0;
    this.lastLoaded = records;
    const batch = await this.sources[records.source].next(Math.min(this.usualAhead + this.streak, 2 * this.threads));
    await this.add(records, batch);
    return batch;
  }

  private async add(records: LoadedRecords, batch: RecordBatch | undefined): Promise<void> {
    if (batch) records.add(batch);
    else records.hasEnded = true;
    await this.choices.learn(this.sources[records.source].breaches ?? []);
    this.onPause();
  }

  /** If the answer depended on a choice that was still open, that choice is made and the question is asked again. */
  private async ask<Answer>(question: (cutter: RangeCutter) => Answer): Promise<Answer> {
    for (;;) {
      const keys = new SortKeys(this.choices.ordering);
      const answer = question(new RangeCutter(this.loaded, keys));
      if (keys.openChoices === 0) return answer;
      await this.choices.choose(keys.openChoices);
    }
  }
}
