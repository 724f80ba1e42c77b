// Flowcell-lane mode's header must list groups that only the reads can tell. These are the ways to learn them first.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isWrittenThrough, realTarget } from '../../base/io/paths.js';
import { Spool } from '../../base/io/sinks/spool.js';
import type { Transaction } from '../../base/io/sinks/staged-file.js';
import type { ByteString } from '../../base/support/bytes.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import { Input } from '../../pipeline/read/input.js';
import { sampleLines } from '../../pipeline/read/sampling.js';
import { BatchWriter } from '../../pipeline/write/batch-writer.js';
import { formatOfName, isText } from '../../pipeline/write/output-format.js';
import { NO_FINDINGS } from '../inputs/output-header.js';
import type { MergeOptions } from '../options/option-types.js';
import { readThrough } from '../steps/read-through.js';
import type { RunContext } from '../steps/run-context.js';
import type { OpenInputs } from './open-inputs.js';
import { findingsOf, limitGroups, type RecordSupply } from './record-supply.js';

const FAST_LEVEL = 1;

/** For an output whose header can be replaced afterwards. Each input is read once, but for some samples. */
export async function guessLanes(open: OpenInputs, { signal }: RunContext): Promise<RecordSupply> {
  const foundLines: Set<ByteString>[] = [];
  for (const [index, input] of open.inputs.entries())
    foundLines.push(await sampleLines(input, open.treatments[index], signal));
  const readers = open.readers();
  return { readers, inputReaders: readers, findings: { foundLines, inOrder: true }, isGuess: true };
}

/** Reads files once only to count. `reopen` gives them again. */
export async function surveyFiles(
  open: OpenInputs,
  reopen: () => Promise<OpenInputs>,
  context: RunContext,
): Promise<RecordSupply> {
  const first = open.readers({ onlyCounts: true });
  await readThrough({ stage: 'survey', readers: first, watch: () => limitGroups(first) }, context);
  await open.close();
  const readers = (await reopen()).readers();
  return { readers, inputReaders: readers, ...surveyedBy(first) };
}

/** A pipe cannot be read twice, so its stamped records wait in a compressed spool. */
export async function surveyIntoSpool(
  open: OpenInputs,
  { output, level }: Pick<MergeOptions, 'output' | 'level'>,
  context: RunContext,
  transaction: Transaction,
): Promise<RecordSupply> {
  const format = formatOfName(output);
  const inputReaders = open.readers();
  const spool = transaction.adopt(
    new Spool(isWrittenThrough(output) ? join(tmpdir(), 'mergeBam') : realTarget(output)),
  );
  // Blocks that are compressed as the output needs them are copied there.
  const keepsBlocks = format === 'bam' && level !== 0;
  const sink = new BatchWriter(
    spool,
    open.header.build(NO_FINDINGS),
    { format: 'bam', level: keepsBlocks ? level : FAST_LEVEL },
    context.pool,
  );
  const watch = (): void => limitGroups(inputReaders);
  const {
    header: { order },
    naturalClues,
  } = open;
  await readThrough({ stage: 'survey', readers: inputReaders, order, naturalClues, sink, watch }, context);
  await sink.finish();
  const { input } = await Input.open(spool.readBack(), {});
  input.expectedBytes = sink.offset;
  const reader = new BatchReader(input, { order: 'none', keepsBlocks, foreignMates: isText(format) }, context.pool);
  return { readers: [reader], inputReaders, ...surveyedBy(inputReaders) };
}

function surveyedBy(readers: readonly BatchReader[]): Pick<RecordSupply, 'findings' | 'isGuess' | 'surveyed'> {
  return { findings: findingsOf(readers), isGuess: false, surveyed: Tally.sum(readers.map(({ tally }) => tally)) };
}
