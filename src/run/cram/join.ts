import { isDeepStrictEqual } from 'node:util';
import type { FileSource } from '../../base/io/sources/file-source.js';
import { statInput } from '../../base/io/sources/open-source.js';
import { throwIfAborted } from '../../base/support/abort.js';
import type { ByteString } from '../../base/support/bytes.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import { requireEofMarker } from '../../formats/cram/layout/container-reader.js';
import { readFileStart } from '../../formats/cram/layout/file-header.js';
import { mapContig } from '../../formats/cram/series/contig-numbers.js';
import { groupIdsOf, hidesLastGroup, requireDistinctGroupIds } from '../../formats/cram/series/read-groups.js';
import { declaredOrderOf, fieldOf, type Header, lineType } from '../../formats/header/header-lines.js';
import type { References } from '../../formats/header/references.js';
import type { Copied, CopySettings, InputRun, Obstacle } from '../../pipeline/cram/container-jobs.js';
import { concatenateContainers, type ContainerInput, mergeContainers } from '../../pipeline/cram/container-merge.js';
import { FILE_TASKS } from '../../pipeline/file-pool.js';
import { NO_READ_FACTS, OutputHeader } from '../inputs/output-header.js';
import type { OutputSpec, RunOptions } from '../options/output-spec.js';
import type { MergeSpec } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';
import { type Finished, passOver } from './container-pass.js';
import { unsupportedTagsOf } from './join-limits.js';

/** If neither names nor flags are read, a smaller join is done before a worker has loaded and compiled its code. */
const BYTES_WORTH_THREADS = 128 * 2 ** 20;

/** An input, with the parts of its header that a join needs. Whole headers of many inputs would fill the memory. */
export interface JoinInput extends ContainerInput {
  readonly definition: Uint8Array;
  readonly references: References;
  readonly sequenceIds: readonly ByteString[];
  readonly groupIds: readonly ByteString[];
  readonly declaredOrder: string | undefined;
}

/** CRAM files of one version, whose containers are to be copied into one output. */
export class Join {
  private constructor(
    readonly inputs: readonly JoinInput[],
    readonly header: OutputHeader,
    /** Those of the output, from before the URs of renamed contigs are replaced. */
    private readonly sequenceIds: readonly ByteString[],
    readonly options: RunOptions,
    readonly output: OutputSpec,
    readonly contigTable: MergeSpec['contigTable'],
    readonly context: RunContext,
  ) {}

  /** Reads and merges the headers. Throws NeedsDecoding if they show that the files cannot be joined. */
  static async open(sources: readonly FileSource[], spec: MergeSpec, context: RunContext): Promise<Join> {
    const { options } = spec;
    if (options.reference !== undefined) statInput(options.reference);
    const header = new OutputHeader(spec, context.log);
    const opened: Omit<JoinInput, 'contigMap'>[] = [];
    for (const source of sources) {
      throwIfAborted(context.signal);
      const { definition, header: own } = await readFileStart(source);
      if (!options.ignoreEOF) await requireEofMarker(source);
      requireDistinctGroupIds(own, source.name);
      if (sources.length > 1 && hidesLastGroup(own)) {
        throw new NeedsDecoding(`${source.name}: samtools shows the reads of its last @RG line without a read group`);
      }
      const previous = opened.at(-1);
      const references = previous?.references.equals(own.references) ? previous.references : own.references;
      const ids = sequenceIdsOf(own);
      header.addInput({ ...own, references }, source.name);
      opened.push({
        source,
        start: source.position,
        definition: Uint8Array.from(definition),
        references,
        sequenceIds: previous && isDeepStrictEqual(previous.sequenceIds, ids) ? previous.sequenceIds : ids,
        groupIds: groupIdsOf(own),
        declaredOrder: declaredOrderOf(own),
      });
    }
    const { maps } = header.mergeContigs();
    const inputs = opened.map((input) => ({ ...input, contigMap: maps.get(input.references) }));
    inputs.forEach(({ source, contigMap }) => {
      if (header.order !== 'none' && contigMap?.some((contig, at) => at > 0 && contig < contigMap[at - 1])) {
        throw new NeedsDecoding(`${source.name}: its contigs are in another order than those of the output`);
      }
    });
    const sequenceIds = sequenceIdsOf(header.build(NO_READ_FACTS));
    const aboutUrs = await header.locateContigs({
      readsFastas: true,
      reference: options.reference,
      signal: context.signal,
    });
    if (aboutUrs) context.log.warn(`${aboutUrs} To state the FASTA file with the new names, give it with --reference.`);
    return new Join(inputs, header, sequenceIds, options, spec.output, spec.contigTable, context);
  }

  get totalBytes(): number {
    return this.inputs.reduce((sum, { source }) => sum + source.size, 0);
  }

  /** One file keeps its record counters, so that reads without stored names keep their numbers. */
  get renumbersRecords(): boolean {
    return this.inputs.length > 1;
  }

  /** All containers, in the order of the output. */
  async *runs(): AsyncGenerator<InputRun> {
    const { inputs, header, renumbersRecords } = this;
    const isMerge = inputs.length > 1 && header.order !== 'none';
    let records = 0;
    for await (const run of (isMerge ? mergeContainers : concatenateContainers)(inputs)) {
      yield renumbersRecords ? { ...run, recordCounter: records } : run;
      records += run.records;
    }
  }

  /** Prepares the runs for an output with this header. Their bytes are kept only while `writes` returns true. */
  copy(runs: AsyncIterable<InputRun>, header: Header, writes?: () => boolean): AsyncGenerator<Finished<Copied>> {
    const { context, totalBytes } = this;
    const settings = this.settingsFor(header);
    const isLight = totalBytes < BYTES_WORTH_THREADS && !this.header.dependsOnReads && !settings[0].countsFlags;
    const begin = (run: InputRun): Promise<Copied | Obstacle> => {
      const job = { ...run, settings: settings[run.input], writes: writes?.() ?? false };
      return isLight ? FILE_TASKS.copyContainers(job) : context.pool.run('copyContainers', job, run.bytes.length);
    };
    return passOver({ stage: writes ? 'merge' : 'survey', totalBytes, runs, begin }, context);
  }

  /** For each input, what the threads need to know to make the output that has this header. */
  settingsFor(header: Header): CopySettings[] {
    const { inputs, options, context, sequenceIds } = this;
    const newIds = groupIdsOf(header);
    const indexes = this.output.index !== undefined;
    const needsEveryPosition = indexes || inputs.length > 1;
    const countsFlags =
      !context.dropsReport || options.report !== undefined || options.stats === true || options.qc === true;
    return inputs.map(({ source, references, groupIds, contigMap, sequenceIds: own }, index) => ({
      file: source.name,
      rule: this.header.tagEdits[index].groups,
      oldIds: groupIds,
      newIds,
      unsupportedTags: unsupportedTagsOf(this.header.tagEdits[index]),
      contigMap,
      referenceStorage: options.cramReference,
      uncertainContigs: new Set([...own.keys()].filter((at) => own[at] !== sequenceIds[mapContig(at, contigMap)])),
      orderCheck: this.header.order === 'none' ? undefined : { contigCount: references.count, needsEveryPosition },
      notesStorage: inputs.length > 1,
      countsFlags,
      indexes,
    }));
  }
}

/** For each contig, what the header says about the identity of its sequence: its M5, or else its UR. */
function sequenceIdsOf({ lines }: Header): ByteString[] {
  return lines
    .filter((line) => lineType(line) === 'SQ')
    .map((line) => fieldOf(line, 'M5')?.toLowerCase() ?? fieldOf(line, 'UR') ?? '');
}
