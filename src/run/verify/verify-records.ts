import { isDeepStrictEqual } from 'node:util';
import { inBackground } from '../../base/support/abort.js';
import { dropSpareBuffers } from '../../base/support/buffer-pool.js';
import { plural } from '../../base/support/wording.js';
import type { Order } from '../../formats/bam/record-order.js';
import { CramIndex } from '../../formats/cram/cram-index.js';
import type { Header } from '../../formats/header/header-lines.js';
import type { Tally } from '../../pipeline/batch/record-tally.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import { Input } from '../../pipeline/read/input.js';
import type { StagedPaths } from '../../pipeline/write/output-files.js';
import { isText, type OutputFormat } from '../../pipeline/write/output-format.js';
import { readThrough } from '../steps/read-through.js';
import type { RunContext } from '../steps/run-context.js';
import { type Problem, requireVerified, undeclaredGroup } from './verify-failure.js';
import { MD5_VERIFIED, ReadBackFile } from './read-back-file.js';
import { ExpectedIndex } from './expected-index.js';
import { firstDifference, type Replay } from './first-difference.js';
import { checkCramIndex, CRAM_INDEX_VERIFIED } from './verify-cram-index.js';
import { checkHeader } from './verify-header.js';
import { checkIndex, loadIndependentReader } from './verify-index.js';
import { addLibraries } from '../../formats/order/ordering.js';

/** A finished output that is still in its temporary file. */
export interface StagedOutput {
  readonly name: string;
  readonly staged: StagedPaths;
  readonly format: OutputFormat;
  readonly reference?: string;
}

/** What the output must contain, as counted while the inputs were read. */
export interface Expected {
  readonly header: Header;
  readonly total: Tally;
  readonly order: Order;
  /** The tags that the run changes. */
  readonly changedTags: readonly number[];
  /** The caller has checked each record's read group, and `total` describes the records with their old ones. */
  readonly areGroupsProved?: boolean;
  readonly allowsCramChanges?: boolean;
  /** It is used only after a failure, to find the read that has changed. A pipe cannot be replayed. */
  readonly replay?: Replay;
}

/** Reads the output as any input is read, and compares it with the inputs' totals, its index and its MD5 file. */
export async function verifyRecords(output: StagedOutput, expected: Expected, context: RunContext): Promise<void> {
  const { name, staged, format, reference } = output;
  const { log, pool, signal } = context;
  const { order, changedTags, total } = expected;
  const file = await ReadBackFile.open(name, staged);
  const libraries = order === 'template-coordinate' ? addLibraries(new Map(), expected.header.lines) : undefined;
  let expectedIndex: ExpectedIndex | undefined;
  const cramIndex = format === 'cram' && staged.index !== undefined ? new CramIndex() : undefined;

  const readBack = async (): Promise<Problem> => {
    const { input, header } = await Input.open(file, { reference, signal, cramIndex, storedTagsOnly: true });
    try {
      if (staged.index !== undefined && input.firstRecord !== undefined) {
        expectedIndex = new ExpectedIndex(input.firstRecord, header.references.count, total.records);
        file.onRead = expectedIndex.noteBlocks.bind(expectedIndex);
        void inBackground(loadIndependentReader());
      }
      const reader = new BatchReader(
        input,
        { order, libraries, onlyCounts: true, fingerprintWithout: changedTags, foreignMates: isText(format) },
        pool,
      );
      await readThrough(
        { stage: 'verify', readers: [reader], onBatch: (batch) => expectedIndex?.noteRecords(batch) },
        context,
      );
      const difference = compareRecords(total, reader.tally);
      if (difference) return await explain(difference, output, expected, context);
      return (
        compareReadGroups(expected, reader.tally, header) ??
        checkHeader(expected.header, header, format) ??
        (await file.checkMd5(signal))
      );
    } finally {
      await input.close();
    }
  };
  await requireVerified(name, readBack());
  const passed = [
    'Verified the output: it is in order, and its read counts, checksum and read groups match the inputs' +
      (expected.allowsCramChanges ? ', apart from the changes that --allowCramChanges allows' : ''),
    'Verified the header, line by line',
  ];
  if (staged.md5 !== undefined) passed.push(MD5_VERIFIED);
  if (staged.index !== undefined && expectedIndex) {
    // Free the chunk buffers, so that loading the index does not raise the peak memory.
    dropSpareBuffers();
    await requireVerified(name, checkIndex(staged.index, expectedIndex, expected.header.references));
    passed.push(
      `Verified the index: its read counts match, and it finds ${plural(expectedIndex.samples.length, 'sampled read')}`,
    );
  }
  if (staged.index !== undefined && cramIndex) {
    await requireVerified(name, checkCramIndex(name, staged.index, cramIndex));
    passed.push(CRAM_INDEX_VERIFIED);
  }
  for (const line of passed) log.info(line);
}

/** Adds the first changed read and its field to `difference`, if they can be found. */
async function explain(
  difference: string,
  output: StagedOutput,
  expected: Expected,
  context: RunContext,
): Promise<string> {
  const { name, staged, format, reference } = output;
  const { replay, header, allowsCramChanges = false } = expected;
  const remedy = format === 'cram' ? '. Write BAM, which keeps every value' : '';
  if (!replay || isText(format)) return difference + remedy;
  const file = await ReadBackFile.open(name, { output: staged.output });
  const { input } = await Input.open(file, { reference, signal: context.signal, storedTagsOnly: true });
  const reader = new BatchReader(input, { order: 'none' }, context.pool);
  const first = await firstDifference(replay, reader, header, allowsCramChanges).finally(() => input.close());
  return (first ? `${difference}. The first difference: ${first}` : difference) + remedy;
}

function compareRecords(expected: Tally, found: Tally): Problem {
  if (found.records !== expected.records)
    return `it holds ${plural(found.records, 'record')}, but the inputs had ${expected.records}`;
  if (!isDeepStrictEqual(found.flags.flagstat(), expected.flags.flagstat()))
    return 'its flagstat counts differ from those of the inputs';
  if (!isDeepStrictEqual(found.fingerprint, expected.fingerprint))
    return 'the checksum of its records differs from that of the inputs';
  return undefined;
}

function compareReadGroups({ total: expected, areGroupsProved }: Expected, found: Tally, header: Header): Problem {
  if (!isDeepStrictEqual(found.readGroups, expected.readGroups))
    return 'the number of reads in one of its read groups is wrong';
  if (!areGroupsProved && !isDeepStrictEqual(found.taggedFingerprint, expected.taggedFingerprint))
    return 'some of its reads have the wrong RG or PG tag';
  return undeclaredGroup(found, header);
}
