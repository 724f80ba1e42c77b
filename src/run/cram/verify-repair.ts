import { isDeepStrictEqual } from 'node:util';
import type { ByteSource } from '../../base/io/sources/byte-source.js';
import { bufferOf } from '../../base/support/bytes.js';
import { plural } from '../../base/support/wording.js';
import { TagKey } from '../../formats/bam/tag-layout.js';
import { CramIndex } from '../../formats/cram/cram-index.js';
import { NeedsDecoding } from '../../formats/cram/faults.js';
import { ContainerReader } from '../../formats/cram/layout/container-reader.js';
import { readFileStart } from '../../formats/cram/layout/file-header.js';
import { namePrefixesOf } from '../../formats/cram/name-prefixes.js';
import type { Header } from '../../formats/header/header-lines.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import type { CompareJob } from '../../pipeline/cram/container-jobs.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import type { ReadSettings } from '../../pipeline/read/read-settings.js';
import { Input } from '../../pipeline/read/input.js';
import type { StagedPaths } from '../../pipeline/write/output-files.js';
import { readThrough } from '../steps/read-through.js';
import { requireVerified, undeclaredGroup } from '../verify/verify-failure.js';
import { MD5_VERIFIED, ReadBackFile } from '../verify/read-back-file.js';
import { checkCramIndex, CRAM_INDEX_VERIFIED } from '../verify/verify-cram-index.js';
import { verifyRecords } from '../verify/verify-records.js';
import { endsInEofMarker, type Repair } from './repair.js';

/** A repaired CRAM that does not have its name yet, and what went into it. */
export interface Repaired {
  readonly staged: StagedPaths;
  readonly header: Header;
  readonly tally: Tally;
}

const OTHER_COUNTS = 'its read groups have other numbers of reads than they were given';

/** Reads input and output side by side. With a reference, samtools then decodes both. */
export async function verifyRepair(repair: Repair, repaired: Repaired): Promise<void> {
  const { output, reference } = repair.options;
  const { log } = repair.context;
  const source = await ReadBackFile.open(output, repaired.staged);
  const seen = { hasLostLine: false };
  const finding = compare(repair, repaired, source, seen).catch((error: unknown) => {
    if (error instanceof NeedsDecoding) return `it cannot be read back (${error.message})`;
    throw error;
  });
  await requireVerified(
    output,
    finding.finally(() => source.close()),
  );
  log.info("Verified the output block by block: its counts and read groups, and that all else is the input's own");
  if (repaired.staged.md5) log.info(MD5_VERIFIED);
  if (repaired.staged.index) log.info(CRAM_INDEX_VERIFIED);
  if (reference === undefined) return log.info('No record was decoded. With --reference, samtools decodes them too');
  if (seen.hasLostLine) {
    log.info('samtools cannot decode the input, since some of its reads have lost their @RG line. Decoding the output');
    return requireVerified(output, decodeAlone(repair, repaired));
  }
  log.info('Decoding the input and the output through samtools');
  await compareDecoded(repair, repaired);
}

/** The first difference, as a clause. */
async function compare(
  repair: Repair,
  repaired: Repaired,
  source: ReadBackFile,
  seen: { hasLostLine: boolean },
): Promise<string | undefined> {
  const { definition, header } = await readFileStart(source);
  if (!bufferOf(definition).equals(repair.start.definition) || !isDeepStrictEqual(header.lines, repaired.header.lines))
    return 'its header is not the one that was written';
  const regrouping = repair.regroupingFor(header);
  const [inputs, outputs] = [repair.containers(), new ContainerReader(source)];
  const nextPair = async (): Promise<CompareJob | undefined> => {
    const run = await inputs.next();
    const written = run && (await outputs.next(run.count));
    if (!run || written?.count !== run.count) return undefined;
    return { ...run, regrouping, written: written.bytes, writtenOffset: written.offset };
  };
  const [found, index] = [new Tally(), new CramIndex()];
  const pass = repair.pass('verify', { next: nextPair }, (job) =>
    repair.context.pool.run('compareContainers', job, job.bytes.length),
  );
  for await (const { result } of pass) {
    if (result.difference !== undefined) return result.difference;
    found.addBatch(result.records, { ...result.counts, kinds: [], respelled: 0 });
    index.add(result.index);
    seen.hasLostLine ||= result.hasLostLine;
  }

  const { records, readGroups } = repaired.tally;
  if (found.records !== records) return `it holds ${plural(found.records, 'record')}, and the input gave ${records}`;
  if ((await inputs.next()) ?? (await outputs.next())) return 'it does not end where the input does';
  if (!(await endsInEofMarker(source))) return 'it has no end marker';
  if (!isDeepStrictEqual(found.readGroups, readGroups)) return OTHER_COUNTS;
  const { index: indexPath } = repaired.staged;
  return (
    undeclaredGroup(found, header) ??
    (indexPath === undefined ? undefined : await checkCramIndex(source.name, indexPath, index)) ??
    source.checkMd5(repair.context.signal)
  );
}

/** Gives a problem as a clause. */
async function decodeAlone(repair: Repair, { staged, tally }: Repaired): Promise<string | undefined> {
  const file = await ReadBackFile.open(repair.options.output, { output: staged.output });
  const { readGroups } = await decodedTally(repair, file, { onlyCounts: true });
  return isDeepStrictEqual(readGroups, tally.readGroups) ? undefined : OTHER_COUNTS;
}

async function compareDecoded(repair: Repair, { staged, header, tally }: Repaired): Promise<void> {
  const { context, options } = repair;
  const { reference } = options;
  const changedTags = [TagKey.ReadGroup];
  const total = await decodedTally(repair, repair.source.reopen(), { fingerprintWithout: changedTags });
  total.readGroups.clear();
  for (const [id, reads] of tally.readGroups) total.readGroups.set(id, reads);
  const output = { name: options.output, staged: { output: staged.output }, format: 'cram', reference } as const;
  await verifyRecords(output, { header, total, order: 'none', changedTags, areGroupsProved: true }, context);
}

async function decodedTally(
  { context, options }: Repair,
  cram: ByteSource,
  readSettings: Omit<ReadSettings, 'order'>,
): Promise<Tally> {
  const { output, reference, ignoreEOF } = options;
  // Reads without stored names must get the same from both files.
  const [namePrefix] = namePrefixesOf([output]);
  const { input } = await Input.open(cram, {
    reference,
    namePrefix,
    storedTagsOnly: true,
    ignoreEOF,
    signal: context.signal,
  });
  const reader = new BatchReader(input, { ...readSettings, order: 'none' }, context.pool);
  await readThrough({ stage: 'verify', readers: [reader] }, context).finally(() => input.close());
  return reader.tally;
}
