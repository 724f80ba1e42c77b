import { isDeepStrictEqual } from 'node:util';
import { FileSource } from '../../base/io/sources/file-source.js';
import { statInput } from '../../base/io/sources/open-source.js';
import { plural } from '../../base/support/wording.js';
import type { Order } from '../../formats/bam/record-order.js';
import type { Header } from '../../formats/header/header-lines.js';
import type { Tally } from '../../pipeline/batch/record-tally.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import { Input } from '../../pipeline/read/input.js';
import { isText, type OutputFormat } from '../../pipeline/write/output-format.js';
import { readThrough } from '../steps/read-through.js';
import type { RunContext } from '../steps/run-context.js';
import { refuseFindings, undeclaredGroup } from './findings.js';

/** A finished output that does not have its name yet. */
export interface StagedOutput {
  readonly name: string;
  readonly stagedPath: string;
  readonly format: OutputFormat;
  readonly reference?: string;
}

/** What the inputs gave. */
export interface Expected {
  readonly total: Tally;
  readonly order: Order;
  /** The tags that the checksum leaves out. */
  readonly changedTags: readonly number[];
}

/** Reads the output as any input is read, and compares it with what the inputs gave. */
export async function verifyRecords(output: StagedOutput, expected: Expected, context: RunContext): Promise<void> {
  const check = readBack(output, expected, context).then(({ header, tally }) => compare(expected.total, tally, header));
  const note = output.format === 'cram' ? ' CRAM does not keep every value, such as = and X in a CIGAR; BAM does.' : '';
  await refuseFindings(output.name, check, note);
  context.log.info('Verified the output: its order, counts, checksum and read groups');
}

async function readBack(
  { name, stagedPath, format, reference }: StagedOutput,
  { order, changedTags }: Expected,
  context: RunContext,
): Promise<{ header: Header; tally: Tally }> {
  const source = new FileSource(stagedPath, statInput(stagedPath), name);
  const { input, header } = await Input.open(source, { reference, signal: context.signal, storedTagsOnly: true });
  try {
    const reader = new BatchReader(
      input,
      { order, checksumWithout: changedTags, foreignMates: isText(format) },
      context.pool,
    );
    await readThrough({ stage: 'verify', readers: [reader] }, context);
    return { header, tally: reader.tally };
  } finally {
    await input.close();
  }
}

function compare(expected: Tally, found: Tally, header: Header): string | undefined {
  if (found.records !== expected.records)
    return `it holds ${plural(found.records, 'record')}, and the inputs gave ${expected.records}`;
  if (!isDeepStrictEqual(found.flags.flagstat(), expected.flags.flagstat()))
    return "its flagstat counts differ from the inputs'";
  if (!isDeepStrictEqual(found.checksum, expected.checksum))
    return "the checksum of its records differs from the inputs'";
  if (!isDeepStrictEqual(found.readGroups, expected.readGroups))
    return 'its read groups have other numbers of reads than they were given';
  return undeclaredGroup(found, header);
}
