import { isWrittenThrough } from '../../base/io/paths.js';
import { keyOfTag } from '../../formats/bam/tag-layout.js';
import { throwIfAborted } from '../../base/support/abort.js';
import { findDuplicates } from '../../pipeline/duplicates/finder.js';
import type { Duplicates } from '../../pipeline/duplicates/duplicates.js';
import { Libraries } from '../../pipeline/duplicates/libraries.js';
import type { RangeSink } from '../../pipeline/merge/key-range.js';
import type { BatchReader } from '../../pipeline/read/batch-reader.js';
import type { SummarySettings } from '../../pipeline/summaries/summaries.js';
import { ScratchFolder } from '../../pipeline/sort/scratch-folder.js';
import { NO_READ_FACTS, type ReadFacts } from '../inputs/output-header.js';
import type { DuplicatesOutcome } from '../results/duplicate-report.js';
import type { SortReport } from '../results/outcome.js';
import type { MergeSpec, RunResources } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';
import { mergeInputs, prepareMerge } from './merge-inputs.js';
import type { OpenInputs } from './open-inputs.js';
import { type PreparedReaders, readFactsOf } from './prepared-readers.js';
import { SortedInputs } from './sort-inputs.js';
import { recordMemoryOf } from '../steps/record-memory.js';

/** Picard's default, which suits flowcells that are not patterned. */
const USUAL_OPTICAL_DISTANCE = 100;

/**
 * The two passes of `--markDuplicates`. A pair is scored by both its reads, and the second may come at the end of the
 * file, so nothing can be written before all records have been seen. SAM and BAM files are read twice. The records of
 * a sort, a pipe or a CRAM file are held in memory or in temporary files instead.
 */
export class MarkedInputs implements PreparedReaders {
  readonly inputReaders: readonly BatchReader[];
  readFacts: ReadFacts = NO_READ_FACTS;
  private readonly held: SortedInputs | undefined;
  private readonly unmarked: PreparedReaders;
  private readonly folder: ScratchFolder;
  private readonly libraries: Libraries;
  private readonly summaries: SummarySettings;
  private duplicates: Duplicates | undefined;

  /** `reopen` opens the inputs once more. */
  constructor(
    private readonly open: OpenInputs,
    private readonly reopen: () => Promise<OpenInputs>,
    private readonly spec: MergeSpec,
    private readonly context: RunContext,
    resources: RunResources,
  ) {
    const { sort, umiTag } = spec.options;
    const isReadOnce = spec.sources.some(({ path }, index) => isWrittenThrough(path) || open.inputs[index].isCram);
    this.held = sort || isReadOnce ? resources.hold(new SortedInputs(open, spec, context)) : undefined;
    this.unmarked = this.held ?? prepareMerge(open, context);
    this.inputReaders = this.unmarked.inputReaders;
    this.folder = resources.hold(new ScratchFolder(spec.output.scratchPath));
    this.libraries = new Libraries(open.header.build(NO_READ_FACTS).lines);
    this.summaries = { umiTag: umiTag === undefined ? undefined : keyOfTag(umiTag) };
  }

  async readInputs(): Promise<void> {
    await this.findDuplicates();
  }

  async writeTo(sink: RangeSink, watch: (records: number) => void): Promise<void> {
    const { fingerprintWithout, expectsCramChanges } = this.open.readSettings[0];
    const removal = { order: 'none', fingerprintWithout, expectsCramChanges } as const;
    const duplicates = await this.findDuplicates();
    await this.unmarked.writeTo(
      duplicates.markingInto(sink, this.spec.options.removeDuplicates ? removal : undefined),
      watch,
    );
  }

  sortReport(): SortReport | undefined {
    return this.spec.options.sort ? this.held?.sortReport() : undefined;
  }

  duplicatesOutcome(): DuplicatesOutcome | undefined {
    const { duplicates, libraries } = this;
    duplicates?.confirmMarked(this.inputReaders.reduce((sum, { tally }) => sum + tally.records, 0));
    return duplicates && { duplicates, libraries, areRemoved: this.spec.options.removeDuplicates === true };
  }

  private async findDuplicates(): Promise<Duplicates> {
    if (this.duplicates) return this.duplicates;
    const { held, libraries, folder, context } = this;
    const { options } = this.spec;
    const { opticalDistance = USUAL_OPTICAL_DISTANCE, wholeTemplates = false } = options;
    if (held) {
      await held.readInputs();
      this.readFacts = held.readFacts;
      for (const lines of held.readFacts.foundLines) libraries.learn(lines);
    }
    const settings = {
      rules: { opticalDistance, wholeTemplates },
      libraries,
      folder,
      memoryBytes: held?.memoryBytes ?? recordMemoryOf(options, context),
      onPause: () => throwIfAborted(context.signal),
    };
    const sendSummaries = (sink: RangeSink): Promise<void> =>
      held ? held.sendSummaries(sink, this.summaries, libraries) : this.summariseFiles(sink);
    return (this.duplicates = await findDuplicates(sendSummaries, settings, context.pool));
  }

  private async summariseFiles(sink: RangeSink): Promise<void> {
    const open = await this.reopen();
    const readers = open.readers({ onlyCounts: true, summaries: this.summaries });
    const sources = readers.map((reader) => this.libraries.renumbering(reader, reader.tally.foundLines));
    try {
      await mergeInputs(open, sink, { stage: 'duplicates', readers, sources }, this.context);
    } finally {
      for (const reader of readers) await reader.settle();
      await open.close();
    }
    this.readFacts = readFactsOf(readers);
  }
}
