import { isWrittenThrough } from '../../base/io/paths.js';
import { formatOfName } from '../../pipeline/write/output-format.js';
import { NO_FINDINGS } from '../inputs/output-header.js';
import type { Holdings, Plan, Request } from '../steps/plan.js';
import type { RunContext } from '../steps/run-context.js';
import { guessLanes, surveyFiles, surveyIntoSpool } from './lane-survey.js';
import { openInputs, type OpenInputs } from './open-inputs.js';
import type { RecordSupply } from './record-supply.js';
import { writeRecords } from './write-records.js';

/** The usual way to make an output: every record is decoded, checked, stamped and merged. */
export async function planRecords(request: Request, context: RunContext, holdings: Holdings): Promise<Plan> {
  const open = await openInputs(request, context, holdings);
  const supply = await supplyOf(open, request, context, holdings);
  const header = open.header.build(supply.findings);
  return {
    header,
    inputs: open.header.inputs,
    write: () => writeRecords({ open, supply, header }, request.options, context, holdings.transaction),
  };
}

async function supplyOf(
  open: OpenInputs,
  request: Request,
  context: RunContext,
  holdings: Holdings,
): Promise<RecordSupply> {
  const { options, sources } = request;
  if (!open.header.dependsOnReads || options.dryRun) {
    const readers = open.readers();
    return { readers, inputReaders: readers, findings: NO_FINDINGS, isGuess: false };
  }
  if (!isWrittenThrough(options.output) && formatOfName(options.output) !== 'cram') return guessLanes(open, context);
  if (sources.some(({ path }) => isWrittenThrough(path)))
    return surveyIntoSpool(open, options, context, holdings.transaction);
  // The second opening has nothing new to say.
  const quiet = { ...context, log: { info: () => undefined, warn: () => undefined } };
  return surveyFiles(open, () => openInputs(request, quiet, holdings, open.regions), context);
}
