import { dirname } from 'node:path';
import { throwIfAborted } from '../../base/support/abort.js';
import { SIZES } from '../../base/support/sizes.js';
import { readGroupsOf } from '../../formats/header/header-lines.js';
import { NameTable } from '../../formats/header/name-table.js';
import type { RangeSink } from '../../pipeline/merge/key-range.js';
import { MergeOrder } from '../../pipeline/merge/merge-order.js';
import type { GroupOutputs } from '../../pipeline/merge/output-order.js';
import { RangeMerge } from '../../pipeline/merge/range-merge.js';
import { type ScratchFile, ScratchFolder } from '../../pipeline/sort/scratch-folder.js';
import { ResultQueue } from '../../pipeline/threads/result-queue.js';
import { Output, type OutputSettings } from '../../pipeline/write/output.js';
import type { RangeWriter } from '../../pipeline/write/range-writer.js';
import { Splitter } from '../../pipeline/write/splitter.js';
import type { OutputSpec } from '../options/output-spec.js';
import type { OutputTarget } from '../results/outcome.js';
import type { RunResources } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';
import { FAST_LEVEL } from '../../formats/deflate/codec.js';

/** The records of an output that is written later. */
interface Postponed {
  readonly file: ScratchFile;
  readonly writer: RangeWriter;
}

/** All outputs of a run, which is usually one. It takes the merged records, and gives each output its own. */
export class OutputSet {
  /** In the order of the targets. It is complete after `finish`. */
  readonly outputs: Output[] = [];
  private readonly postponed: Postponed[] = [];
  private readonly queue: ResultQueue;
  private splitter: Splitter | undefined;

  constructor(
    private readonly targets: readonly OutputTarget[],
    private settings: OutputSettings,
    private readonly context: RunContext,
    private readonly resources: RunResources,
  ) {
    this.queue = new ResultQueue(context.pool.size);
  }

  /** Gives the sink for the records of all outputs. */
  async open({ isSplit, scratchPath }: OutputSpec): Promise<RangeSink> {
    const { targets, postponed, context, resources } = this;
    if (isSplit) for (const { path } of targets) resources.transaction.makeFolder(dirname(path));
    // Each CRAM needs a samtools, and thousands of those cannot run at once.
    if (this.settings.format === 'cram' && targets.length > 1) {
      const folder = resources.hold(new ScratchFolder(scratchPath));
      for (const file of targets.map(() => folder.newFile()))
        postponed.push({ file, writer: file.openWriter(FAST_LEVEL, context.pool, this.queue) });
    } else {
      for (const target of targets) await this.openOutput(target);
    }
    const sinks = [...this.outputs, ...postponed].map(({ writer }) => writer);
    if (sinks.length === 1) return sinks[0];
    this.splitter = new Splitter(sinks, outputsOfGroups(targets), context.pool);
    return this.splitter.sink;
  }

  /** Gives up indexes that are optional, because records are out of order. Tells whether there still were any. */
  dropIndexes(): boolean {
    const hadIndexes = this.settings.index !== undefined;
    this.settings = { ...this.settings, index: undefined };
    if (hadIndexes) for (const output of this.outputs) output.dropIndex();
    return hadIndexes;
  }

  /** `corrected` has the targets with their true headers, where the headers that were written came from a guess. */
  async finish(corrected?: readonly OutputTarget[]): Promise<void> {
    const { outputs } = this;
    await this.splitter?.finish();
    for (let first = 0; first < outputs.length; first += SIZES.outputsFinishedTogether) {
      throwIfAborted(this.context.signal);
      const group = outputs.slice(first, first + SIZES.outputsFinishedTogether);
      const finishing = group.map((output, index) => output.finish(corrected?.[first + index].header));
      await Promise.allSettled(finishing);
      await Promise.all(finishing);
    }
    for (const [index, postponed] of this.postponed.entries())
      await this.writePostponed(postponed, this.targets[index]);
  }

  private async openOutput({ path, header }: OutputTarget): Promise<Output> {
    const { settings, context, resources } = this;
    const queue = this.targets.length > 1 ? this.queue : undefined;
    throwIfAborted(context.signal);
    const output = await Output.open(path, header, { ...settings, queue }, context.pool, resources.transaction);
    this.outputs.push(output);
    return output;
  }

  private async writePostponed({ file, writer }: Postponed, target: OutputTarget): Promise<void> {
    const { pool, signal } = this.context;
    await writer.finish();
    const output = await this.openOutput(target);
    const reader = this.resources.hold(file.readBack(target.header.references, {}, pool));
    await new RangeMerge([reader], new MergeOrder({ order: 'none' }), pool.size, () => throwIfAborted(signal)).sendTo(
      output.writer,
    );
    await output.finish();
  }
}

function outputsOfGroups(targets: readonly OutputTarget[]): GroupOutputs {
  const ids = new NameTable();
  const outputOfId: number[] = [];
  for (const [output, { header }] of targets.entries())
    for (const id of readGroupsOf(header).keys()) outputOfId[ids.add(id)] = output;
  return { ids: ids.share(), outputOfId: Int32Array.from(outputOfId), count: targets.length };
}
