import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BatchReader } from '../pipeline/read/batch-reader.js';
import { BatchWriter } from '../pipeline/write/batch-writer.js';
import { Input } from '../pipeline/read/input.js';
import { isText } from '../pipeline/write/output-format.js';
import { Tally } from '../pipeline/batch/record-tally.js';
import { MergeBamError } from '../base/support/errors.js';
import { LIMITS } from '../base/support/limits.js';
import { isWrittenThrough, realTarget } from '../base/io/paths.js';
import { Spool } from '../base/io/sinks/spool.js';
import type { Transaction } from '../base/io/sinks/staged-file.js';
import { laneHeaderLine } from '../pipeline/regroup/from-name.js';
import type { Feed } from './feed.js';
import type { Job } from './job.js';
import { quoteBytes } from './headers/line-comparison.js';
import { NOWHERE, runPass } from './merge-pass.js';
import type { Preparation } from './preparation.js';

const FAST_LEVEL = 1;

/**
 * Flowcell-lane mode's header must list groups that only the reads can tell. So files are read twice.
 * A pipe cannot be, so its stamped records wait in a compressed spool.
 */
export function surveyLanes(job: Job, preparation: Preparation, transaction: Transaction): Promise<Feed> {
  const hasPipe = job.sources.some(({ path }) => isWrittenThrough(path));
  return hasPipe ? surveyIntoSpool(job, preparation, transaction) : surveyFiles(job, preparation);
}

async function surveyFiles(job: Job, preparation: Preparation): Promise<Feed> {
  const first = await preparation.openReaders(false);
  await runPass(job, 'survey', first, NOWHERE, () => limitGroups(first));
  await preparation.startOver();
  const second = await preparation.openReaders(job.options.verify ?? false);
  addGroupsFound(job, preparation, first);
  return { ...preparation.feed(second), ...findings(first) };
}

async function surveyIntoSpool(job: Job, preparation: Preparation, transaction: Transaction): Promise<Feed> {
  const { output, level, verify = false } = job.options;
  const first = await preparation.openReaders(verify);
  const spool = transaction.adopt(
    new Spool(isWrittenThrough(output) ? join(tmpdir(), 'mergeBam') : realTarget(output)),
  );
  // Blocks that are compressed as the output needs them are copied there.
  const keepsBlocks = job.format === 'bam' && level !== 0;
  const writer = new BatchWriter(
    spool,
    preparation.header,
    { format: 'bam', level: keepsBlocks ? level : FAST_LEVEL },
    job.pool,
  );
  await runPass(job, 'survey', first, writer, () => limitGroups(first));
  await writer.finish();
  addGroupsFound(job, preparation, first);
  const { input } = await Input.open(spool.readBack(), {});
  input.expectedBytes = writer.offset;
  const reader = new BatchReader(input, { order: 'none', keepsBlocks, foreignMates: isText(job.format) }, job.pool);
  return { ...preparation.feed(first), readers: [reader], ...findings(first) };
}

function findings(readers: readonly BatchReader[]): Pick<Feed, 'inOrder' | 'surveyed'> {
  return { inOrder: readers.every(({ inOrder }) => inOrder), surveyed: Tally.sum(readers.map(({ tally }) => tally)) };
}

function addGroupsFound(job: Job, preparation: Preparation, readers: readonly BatchReader[]): void {
  refuseTooMany(Tally.sum(readers.map(({ tally }) => tally)), 'The inputs');
  const groups = job.sources.flatMap(({ naming, path }, index) =>
    [...readers[index].tally.readGroups.keys()].flatMap((id) =>
      naming ? { id, line: laneHeaderLine(id, naming), source: path } : [],
    ),
  );
  groups.sort((a, b) => (a.id < b.id ? -1 : Number(a.id > b.id)));
  preparation.addGroups(groups, 'Give files of one flowcell, lane and library the same centre.');
}

function limitGroups(readers: readonly BatchReader[]): void {
  for (const { tally, input } of readers) refuseTooMany(tally, input.name);
}

function refuseTooMany({ readGroups }: Tally, subject: string): void {
  if (readGroups.size <= LIMITS.flowcellLanes) return;
  const examples = [...readGroups.keys()].slice(0, 3).map(quoteBytes).join(', ');
  throw new MergeBamError(
    'LIMIT_EXCEEDED',
    `${subject}: the read names give more than ${LIMITS.flowcellLanes.toLocaleString('en')} read groups (${examples}, ...), ` +
      'so the wrong parts are taken for flowcell and lane. Give a --namePattern that fits these names.',
  );
}
