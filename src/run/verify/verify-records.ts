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
import { requireVerified, undeclaredGroup } from './verify-failure.js';
import { MD5_VERIFIED, ReadBackFile } from './read-back-file.js';
import { ExpectedIndex } from './expected-index.js';
import { checkCramIndex, CRAM_INDEX_VERIFIED } from './verify-cram-index.js';
import { checkHeader } from './verify-header.js';
import { checkIndex, loadSecondReader } from './verify-index.js';

/** A finished output that does not have its name yet. */
export interface StagedOutput {
  readonly name: string;
  readonly staged: StagedPaths;
  readonly format: OutputFormat;
  readonly reference?: string;
}

/** What the inputs gave. */
export interface Expected {
  readonly header: Header;
  readonly total: Tally;
  readonly order: Order;
  /** The tags that the run changes. */
  readonly changedTags: readonly number[];
  /** Each record's group has been proved in another way, and `total` is of the records with their old ones. */
  readonly areGroupsProved?: boolean;
}

/** Reads the output as any input is read, and compares it with what the inputs gave and with its side files. */
export async function verifyRecords(output: StagedOutput, expected: Expected, context: RunContext): Promise<void> {
  const { name, staged, format, reference } = output;
  const { log, pool, signal } = context;
  const { order, changedTags, total } = expected;
  const file = await ReadBackFile.open(name, staged);
  let expectedIndex: ExpectedIndex | undefined;
  const cramIndex = format === 'cram' && staged.index !== undefined ? new CramIndex() : undefined;

  const readBack = async (): Promise<string | undefined> => {
    const { input, header } = await Input.open(file, { reference, signal, cramIndex, storedTagsOnly: true });
    try {
      if (staged.index !== undefined && input.firstRecord !== undefined) {
        expectedIndex = new ExpectedIndex(input.firstRecord, header.references.count, total.records);
        file.onRead = expectedIndex.noteBlocks.bind(expectedIndex);
        void inBackground(loadSecondReader());
      }
      const reader = new BatchReader(
        input,
        { order, onlyCounts: true, fingerprintWithout: changedTags, foreignMates: isText(format) },
        pool,
      );
      await readThrough({ stage: 'verify', readers: [reader], sink: expectedIndex }, context);
      return (
        compare(expected, reader.tally, header) ??
        checkHeader(expected.header, header, format) ??
        (await file.checkMd5(signal))
      );
    } finally {
      await input.close();
    }
  };
  const note = format === 'cram' ? ' CRAM does not keep every value, such as = and X in a CIGAR; BAM does.' : '';
  await requireVerified(name, readBack(), note);
  const proved = [
    'Verified the output: its order, counts, checksum and read groups',
    'Verified the header, line by line',
  ];
  if (staged.md5 !== undefined) proved.push(MD5_VERIFIED);
  if (staged.index !== undefined && expectedIndex) {
    // The index's readers get the memory that the chunks had.
    dropSpareBuffers();
    await requireVerified(name, checkIndex(staged.index, expectedIndex, expected.header.references));
    proved.push(
      `Verified the index with @gmod/bam: its counts, and the way to ${plural(expectedIndex.samples.length, 'read')}`,
    );
  }
  if (staged.index !== undefined && cramIndex) {
    await requireVerified(name, checkCramIndex(name, staged.index, cramIndex));
    proved.push(CRAM_INDEX_VERIFIED);
  }
  for (const line of proved) log.info(line);
}

function compare({ total: expected, areGroupsProved }: Expected, found: Tally, header: Header): string | undefined {
  if (found.records !== expected.records)
    return `it holds ${plural(found.records, 'record')}, and the inputs gave ${expected.records}`;
  if (!isDeepStrictEqual(found.flags.flagstat(), expected.flags.flagstat()))
    return "its flagstat counts differ from the inputs'";
  if (!isDeepStrictEqual(found.fingerprint, expected.fingerprint))
    return "the checksum of its records differs from the inputs'";
  if (!isDeepStrictEqual(found.readGroups, expected.readGroups))
    return 'its read groups have other numbers of reads than they were given';
  if (!areGroupsProved && !isDeepStrictEqual(found.taggedFingerprint, expected.taggedFingerprint))
    return 'some of its reads have another RG or PG tag than they were given';
  return undeclaredGroup(found, header);
}
