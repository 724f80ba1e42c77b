import { isDeepStrictEqual } from 'node:util';
import type { ByteSource } from '../../base/io/sources/byte-source.js';
import { type ByteString, bufferOf } from '../../base/support/bytes.js';
import { plural } from '../../base/support/wording.js';
import { TagKey } from '../../formats/bam/tag-layout.js';
import { CramIndex } from '../../formats/cram/cram-index.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import { ContainerReader, containersAt, endsInEofMarker } from '../../formats/cram/layout/container-reader.js';
import { readFileStart } from '../../formats/cram/layout/file-header.js';
import { namePrefixesOf } from '../../formats/cram/name-prefixes.js';
import { hidesLastGroup, PLACEHOLDER_ID } from '../../formats/cram/series/read-groups.js';
import type { Header } from '../../formats/header/header-lines.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import type { Compared, CompareJob, InputRun, Obstacle } from '../../pipeline/cram/container-jobs.js';
import { combineOrders, type OrderSeen } from '../../pipeline/cram/slice-order.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import { Input } from '../../pipeline/input/input.js';
import type { ReadSettings } from '../../pipeline/read/read-settings.js';
import type { StagedPaths } from '../../pipeline/write/output-files.js';
import type { ContigTable } from '../headers/contig-table.js';
import { readThrough } from '../steps/read-through.js';
import { MD5_VERIFIED, ReadBackFile } from '../verify/read-back-file.js';
import { checkCramIndex, CRAM_INDEX_VERIFIED } from '../verify/verify-cram-index.js';
import { type Problem, requireVerified, undeclaredGroup } from '../verify/verify-failure.js';
import { verifyRecords } from '../verify/verify-records.js';
import { passOver } from './container-pass.js';
import type { Join } from './join.js';

/** A number of consecutive containers that were copied from one input. */
export type CopiedRun = Pick<InputRun, 'input' | 'offset' | 'count' | 'records'>;

/** A joined CRAM under its temporary name, and what was written to it. */
export interface Joined {
  readonly staged: StagedPaths;
  readonly header: Header;
  readonly total: Tally;
  readonly runs: readonly CopiedRun[];
  readonly inOrder: boolean;
}

type Observations = { -readonly [Key in 'hasLostLine' | 'lacksNames']: Compared[Key] };

const OTHER_COUNTS = 'the numbers of reads in its read groups differ from those that were written';

/** Reads the inputs and the output side by side. If there is a reference, samtools then decodes them too. */
export async function verifyJoin(join: Join, joined: Joined): Promise<void> {
  const [output, { reference }] = [join.output.path, join.options];
  const { log } = join.context;
  const file = await ReadBackFile.open(output, joined.staged);
  const seen = { hasLostLine: false, lacksNames: false };
  const finding = compareBlocks(join, joined, file, seen).catch((error: unknown) => {
    if (error instanceof NeedsDecoding) return `it cannot be read back (${error.message})`;
    throw error;
  });
  await requireVerified(
    output,
    finding.finally(() => file.close()),
  );
  log.info(
    'Verified the output block by block: its counts and read groups are right, and all else was copied unchanged',
  );
  if (joined.staged.md5) log.info(MD5_VERIFIED);
  if (joined.staged.index) log.info(CRAM_INDEX_VERIFIED);
  if (reference === undefined) return log.info('No record was decoded. With --reference, samtools decodes them too');
  if (seen.hasLostLine) {
    log.info('samtools cannot decode an input in which reads have lost their @RG line. Decoding the output');
  } else if (seen.lacksNames && join.renumbersRecords) {
    log.info('Reads without stored names have new numbers, so they cannot be compared by name. Decoding the output');
  } else {
    log.info('Decoding the inputs and the output through samtools');
    return compareDecoded(join, joined);
  }
  await requireVerified(output, decodeAlone(join, joined));
}

