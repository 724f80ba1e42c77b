import { isDeepStrictEqual } from 'node:util';
import { isIndexable } from '../pipeline/write/output-format.js';
import { Output } from '../pipeline/write/output.js';
import { Tally } from '../pipeline/batch/record-tally.js';
import type { IndexFormat } from '../formats/indexes/index-format.js';
import { throwIfAborted } from '../base/support/abort.js';
import { MergeBamError } from '../base/support/errors.js';
import { isWrittenThrough } from '../base/io/paths.js';
import { Transaction, writeWhole } from '../base/io/sinks/staged-file.js';
import type { Feed } from './feed.js';
import type { Job } from './job.js';
import { surveyLanes } from './lane-survey.js';
import { runPass } from './merge-pass.js';
import { Preparation } from './preparation.js';
import { buildReport, type MergeReport, type OutputReport, reportText } from './results/report.js';
import { closingLines, warningsAbout } from './results/summary.js';
import { verifyOutput } from './verify.js';

const RECORDS_PER_LOG_LINE = 1_000_000;

/** The pipeline: inputs, batches, merge, writer, verification, commit. Nothing is left of a run that fails. */
export async function runJob(job: Job): Promise<MergeReport> {
  const { options, log } = job;
  const started = new Date();
  const transaction = new Transaction(options.signal);
  const preparation = new Preparation(job);
  try {
    const feed = await prepare(job, preparation, transaction);
    log.info(`Total of ${job.sources.length} BAM files are being merged`);
    if (options.dryRun) return buildReport(job, feed, describeOutput(job), started);

    const output = await write(job, feed, transaction);
    if (options.verify && output.stagedPath) {
      await verifyOutput(job, output.stagedPath, feed);
      log.info('Verified the output: its order, counts, checksum and read groups');
    }
    const report = buildReport(job, feed, describeOutput(job, output), started);
    for (const warning of warningsAbout(report, feed)) log.warn(warning);
    if (options.report !== undefined) await writeWhole(await transaction.open(options.report), reportText(report));
    throwIfAborted(options.signal);
    transaction.commit(output.obsoletePaths());
    for (const line of closingLines(report)) log.info(line);
    return report;
  } finally {
    await preparation.close();
    await transaction.close();
  }
}

async function prepare(job: Job, preparation: Preparation, transaction: Transaction): Promise<Feed> {
  if (job.rebuildsReadGroups && !job.options.dryRun) return surveyLanes(job, preparation, transaction);
  const readers = await preparation.openReaders(job.options.verify ?? false);
  preparation.addListedGroups();
  return preparation.feed(readers);
}

async function write(job: Job, feed: Feed, transaction: Transaction): Promise<Output> {
  const { options, format, log } = job;
  const { level, md5, reference, signal } = options;
  const settings = { format, level, md5, reference, signal, index: indexFormatOf(job, feed), warn: log.warn };
  const output = await Output.open(options.output, feed.header, settings, job.pool, transaction);
  let logged = 0;
  const written = await runPass(job, 'merge', feed.readers, output.writer, (records) => {
    while (records - logged >= RECORDS_PER_LOG_LINE)
      log.info(`Writing ${(logged += RECORDS_PER_LOG_LINE)} records to the output file`);
  });
  checkNothingLost(feed, written);
  await output.finish();
  return output;
}

function indexFormatOf({ options, format, order, rebuildsReadGroups, log }: Job, feed: Feed): IndexFormat | undefined {
  if (options.csi) return 'csi';
  if (options.index !== undefined) return options.index ? 'bai' : undefined;
  const isDefault = rebuildsReadGroups && isIndexable(format) && !isWrittenThrough(options.output);
  if (!isDefault || (order ?? 'coordinate') !== 'coordinate') return undefined;
  if (!feed.inOrder) log.warn('The input is not in coordinate order, so the output gets no index.');
  return feed.inOrder ? 'bai' : undefined;
}

/** Every run counts its records in and out, with or without verification. */
function checkNothingLost({ tallies, readers, surveyed }: Feed, written: number): void {
  const { records } = Tally.sum(tallies);
  if (written !== records) {
    throw new MergeBamError('INTERNAL', `Read ${records} records but wrote ${written}. Please report this.`);
  }
  if (!surveyed || isDeepStrictEqual(surveyed.readGroups, Tally.sum(readers.map(({ tally }) => tally)).readGroups))
    return;
  throw new MergeBamError('IO_ERROR', 'An input changed between its two readings. Run again once it is complete.');
}

function describeOutput({ options, format }: Job, output?: Output): OutputReport {
  return {
    path: options.output,
    format,
    bytes: output?.size ?? 0,
    copiedBlocks: output?.writer.copiedBlocks ?? 0,
    index: output?.indexPath,
    md5: output?.md5,
    verified: output !== undefined && options.verify === true,
  };
}
