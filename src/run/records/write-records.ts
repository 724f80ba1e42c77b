import { isDeepStrictEqual } from 'node:util';
import { MergeBamError } from '../../base/support/errors.js';
import { type Header, readGroupsOf } from '../../formats/header/header-lines.js';
import type { Tally } from '../../pipeline/batch/record-tally.js';
import type { Output } from '../../pipeline/write/output.js';
import type { MergeSpec, RunResources, Written } from '../steps/plan.js';
import { recordCountLogger, type RunContext } from '../steps/run-context.js';
import type { Replay } from '../verify/first-difference.js';
import { verifyRecords } from '../verify/verify-records.js';
import type { OpenInputs } from './open-inputs.js';
import { readFactsOf, type PreparedReaders } from './prepared-readers.js';
import { keptRecordsOf, type OutputTarget, targetOf, type WrittenFile } from '../results/outcome.js';
import { OutputSet } from './output-set.js';
import { refuseUndeclaredGroups } from '../split/group-sets.js';
import { SplitPlan } from '../split/split-plan.js';
import { withFoldersListed } from '../../base/io/paths.js';

export const INDEX_DROPPED = 'The input is not in coordinate order, so the output gets no index.';

export interface Planned {
  readonly open: OpenInputs;
  readonly prepared: PreparedReaders;
  readonly header: Header;
  readonly replay: Replay | undefined;
}

/** Writes the records, and leaves the outputs complete under their temporary names. */
export async function writeRecords(
  { open, prepared, header: planned, replay }: Planned,
  spec: MergeSpec,
  context: RunContext,
  resources: RunResources,
): Promise<Written> {
  const { options, output } = spec;
  const { pool, log, signal } = context;
  const { reference, qc: counts } = options;
  const { inputReaders } = prepared;
  const { format } = output;
  const settings = { ...output, ...open.cramSettings, reference, counts, signal, warn: log.warn };
  const single = targetOf(output.path, planned);
  const split = output.isSplit ? new SplitPlan(spec, planned, log.warn) : undefined;
  const set = new OutputSet(settings, context, resources);
  const sink = await (split ? set.openSplit(split, output) : set.open(single));

  const logCount = recordCountLogger(log);
  const declaredGroups = readGroupsOf(planned);
  const watch = (records: number): void => {
    logCount(records);
    if (output.isSplitByGroups) refuseUndeclaredGroups(inputReaders, declaredGroups);
    if (open.readSettings[0].toleratesDisorder && !inputReaders[0].inOrder && set.dropIndexes())
      log.warn(INDEX_DROPPED);
  };
  await prepared.readInputs?.();
  const merge = (): Promise<void> => prepared.writeTo(sink, watch);
  // samtools does most of a CRAM's work.
  await (format === 'cram' ? pool.atHalfSize(merge) : merge());

  const readFacts = readFactsOf(inputReaders);
  const header = prepared.isGuess ? open.header.build(readFacts) : planned;
  const corrected = isDeepStrictEqual(header.lines, planned.lines) ? undefined : header;
  if (corrected)
    log.info('The sampled reads did not show every read group. Writing the header again, and moving the blocks');
  await set.finish(corrected);

  split?.warnOfMismatch();
  const targets = split?.targets ?? [single];
  const outputs = targets.map((target) => set.outputOf(target));
  const files = (corrected ? [targetOf(output.path, corrected)] : targets).map((target, index) =>
    writtenFileOf(target, outputs[index], targets.length > 1),
  );
  const tallies = inputReaders.map(({ tally }) => tally);
  const marking = prepared.duplicatesOutcome?.();
  const total = keptRecordsOf({ tallies, marking });
  checkNothingLost(total, files);
  const staged = files.map(({ path: name, makeHeader, share, records }, index) => {
    return { name, makeHeader, share, records, format, reference, staged: outputs[index].files.staged };
  });
  const obsoletePaths = (): string[] => outputs.flatMap((each) => each.files.obsoletePaths());
  const expected = {
    name: output.path,
    total,
    order: readFacts.inOrder ? (open.header.order ?? 'coordinate') : 'none',
    changedTags: open.changedTags,
    duplicateChecksum: marking && (marking.areRemoved ? ([0, 0] as const) : marking.duplicates.checksum),
    allowsCramChanges: options.allowCramChanges,
    replay,
  } as const;
  return {
    header,
    inputs: open.header.inputs,
    tallies,
    sort: prepared.sortReport?.(),
    marking,
    files,
    obsoletePaths: () => (split ? withFoldersListed(obsoletePaths) : obsoletePaths()),
    verify: () => verifyRecords(staged, expected, context),
  };
}

function writtenFileOf(target: OutputTarget, { writer, files }: Output, isOneOfSeveral: boolean): WrittenFile {
  const { records, copiedBlocks, flags, contigs } = writer;
  return {
    ...target,
    records,
    copiedBlocks,
    flags,
    contigs,
    readGroups: isOneOfSeveral ? writer.readGroups : undefined,
    bytes: files.sink.size,
    index: files.indexPath,
    md5: files.md5,
  };
}

/** Every run counts its records in and out, with or without verification. */
export function checkNothingLost(read: Tally, files: readonly WrittenFile[]): void {
  const written = files.reduce((sum, { records }) => sum + records, 0);
  if (written !== read.records) {
    throw new MergeBamError('INTERNAL', `Read ${read.records} records but wrote ${written}. Please report this.`);
  }
}