async function compareBlocks(join: Join, joined: Joined, file: ReadBackFile, seen: Observations): Promise<Problem> {
  const { inputs, context, totalBytes } = join;
  const { definition, header } = await readFileStart(file);
  if (!bufferOf(definition).equals(inputs[0].definition) || !isDeepStrictEqual(header.lines, joined.header.lines)) {
    return 'its header is not the one that was written';
  }
  // Every input is read from its start to its end, so a container that the join left out is noticed.
  const readers = inputs.map(({ source, start }) => containersAt(source, start));
  const output = new ContainerReader(file);
  const runs = pairRuns(join, joined, readers, output);
  const begin = (job: CompareJob): Promise<Compared | Obstacle> =>
    context.pool.run('compareContainers', job, job.bytes.length);
  const [found, index] = [new Tally(), new CramIndex()];
  let order: OrderSeen = {};
  for await (const { records, result } of passOver({ stage: 'verify', totalBytes, runs, begin }, context)) {
    if (result.difference !== undefined) return result.difference;
    found.addBatch(records, { ...result.counts, kinds: [], respelled: 0 });
    order = combineOrders(order, result.order);
    index.add(result.index);
    seen.hasLostLine ||= result.hasLostLine;
    seen.lacksNames ||= result.lacksNames;
  }

  const { records, readGroups } = joined.total;
  if (found.records !== records) return `it has ${plural(found.records, 'record')}, but the inputs have ${records}`;
  if (await output.next()) return 'it does not end where the inputs end';
  for (const [input, reader] of readers.entries()) {
    for (let run; (run = await reader.next());) {
      if (run.records > 0) return `it lacks the last reads of ${inputs[input].source.name}`;
    }
  }
  if (!(await endsInEofMarker(file))) return 'it has no EOF marker';
  if (joined.inOrder && order.disorder) return 'its reads are not in coordinate order';
  if (!isDeepStrictEqual(found.readGroups, readGroups)) return OTHER_COUNTS;
  const { index: indexPath } = joined.staged;
  return (
    undeclaredGroup(found, header) ??
    (indexPath === undefined ? undefined : await checkCramIndex(file.name, indexPath, index)) ??
    file.checkMd5(context.signal)
  );
}

/** Pairs the containers of the inputs with those of the output. It stops early if either has too few. */
async function* pairRuns(
  join: Join,
  { header, runs }: Joined,
  readers: readonly ContainerReader[],
  output: ContainerReader,
): AsyncGenerator<CompareJob> {
  // The order is checked on the output, which has all contigs.
  const settings = join.settingsFor(header).map(({ orderCheck, ...rest }) => ({
    ...rest,
    orderCheck: orderCheck && { ...orderCheck, contigCount: header.references.count },
  }));
  let records = 0;
  for (const { input, count } of runs) {
    const [run, written] = [await readers[input].next(count), await output.next(count)];
    if (run?.count !== count || written?.count !== count) return;
    const recordCounter = join.renumbersRecords ? records : undefined;
    yield {
      ...run,
      input,
      recordCounter,
      settings: settings[input],
      written: written.bytes,
      writtenOffset: written.offset,
    };
    records += run.records;
  }
}

/** The reads of each read group that samtools must show for the output. */
function shownGroupsOf({ header, total }: Joined): Map<ByteString, number> {
  const hidden = hidesLastGroup(header) ? PLACEHOLDER_ID : undefined;
  return new Map([...total.readGroups].filter(([id]) => id !== hidden));
}

async function decodeAlone(join: Join, joined: Joined): Promise<Problem> {
  const file = await ReadBackFile.open(join.output.path, { output: joined.staged.output });
  const { readGroups } = await decodedTally(join, file, { onlyCounts: true });
  return isDeepStrictEqual(readGroups, shownGroupsOf(joined)) ? undefined : OTHER_COUNTS;
}

async function compareDecoded(join: Join, joined: Joined): Promise<void> {
  const { staged, header } = joined;
  const { context, options } = join;
  const { reference } = options;
  const changedTags = [TagKey.ReadGroup];
  const tallies: Tally[] = [];
  for (const { source, contigMap } of join.inputs) {
    tallies.push(
      await decodedTally(
        join,
        source.reopen(),
        { fingerprintWithout: changedTags, referenceMap: contigMap },
        join.contigTable?.newNameOf,
      ),
    );
  }
  const total = Tally.sum(tallies);
  total.readGroups.clear();
  for (const [id, reads] of shownGroupsOf(joined)) total.readGroups.set(id, reads);
  const output = {
    name: join.output.path,
    staged: { output: staged.output },
    format: 'cram',
    reference,
    makeHeader: () => header,
    records: total.records,
  } as const;
  await verifyRecords(
    [output],
    { name: output.name, total, order: 'none', changedTags, areGroupsProved: true },
    context,
  );
}

async function decodedTally(
  { context, options, output: { path: output } }: Join,
  cram: ByteSource,
  readSettings: Omit<ReadSettings, 'order'>,
  newNameOf?: ContigTable['newNameOf'],
): Promise<Tally> {
  const { reference, ignoreEOF } = options;
  // Reads without stored names must get the same names in the input and in the output.
  const [namePrefix] = namePrefixesOf([output]);
  const { input } = await Input.open(cram, {
    reference,
    namePrefix,
    newNameOf,
    storedTagsOnly: true,
    ignoreEOF,
    signal: context.signal,
  });
  const reader = new BatchReader(input, { ...readSettings, order: 'none' }, context.pool);
  await readThrough({ stage: 'verify', readers: [reader] }, context).finally(() => input.close());
  return reader.tally;
}
