import { isWrittenThrough } from '../../base/io/paths.js';
import { RangeWriter } from '../../pipeline/write/range-writer.js';
import type { RunResources, Plan, MergeSpec } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';
import type { Replay } from '../verify/first-difference.js';
import { handOverRecords } from './hand-over.js';
import { guessLanes, scanFiles, scanIntoTemporaryCopy } from './lane-scan.js';
import { openInputs, type OpenInputs } from './open-inputs.js';
import type { PreparedReaders } from './prepared-readers.js';
import { writeRecords } from './write-records.js';
import { prepareMerge } from './merge-inputs.js';
import { SortedInputs } from './sort-inputs.js';
import { MarkedInputs } from './mark-inputs.js';

/** Plans an output for which every record is decoded, checked, edited and merged. */
export async function planRecords(spec: MergeSpec, context: RunContext, resources: RunResources): Promise<Plan> {
  // A cohort's outputs share one pool.
  await context.pool.reset();
  const open = await openInputs(spec, context, resources);
  // The CRAM encoder itself makes --reference the UR of the contigs that it takes from there.
  const isCram = spec.output.format === 'cram';
  const aboutUrs = await open.header.locateContigs({ readsFastas: isCram, signal: context.signal });
  if (aboutUrs && !isCram) context.log.info(aboutUrs);
  const prepared = await prepareReaders(open, spec, context, resources);
  const header = open.header.build(prepared.readFacts);
  const replay: Replay | undefined = spec.sources.some(({ path }) => isWrittenThrough(path))
    ? undefined
    : async (sink, finalHeader) => {
        const again = await openInputs(spec, context, resources, open.regions);
        const writer = new RangeWriter(sink, finalHeader, { format: 'bare', level: 0 }, context.pool);
        const readers = await prepareReaders(again, spec, context, resources);
        await readers.readInputs?.();
        await readers.writeTo(writer, () => undefined);
        await writer.finish();
      };
  const planned = { open, prepared, header, replay };
  const { consumer } = context;
  return {
    header,
    inputs: open.header.inputs,
    write: () =>
      consumer ? handOverRecords(consumer, planned, spec, context) : writeRecords(planned, spec, context, resources),
  };
}

async function prepareReaders(
  open: OpenInputs,
  spec: MergeSpec,
  context: RunContext,
  resources: RunResources,
): Promise<PreparedReaders> {
  const { options, output, sources } = spec;
  const reopen = (): Promise<OpenInputs> => openInputs(spec, context, resources, open.regions);
  if (options.dryRun) return prepareMerge(open, context);
  if (options.markDuplicates || open.sorts) {
    const readFirst = options.markDuplicates
      ? new MarkedInputs(open, reopen, spec, context, resources)
      : resources.hold(new SortedInputs(open, spec, context));
    if (open.header.dependsOnReads) await readFirst.readInputs();
    return readFirst;
  }
  if (!open.header.dependsOnReads) return prepareMerge(open, context);
  const mayCorrectHeader = !output.isPipe && output.format !== 'cram' && !output.isSplit;
  if (mayCorrectHeader) return guessLanes(open, context);
  if (sources.some(({ path }) => isWrittenThrough(path)))
    return scanIntoTemporaryCopy(open, output, context, resources.transaction);
  return scanFiles(open, reopen, context);
}
