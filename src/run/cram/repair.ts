import type { FileSource } from '../../base/io/sources/file-source.js';
import { statInput } from '../../base/io/sources/open-source.js';
import { throwIfAborted } from '../../base/support/abort.js';
import { MergeBamError } from '../../base/support/errors.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import { EOF_MARKER } from '../../formats/cram/layout/container.js';
import { ContainerReader, type ContainerRun } from '../../formats/cram/layout/container-reader.js';
import { type FileStart, readFileStart } from '../../formats/cram/layout/file-header.js';
import { groupIdsOf } from '../../formats/cram/series/read-groups.js';
import type { Header } from '../../formats/header/header-lines.js';
import type { Obstacle, Regrouping } from '../../pipeline/cram/container-jobs.js';
import { type Finished, inOrder } from '../../pipeline/cram/in-order.js';
import { OutputHeader } from '../inputs/output-header.js';
import type { MergeOptions, Progress } from '../options/option-types.js';
import { indexOf } from '../records/write-records.js';
import type { MergeSpec } from '../steps/plan.js';
import { PROGRESS_INTERVAL_MS } from '../steps/read-through.js';
import type { RunContext } from '../steps/run-context.js';

/** One CRAM that is to get a new header and new read groups. */
export class Repair {
  private constructor(
    readonly source: FileSource,
    readonly start: FileStart,
    readonly header: OutputHeader,
    readonly options: MergeOptions,
    readonly context: RunContext,
  ) {}

  static async open(source: FileSource, spec: MergeSpec, context: RunContext): Promise<Repair> {
    const { options } = spec;
    if (options.reference !== undefined) statInput(options.reference);
    const start = await readFileStart(source);
    if (!options.ignoreEOF) await requireEofMarker(source);
    const ids = groupIdsOf(start.header);
    // htslib and htsjdk count such lines differently.
    if (new Set(ids).size < ids.length) throw new NeedsDecoding('two of its @RG lines have the same ID');
    const header = new OutputHeader(spec, context.log);
    header.addInput(start.header, source.name);
    header.mergeContigs();
    if (header.tagEdits[0].programs) throw new NeedsDecoding('its PG tags change');
    return new Repair(source, start, header, options, context);
  }

  /** What the threads must know to make the output that has this header. */
  regroupingFor(header: Header): Regrouping {
    const { options, start } = this;
    const orderCheck = { contigCount: start.header.references.count, trustsWriter: !options.verify };
    return {
      file: this.source.name,
      rule: this.header.tagEdits[0].groups,
      oldIds: groupIdsOf(start.header),
      newIds: groupIdsOf(header),
      orderCheck: this.header.order === 'none' ? undefined : orderCheck,
      countsFlags:
        !this.context.dropsReport || options.report !== undefined || options.stats === true || options.qc === true,
      indexes: indexOf(options).index !== undefined,
    };
  }

  /** The input's containers, from the first or from the one at `offset`. */
  containers(offset = this.start.bytes.length): ContainerReader {
    this.source.position = offset;
    return new ContainerReader(this.source);
  }

  /** Has each of the runs worked on by a thread, with progress and the means to stop. */
  async *pass<Run extends ContainerRun, Result extends { records: number }>(
    stage: Progress['stage'],
    runs: { next(): Promise<Run | undefined> },
    begin: (run: Run) => Promise<Result | Obstacle>,
  ): AsyncGenerator<Finished<Result>> {
    const { pool, signal, onProgress } = this.context;
    const totalBytes = this.source.size;
    let [records, lastReport] = [0, -Infinity];
    for await (const finished of inOrder(runs, pool.size, begin)) {
      records += finished.result.records;
      if (performance.now() - lastReport >= PROGRESS_INTERVAL_MS) {
        lastReport = performance.now();
        onProgress?.({ stage, records, bytesRead: finished.end, totalBytes });
      }
      throwIfAborted(signal);
      yield finished;
    }
    onProgress?.({ stage, records, bytesRead: totalBytes, totalBytes });
    throwIfAborted(signal);
  }
}

export async function endsInEofMarker(source: FileSource): Promise<boolean> {
  const end = new Uint8Array(EOF_MARKER.length);
  await source.readAt(end, Math.max(0, source.size - end.length));
  return EOF_MARKER.equals(end);
}

async function requireEofMarker(source: FileSource): Promise<void> {
  if (await endsInEofMarker(source)) return;
  const remedy = 'Get a new copy of it. If you know that it is whole, use --ignoreEOF.';
  throw new MergeBamError('TRUNCATED', `${source.name}: the CRAM end marker is missing, so it is truncated. ${remedy}`);
}
