// Some headers must list read groups that are found only in the reads. These are the methods to learn them in time.
import { isDeepStrictEqual } from 'node:util';
import { MergeBamError } from '../../base/support/errors.js';
import { TemporaryCopy } from '../../base/io/sinks/temporary-copy.js';
import type { Transaction } from '../../base/io/sinks/staged-file.js';
import type { ByteString } from '../../base/support/bytes.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import { Input } from '../../pipeline/input/input.js';
import { sampleLines } from '../../pipeline/read/sampling.js';
import { RangeWriter } from '../../pipeline/write/range-writer.js';
import { isText } from '../../pipeline/write/output-format.js';
import { NO_READ_FACTS } from '../inputs/output-header.js';
import type { OutputSpec } from '../options/output-spec.js';
import { mergeInto, readThrough } from '../steps/read-through.js';
import type { RunContext } from '../steps/run-context.js';
import type { OpenInputs } from './open-inputs.js';
import { readFactsOf, limitGroups, type PreparedReaders } from './prepared-readers.js';
import { MergeOrder } from '../../pipeline/merge/merge-order.js';
import { mergeInputs, prepareMerge } from './merge-inputs.js';
import { FAST_LEVEL } from '../../formats/deflate/codec.js';

/** For an output whose header can be replaced afterwards. Each input is read once, apart from some samples. */
export async function guessLanes(open: OpenInputs, context: RunContext): Promise<PreparedReaders> {
  const foundLines: Set<ByteString>[] = [];
  for (const [index, input] of open.inputs.entries())
    foundLines.push(await sampleLines(input, open.readSettings[index], context.signal));
  return { ...prepareMerge(open, context), readFacts: { foundLines, inOrder: true }, isGuess: true };
}

/** Reads files a first time only to count their read groups. `reopen` opens them again. */
export async function scanFiles(
  open: OpenInputs,
  reopen: () => Promise<OpenInputs>,
  context: RunContext,
): Promise<PreparedReaders> {
  const first = open.readers({ onlyCounts: true });
  await readThrough({ stage: 'survey', readers: first, watch: () => limitGroups(first) }, context);
  await open.close();
  const second = prepareMerge(await reopen(), context);
  const writeTo: PreparedReaders['writeTo'] = async (sink, watch) => {
    await second.writeTo(sink, watch);
    requireSameGroups(first, second.inputReaders);
  };
  return { ...second, readFacts: readFactsOf(first), writeTo };
}

/** A pipe cannot be read twice, so its edited records wait in a compressed temporary copy. */
export async function scanIntoTemporaryCopy(
  open: OpenInputs,
  { format, level, scratchPath }: OutputSpec,
  context: RunContext,
  transaction: Transaction,
): Promise<PreparedReaders> {
  const inputReaders = open.readers();
  const copy = transaction.adopt(new TemporaryCopy(scratchPath));
  // The copy is compressed as the output will be, so that its blocks can be copied there.
  const keepsBlocks = format === 'bam' && level !== 0;
  const encoding = { format: 'bam', level: keepsBlocks ? level : FAST_LEVEL } as const;
  const writer = new RangeWriter(copy, open.header.build(NO_READ_FACTS), encoding, context.pool);
  await mergeInputs(open, writer, { stage: 'survey', readers: inputReaders }, context);
  await writer.finish();
  const { input } = await Input.open(copy.readBack(), {});
  input.expectedBytes = writer.offset;
  const readers = [new BatchReader(input, { order: 'none', keepsBlocks, foreignMates: isText(format) }, context.pool)];
  const writeTo: PreparedReaders['writeTo'] = async (sink, watch) => {
    await mergeInto(sink, new MergeOrder({ order: 'none' }), { stage: 'merge', readers, watch }, context);
    requireSameGroups(inputReaders, readers);
  };
  return { inputReaders, readFacts: readFactsOf(inputReaders), writeTo };
}

function requireSameGroups(first: readonly BatchReader[], second: readonly BatchReader[]): void {
  const [before, after] = [first, second].map((readers) => Tally.sum(readers.map(({ tally }) => tally)).readGroups);
  if (isDeepStrictEqual(before, after)) return;
  throw new MergeBamError('IO_ERROR', 'An input changed between its two readings. Run again once it is complete.');
}
