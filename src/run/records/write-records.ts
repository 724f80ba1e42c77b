import { isDeepStrictEqual } from 'node:util';
import { isWrittenThrough } from '../../base/io/paths.js';
import type { Transaction } from '../../base/io/sinks/staged-file.js';
import { MergeBamError } from '../../base/support/errors.js';
import type { Header } from '../../formats/header/header-lines.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import { isIndexable } from '../../pipeline/write/output-format.js';
import { Output, type OutputSettings } from '../../pipeline/write/output.js';
import type { MergeOptions } from '../options/option-types.js';
import { outputFormatOf } from '../options/output-target.js';
import type { Written } from '../steps/plan.js';
import { recordCountLogger } from '../steps/record-count-lines.js';
import type { RunContext } from '../steps/run-context.js';
import type { Replay } from '../verify/first-difference.js';
import { verifyRecords } from '../verify/verify-records.js';
import type { OpenInputs } from './open-inputs.js';
import { readFactsOf, type PreparedReaders } from './prepared-readers.js';

export const INDEX_DROPPED = 'The input is not in coordinate order, so the output gets no index.';

interface Planned {
  readonly open: OpenInputs;
  readonly prepared: PreparedReaders;
  readonly header: Header;
  readonly replay: Replay | undefined;
}

/** Writes the records to the output, and leaves that complete under its temporary name. */
export async function writeRecords(
  { open, prepared, header: planned, replay }: Planned,
  options: MergeOptions,
  context: RunContext,
  transaction: Transaction,
): Promise<Written> {
  const { pool, log, signal } = context;
  const { output: path, level, md5, reference, cramVersion } = options;
  const { inputReaders } = prepared;
  const { order } = open.header;
  const format = outputFormatOf(options);
  const settings = {
    format,
    level,
    md5,
    reference,
    cramVersion,
    ...open.cramSettings,
    signal,
    warn: log.warn,
    countsContigs: options.qc,
    ...indexOf(options),
  };
  const output = await Output.open(path, planned, settings, pool, transaction);

  const logCount = recordCountLogger(log);
  const watch = (records: number): void => {
    logCount(records);
    if (open.readSettings[0].toleratesDisorder && !inputReaders[0].inOrder && output.dropIndex()) {
      log.warn(INDEX_DROPPED);
    }
  };
  await prepared.readInputs?.();
  const merge = (): Promise<number> => prepared.writeTo(output.writer, watch);
  // samtools does most of a CRAM's work.
  const records = await (format === 'cram' ? pool.atHalfSize(merge) : merge());
  const tallies = inputReaders.map(({ tally }) => tally);
  const total = Tally.sum(tallies);
  checkNothingLost(total, records);

  const readFacts = readFactsOf(inputReaders);
  const header = prepared.isGuess ? open.header.build(readFacts) : planned;
  const needsNewHeader = !isDeepStrictEqual(header.lines, planned.lines);
  if (needsNewHeader)
    log.info('The samples had not shown all that the header must say. Writing it again, and moving the blocks');
  await output.finish(needsNewHeader ? header : undefined);

  const { files } = output;
  const expected = {
    header,
    total,
    order: readFacts.inOrder ? (order ?? 'coordinate') : 'none',
    changedTags: open.changedTags,
    allowsCramChanges: options.allowCramChanges,
    replay,
  } as const;
  return {
    header,
    inputs: open.header.inputs,
    tallies,
    sort: prepared.sortReport?.(),
    contigs: output.writer.contigs,
    file: { bytes: files.sink.size, copiedBlocks: output.writer.copiedBlocks, index: files.indexPath, md5: files.md5 },
    obsoletePaths: () => files.obsoletePaths(),
    verify: () => verifyRecords({ name: path, staged: files.staged, format, reference }, expected, context),
  };
}

/** Flowcell-lane mode writes an index unasked, where the output can have one. */
export function indexOf({
  output,
  outFormat,
  indexFile,
  index,
  csi,
  mode,
  order = 'coordinate',
}: MergeOptions): Pick<OutputSettings, 'index' | 'indexFile' | 'isIndexOptional'> {
  if (csi) return { index: 'csi', indexFile };
  if (index !== undefined) return index ? { index: 'bai', indexFile } : {};
  const isPossible =
    isIndexable(outputFormatOf({ output, outFormat })) && !isWrittenThrough(output) && order === 'coordinate';
  return mode === 'flowcell-lane' && isPossible ? { index: 'bai', isIndexOptional: true } : {};
}

/** Every run counts its records in and out, with or without verification. */
function checkNothingLost(read: Tally, written: number): void {
  if (written !== read.records) {
    throw new MergeBamError('INTERNAL', `Read ${read.records} records but wrote ${written}. Please report this.`);
  }
}
