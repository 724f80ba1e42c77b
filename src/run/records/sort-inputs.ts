import { throwIfAborted } from '../../base/support/abort.js';
import { plural } from '../../base/support/wording.js';
import type { Ordering } from '../../formats/order/ordering.js';
import type { RangeSink } from '../../pipeline/merge/key-range.js';
import { naturalVariant, MergeOrder } from '../../pipeline/merge/merge-order.js';
import { type BatchSource, RangeMerge } from '../../pipeline/merge/range-merge.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';
import { ScratchFolder } from '../../pipeline/sort/scratch-folder.js';
import { Sorter } from '../../pipeline/sort/sorter.js';
import { isText } from '../../pipeline/write/output-format.js';
import { NO_READ_FACTS, type ReadFacts } from '../inputs/output-header.js';
import type { Progress } from '../options/option-types.js';
import type { SortReport } from '../results/outcome.js';
import { secondsSince } from '../results/report.js';
import type { MergeSpec } from '../steps/plan.js';
import { PassMonitor, type Reading } from '../steps/read-through.js';
import { recordMemoryOf } from '../steps/record-memory.js';
import type { RunContext } from '../steps/run-context.js';
import { mergeInputs } from './merge-inputs.js';
import type { OpenInputs } from './open-inputs.js';
import { type PreparedReaders, readFactsOf } from './prepared-readers.js';
import { MEBIBYTE } from '../../base/support/limits.js';
import type { Libraries } from '../../pipeline/duplicates/libraries.js';
import type { SummarySettings } from '../../pipeline/summaries/summaries.js';
import { SUMMARY_BYTES } from '../../pipeline/summaries/summary-layout.js';

/**
 * The two phases of `--sort`: reading the inputs into sorted runs, and merging those into the output. Without `--sort`,
 * the runs just hold the merged records, for duplicate marking to read them twice.
 */
export class SortedInputs implements PreparedReaders {
  readonly inputReaders: readonly BatchReader[];
  private readonly ordering: Ordering;
  readonly memoryBytes: number;
  private readonly sorter: Sorter;
  private hasRead = false;
  private readSeconds = 0;
  private writeSeconds = 0;

  constructor(
    private readonly open: OpenInputs,
    { options, output }: MergeSpec,
    private readonly context: RunContext,
  ) {
    const { order = 'coordinate', naturalOrder = 'samtools-1.20' } = options;
    this.inputReaders = open.readers();
    this.ordering = open.sorts
      ? { order, isSort: true, libraries: open.libraries, ...naturalVariant(naturalOrder) }
      : { order: 'none' };
    this.memoryBytes = recordMemoryOf(options, context);
    const settings = {
      ordering: this.ordering,
      memoryBytes: this.memoryBytes,
      folder: new ScratchFolder(output.scratchPath),
      references: open.references,
      readSettings: { foreignMates: isText(output.format) },
      onPause: () => throwIfAborted(context.signal),
    };
    this.sorter = new Sorter(settings, context.pool);
  }

  get readFacts(): ReadFacts {
    return this.hasRead ? readFactsOf(this.inputReaders) : NO_READ_FACTS;
  }

  async readInputs(): Promise<void> {
    if (this.hasRead) return;
    const started = new Date();
    const { sorter, context } = this;
    const work = this.ordering.isSort ? 'Sorting with' : 'Holding the records for duplicate marking in';
    context.log.info(`${work} up to ${Math.floor(this.memoryBytes / MEBIBYTE)} MiB of memory`);
    await mergeInputs(this.open, sorter.sink, { stage: 'sort', readers: this.inputReaders }, this.withSpills());
    await sorter.finish();
    if (sorter.spilledRuns > 0) {
      const size = `${Math.ceil(sorter.spilledBytes / MEBIBYTE)} MiB`;
      context.log.info(`Wrote ${size} of sorted records to ${plural(sorter.spilledRuns, 'temporary file')}`);
    }
    this.hasRead = true;
    this.readSeconds = secondsSince(started);
  }

  /** Merges the summaries of the records, in the order in which `writeTo` will give the records. */
  sendSummaries(sink: RangeSink, settings: SummarySettings, libraries: Libraries): Promise<void> {
    const runs = this.sorter.summariesOfRuns(settings).map((run) => libraries.renumbering(run));
    const records = this.inputReaders.reduce((sum, { tally }) => sum + tally.records, 0);
    return this.mergeRuns(runs, records * SUMMARY_BYTES, sink, { stage: 'duplicates' });
  }

  async writeTo(output: RangeSink, watch: (records: number) => void): Promise<void> {
    const { sorter } = this;
    const started = new Date();
    await this.mergeRuns(sorter.runs(), sorter.recordBytes, output, { stage: 'merge', watch });
    await sorter.close();
    this.writeSeconds = secondsSince(started);
  }

  sortReport(): SortReport {
    const { memoryBytes, readSeconds, writeSeconds, sorter } = this;
    return {
      memoryBytes,
      spilledBytes: sorter.spilledBytes,
      spilledRuns: sorter.spilledRuns,
      readSeconds,
      writeSeconds,
    };
  }

  close(): Promise<void> {
    return this.sorter.close();
  }

  private async mergeRuns(
    runs: readonly BatchSource[],
    bytes: number,
    sink: RangeSink,
    reading: Omit<Reading, 'readers'>,
  ): Promise<void> {
    const merge: RangeMerge = new RangeMerge(runs, new MergeOrder(this.ordering), this.context.pool.size, () =>
      pass.pause(merge.records),
    );
    const pass = new PassMonitor(reading, () => [merge.bytes, bytes], this.withSpills());
    await merge.sendTo(sink);
    pass.end(merge.records);
  }

  /** The context, with the size of the temporary files added to its progress. */
  private withSpills(): RunContext {
    const { onProgress } = this.context;
    const addSpills = (progress: Omit<Progress, 'output'>): void =>
      onProgress?.({ ...progress, spilledBytes: this.sorter.spilledBytes });
    return { ...this.context, onProgress: onProgress && addSpills };
  }
}
