import { dirname } from 'node:path';
import { throwIfAborted } from '../../base/support/abort.js';
import { SIZES } from '../../base/support/sizes.js';
import { FAST_LEVEL } from '../../formats/deflate/codec.js';
import type { Header } from '../../formats/header/header-lines.js';
import type { RangeSink } from '../../pipeline/merge/key-range.js';
import { MergeOrder } from '../../pipeline/merge/merge-order.js';
import { RangeMerge } from '../../pipeline/merge/range-merge.js';
import { type ScratchFile, ScratchFolder } from '../../pipeline/sort/scratch-folder.js';
import { ResultQueue } from '../../pipeline/threads/result-queue.js';
import { Output, type OutputSettings } from '../../pipeline/write/output.js';
import type { RangeWriter, WriterGroup } from '../../pipeline/write/range-writer.js';
import { Splitter } from '../../pipeline/write/splitter.js';
import type { OutputSpec } from '../options/output-spec.js';
import type { OutputTarget } from '../results/outcome.js';
import { clearKilledSplit, familyOfPattern } from '../split/split-paths.js';
import type { SplitPlan } from '../split/split-plan.js';
import type { RunResources } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';

/** The records of an output that is written later. */
interface Postponed {
  readonly file: ScratchFile;
  readonly writer: RangeWriter;
}

/** All outputs of a run, which is usually one. It takes the merged records, and gives each output its own. */
export class OutputSet {
  private readonly outputs = new Map<OutputTarget, Output>();
  private readonly postponed = new Map<OutputTarget, Postponed>();
  private splitter: Splitter | undefined;
  private group: WriterGroup | undefined;
  /** For the postponed outputs. */
  private scratch: ScratchFolder | undefined;

  constructor(
    private settings: OutputSettings,
    private readonly context: RunContext,
    private readonly resources: RunResources,
  ) {}

  /** Gives the sink for the records of an output. */
  async open(target: OutputTarget): Promise<RangeSink> {
    const { scratch, group } = this;
    const open = this.outputs.get(target) ?? this.postponed.get(target);
    if (open || !scratch) return (open ?? (await this.openOutput(target))).writer;
    const file = scratch.newFile();
    const writer = file.openWriter(FAST_LEVEL, this.context.pool, group);
    this.postponed.set(target, { file, writer });
    return writer;
  }

  /** Gives the sink for the records of all outputs. */
  async openSplit(plan: SplitPlan, { path: pattern, scratchPath }: OutputSpec): Promise<RangeSink> {
    const { context, resources } = this;
    const { targets } = plan;
    clearKilledSplit(pattern);
    resources.transaction.family = familyOfPattern(pattern);
    const open = (target: OutputTarget): Promise<RangeSink> => {
      resources.transaction.makeFolder(dirname(target.path));
      return this.open(target);
    };
    if (targets.length === 1) return open(targets[0]);
    this.group = { queue: new ResultQueue(context.pool.size), encodedHeaders: new WeakMap() };
    // Each CRAM needs a samtools, and thousands of those cannot run at once.
    if (this.settings.format === 'cram') this.scratch = resources.hold(new ScratchFolder(scratchPath));
    // Each header is written before many more are made, because thousands of long ones would fill the memory.
    for (const target of targets) await (await open(target)).drain();
    this.splitter = new Splitter(plan.rule, (key) => open.bind(undefined, plan.targetOf(key)), context.pool);
    return this.splitter.sink;
  }

  /** Call this after `finish`. */
  outputOf(target: OutputTarget): Output {
    return this.outputs.get(target) as Output;
  }

  /** Gives up indexes that are optional, because records are out of order. Tells whether there still were any. */
  dropIndexes(): boolean {
    const hadIndexes = this.settings.index !== undefined;
    this.settings = { ...this.settings, index: undefined };
    if (hadIndexes) for (const output of this.outputs.values()) output.dropIndex();
    return hadIndexes;
  }

  /** A single output may get `trueHeader`, where the header that was written came from a guess. */
  async finish(trueHeader?: Header): Promise<void> {
    await this.splitter?.finish();
    const outputs = [...this.outputs.values()];
    for (let first = 0; first < outputs.length; first += SIZES.outputsFinishedTogether) {
      throwIfAborted(this.context.signal);
      const together = outputs.slice(first, first + SIZES.outputsFinishedTogether);
      const finishing = together.map((output) => output.finish(trueHeader));
      await Promise.allSettled(finishing);
      await Promise.all(finishing);
    }
    for (const [target, postponed] of this.postponed) await this.writePostponed(postponed, target);
  }

  private async openOutput(target: OutputTarget): Promise<Output> {
    const { settings, group, context, resources } = this;
    throwIfAborted(context.signal);
    const header = target.makeHeader();
    const output = await Output.open(target.path, header, { ...settings, group }, context.pool, resources.transaction);
    this.outputs.set(target, output);
    return output;
  }

  private async writePostponed({ file, writer }: Postponed, target: OutputTarget): Promise<void> {
    const { pool, signal } = this.context;
    await writer.finish();
    const output = await this.openOutput(target);
    const reader = this.resources.hold(file.readBack(target.makeHeader().references, {}, pool));
    await new RangeMerge([reader], new MergeOrder({ order: 'none' }), pool.size, () => throwIfAborted(signal)).sendTo(
      output.writer,
    );
    await output.finish();
  }
}
