// Flowcell-lane mode's header must list groups that only the reads can tell. These are the ways to learn them first.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isWrittenThrough, realTarget } from '../../base/io/paths.js';
import { TemporaryCopy } from '../../base/io/sinks/temporary-copy.js';
import type { Transaction } from '../../base/io/sinks/staged-file.js';
import type { ByteString } from '../../base/support/bytes.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import { Input } from '../../pipeline/read/input.js';
import { sampleLines } from '../../pipeline/read/sampling.js';
import { RangeWriter } from '../../pipeline/write/range-writer.js';
import { isText } from '../../pipeline/write/output-format.js';
import { NO_READ_FACTS } from '../inputs/output-header.js';
import type { MergeOptions } from '../options/option-types.js';
import { outputFormatOf } from '../options/output-target.js';
import { mergeInto, readThrough } from '../steps/read-through.js';
import type { RunContext } from '../steps/run-context.js';
import type { OpenInputs } from './open-inputs.js';
import { readFactsOf, limitGroups, type PreparedReaders } from './prepared-readers.js';
import { OrderChoices } from '../../pipeline/merge/natural-order-choice.js';

const FAST_LEVEL = 1;

/** For an output whose header can be replaced afterwards. Each input is read once, but for some samples. */
export async function guessLanes(open: OpenInputs, { signal }: RunContext): Promise<PreparedReaders> {
  const foundLines: Set<ByteString>[] = [];
  for (const [index, input] of open.inputs.entries())
    foundLines.push(await sampleLines(input, open.readSettings[index], signal));
  const readers = open.readers();
  return { readers, inputReaders: readers, readFacts: { foundLines, inOrder: true }, isGuess: true };
}

/** Reads files once only to count. `reopen` gives them again. */
export async function scanFiles(
  open: OpenInputs,
  reopen: () => Promise<OpenInputs>,
  context: RunContext,
): Promise<PreparedReaders> {
  const first = open.readers({ onlyCounts: true });
  await readThrough({ stage: 'survey', readers: first, watch: () => limitGroups(first) }, context);
  await open.close();
  const readers = (await reopen()).readers();
  return { readers, inputReaders: readers, ...scannedBy(first) };
}

/** A pipe cannot be read twice, so its stamped records wait in a compressed spool. */
export async function scanIntoTemporaryCopy(
  open: OpenInputs,
  { output, outFormat, level }: MergeOptions,
  context: RunContext,
  transaction: Transaction,
): Promise<PreparedReaders> {
  const format = outputFormatOf({ output, outFormat });
  const inputReaders = open.readers();
  const spool = transaction.adopt(
    new TemporaryCopy(isWrittenThrough(output) ? join(tmpdir(), 'mergeBam') : realTarget(output)),
  );
  // Blocks that are compressed as the output needs them are copied there.
  const keepsBlocks = format === 'bam' && level !== 0;
  const sink = new RangeWriter(
    spool,
    open.header.build(NO_READ_FACTS),
    { format: 'bam', level: keepsBlocks ? level : FAST_LEVEL },
    context.pool,
  );
  const watch = (): void => limitGroups(inputReaders);
  const choices = new OrderChoices({ order: open.header.order ?? 'none' }, open.naturalOrderHints);
  await mergeInto(sink, choices, { stage: 'survey', readers: inputReaders, watch }, context);
  await sink.finish();
  const { input } = await Input.open(spool.readBack(), {});
  input.expectedBytes = sink.offset;
  const reader = new BatchReader(input, { order: 'none', keepsBlocks, foreignMates: isText(format) }, context.pool);
  return { readers: [reader], inputReaders, ...scannedBy(inputReaders) };
}

function scannedBy(readers: readonly BatchReader[]): Pick<PreparedReaders, 'readFacts' | 'isGuess' | 'scanned'> {
  return { readFacts: readFactsOf(readers), isGuess: false, scanned: Tally.sum(readers.map(({ tally }) => tally)) };
}
