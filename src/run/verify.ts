import { isDeepStrictEqual } from 'node:util';
import { BatchReader } from '../pipeline/read/batch-reader.js';
import { Input } from '../pipeline/read/input.js';
import { isText } from '../pipeline/write/output-format.js';
import { Tally } from '../pipeline/batch/record-tally.js';
import { MergeBamError } from '../base/support/errors.js';
import { FileSource } from '../base/io/sources/file-source.js';
import { statInput } from '../base/io/sources/open-source.js';
import { plural } from '../base/support/wording.js';
import { type Header, readGroupsOf } from '../formats/header/header-lines.js';
import type { Feed } from './feed.js';
import type { Job } from './job.js';
import { quoteBytes } from './headers/line-comparison.js';
import { NOWHERE, runPass } from './merge-pass.js';

/** Failures that say nothing about the output's contents. */
const NOT_FINDINGS = ['ABORTED', 'IO_ERROR', 'SAMTOOLS_MISSING'];

/** Reads the finished output at `path` as any input is read, and compares it with what the inputs gave. */
export async function verifyOutput(job: Job, path: string, feed: Omit<Feed, 'readers'>): Promise<void> {
  const { output } = job.options;
  const problem = await readBack(job, path, feed).then(
    ({ header, tally }) => compare(Tally.sum(feed.tallies), tally, header),
    (error: unknown) => {
      if (error instanceof MergeBamError && !NOT_FINDINGS.includes(error.code))
        return `it cannot be read back (${error.message})`;
      throw error;
    },
  );
  if (problem === undefined) return;
  const note = job.format === 'cram' ? ' CRAM does not keep every value, such as = and X in a CIGAR; BAM does.' : '';
  throw new MergeBamError(
    'VERIFY_FAILED',
    `Verification of ${output} failed: ${problem}. It was not written; keep the inputs.${note}`,
  );
}

async function readBack(
  job: Job,
  path: string,
  feed: Omit<Feed, 'readers'>,
): Promise<{ header: Header; tally: Tally }> {
  const { output, reference, signal } = job.options;
  const source = new FileSource(path, statInput(path), output);
  const { input, header } = await Input.open(source, { reference, signal, storedTagsOnly: true });
  try {
    const order = feed.inOrder ? (job.order ?? 'coordinate') : 'none';
    const treatment = { order, checksumWithout: feed.changedTags, foreignMates: isText(job.format) };
    const reader = new BatchReader(input, treatment, job.pool);
    await runPass(job, 'verify', [reader], NOWHERE);
    return { header, tally: reader.tally };
  } finally {
    await input.close();
  }
}

function compare(expected: Tally, found: Tally, header: Header): string | undefined {
  if (found.records !== expected.records) {
    return `it holds ${plural(found.records, 'record')}, and the inputs gave ${expected.records}`;
  }
  if (!isDeepStrictEqual(found.flags.flagstat(), expected.flags.flagstat()))
    return "its flagstat counts differ from the inputs'";
  if (!isDeepStrictEqual(found.checksum, expected.checksum))
    return "the checksum of its records differs from the inputs'";
  if (!isDeepStrictEqual(found.readGroups, expected.readGroups))
    return 'its read groups have other numbers of reads than they were given';
  const declared = readGroupsOf(header);
  const undeclared = [...found.readGroups.keys()].find((id) => !declared.has(id));
  if (undeclared === undefined) return undefined;
  return `reads have the RG tag ${quoteBytes(undeclared)}, which has no @RG line (--list or --mode flowcell-lane gives them one)`;
}
