import { SIZES } from '../../base/support/sizes.js';
import { SortKeys } from '../../formats/order/sort-keys.js';
import { bytesBetween, type RecordBatch } from '../batch/record-batch.js';
import type { Breach } from '../read/order-check.js';
import { KeyRange, type RangeSink } from './key-range.js';
import { LoadedRecords } from './loaded-records.js';
import type { MergeOrder } from './merge-order.js';
import { RangeCutter } from './range-cutter.js';

export interface BatchSource {
  /** The next batch, with `ahead` more being prepared. Undefined at the end. */
  next(ahead: number): Promise<RecordBatch | undefined>;
  /** Says that `next` will be called soon. */
  prepare?(): void;
  /** The variants of the natural order that its batches so far have ruled out. */
  readonly breaches?: readonly Breach[];
}

/** The main thread's part of a merge. It loads batches and divides them into ranges, which other threads merge. */
export class RangeMerge {
  /** The number and the size of the records that the sink has been given. */
  records = 0;
  bytes = 0;
  private readonly loaded: readonly LoadedRecords[];
  /**
   * The sources that have not ended, in the order of their last loaded records. Nothing is certain after the last
   * record of the first one, so that is always the next to be read.
   */
  private readonly open: LoadedRecords[] = [];
  /** For each source, a number of its loaded records that no record still to be loaded can come before. */
  private certain: number[];
  private readonly usualAhead: number;
  private lastLoaded: LoadedRecords | undefined;
  /** How many batches in a row came from one source, which then deserves all the threads. */
  private streak = 0;

  /** `onPause` is called between batches. It may throw to stop the merge. */
  constructor(
    private readonly sources: readonly BatchSource[],
    private readonly order: MergeOrder,
    private readonly threads: number,
    private readonly onPause: () => void,
  ) {
    this.loaded = sources.map((_, source) => new LoadedRecords(source));
    this.certain = sources.map(() => 0);
    this.usualAhead = sources.length > SIZES.sourcesReadAhead ? 0 : Math.ceil((threads / 2 + 2) / sources.length);
  }

  async sendTo(sink: RangeSink, rangeBytes = sink.rangeBytes): Promise<void> {
    await this.loadFirstBatches();
    for (let range; (range = await this.nextRange(rangeBytes)); this.onPause()) {
      sink.take(range);
      this.records += range.count;
      this.bytes += range.bytes;
      if (sink.isFull) await sink.drain();
    }
  }

  private async nextRange(bytes: number): Promise<KeyRange | undefined> {
    const { loaded } = this;
    await this.loadMoreThan(bytes);
    const { certain } = this;
    if (certain.every((count) => count === 0)) return undefined;
    const counts = await this.ask((cutter) => cutter.nextRange(certain, bytes));
    const parts = loaded.flatMap((records) => records.partsOf(counts[records.source]));
    const range = new KeyRange(parts, this.order.runInOrder);
    for (const records of loaded) records.drop(counts[records.source]);
    this.certain = certain.map((count, source) => Math.max(0, count - counts[source]));
    return range;
  }

  private async loadFirstBatches(): Promise<void> {
    const { sources, loaded } = this;
    const batches: (RecordBatch | undefined)[] = [];
    for (let first = 0; first < sources.length; first += SIZES.sourcesStartedTogether) {
      const group = sources.slice(first, first + SIZES.sourcesStartedTogether);
      batches.push(...(await Promise.all(group.map((source) => source.next(this.usualAhead)))));
      this.onPause();
    }
    // Every input has a say in the variant of the natural order before any records are compared.
    for (const { breaches = [] } of sources) await this.order.learn(breaches);
    for (const records of loaded) await this.add(records, batches[records.source]);
  }

  /** Loads until more than `bytes` are certain to come next, or all sources have ended. */
  private async loadMoreThan(bytes: number): Promise<void> {
    const { open, loaded } = this;
    const missingBytes = (): number =>
      loaded.reduce((rest, records) => rest - records.bytesOf(this.certain[records.source]), bytes);
    if (open.at(0)?.count === 0) await this.loadNext();
    if (missingBytes() < 0) return;
    for (;;) {
      this.certain = await this.ask((cutter) => cutter.countsUpTo(open.at(0), this.certain));
      let missing = missingBytes();
      if (missing < 0 || open.length === 0) return;
      let loads = Math.floor(open.length / SIZES.sourcesPerLoad);
      for (; (missing >= 0 || loads > 0) && open.length > 0; loads--) missing -= await this.loadNext();
    }
  }

  /** Gives the size of the records that it has loaded. */
  private async loadNext(): Promise<number> {
    if (this.usualAhead === 0)
      for (const { source } of this.open.slice(0, SIZES.sourcesReadAhead)) this.sources[source].prepare?.();
    const [records] = this.open.splice(0, 1);
    const source = this.sources[records.source];
    this.streak = records === this.lastLoaded ? this.streak + 1 : 0;
    this.lastLoaded = records;
    const batch = await source.next(Math.min(this.usualAhead + this.streak, 2 * this.threads));
    await this.order.learn(source.breaches ?? []);
    this.onPause();
    await this.add(records, batch);
    return batch ? bytesBetween(batch, 0, batch.count) : 0;
  }

  private async add(records: LoadedRecords, batch: RecordBatch | undefined): Promise<void> {
    if (!batch) return;
    records.add(batch);
    this.open.splice(await this.ask((cutter) => cutter.countEndingBefore(records, this.open)), 0, records);
  }

  /** If the answer depended on a rule that was still undecided, that rule is decided and the question is asked again. */
  private async ask<Answer>(question: (cutter: RangeCutter) => Answer): Promise<Answer> {
    for (;;) {
      const keys = new SortKeys(this.order.ordering);
      const answer = question(new RangeCutter(this.loaded, keys));
      if (keys.undecidedRules === 0) return answer;
      await this.order.decide(keys.undecidedRules);
    }
  }
}
