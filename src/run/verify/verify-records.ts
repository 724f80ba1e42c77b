import { isDeepStrictEqual } from 'node:util';
import { inBackground } from '../../base/support/abort.js';
import { dropSpareBuffers } from '../../base/support/buffer-pool.js';
import { plural } from '../../base/support/wording.js';
import type { Order } from '../../formats/bam/record-order.js';
import { CramIndex } from '../../formats/cram/cram-index.js';
import { type Header, lineType, withField } from '../../formats/header/header-lines.js';
import { Tally } from '../../pipeline/batch/record-tally.js';
import { BatchReader } from '../../pipeline/read/batch-reader.js';
import type { HeaderCache } from '../../pipeline/input/header-reader.js';
import { Input } from '../../pipeline/input/input.js';
import type { StagedPaths } from '../../pipeline/write/output-files.js';
import { isText, type OutputFormat } from '../../pipeline/write/output-format.js';
import type { OutputTarget } from '../results/outcome.js';
import { readThrough } from '../steps/read-through.js';
import type { RunContext } from '../steps/run-context.js';
import { type Problem, requireVerified, undeclaredGroup } from './verify-failure.js';
import { MD5_VERIFIED, ReadBackFile } from './read-back-file.js';
import { ExpectedIndex } from './expected-index.js';
import { firstDifference, type Replay } from './first-difference.js';
import { checkCramIndex, CRAM_INDEX_VERIFIED } from './verify-cram-index.js';
import { checkIndex, loadIndependentReader } from './verify-index.js';
import { addLibraries } from '../../formats/order/ordering.js';
import type { ByteString } from '../../base/support/bytes.js';
import { quoteBytes } from '../headers/line-comparison.js';
import type { Checksum } from '../../formats/bam/content-checksum.js';

/** A finished output that is still in its temporary file. */
export interface StagedOutput extends Pick<OutputTarget, 'makeHeader' | 'share'> {
  readonly name: string;
  readonly staged: StagedPaths;
  readonly format: OutputFormat;
  readonly reference?: string;
  /** The number of records that it was given. */
  readonly records: number;
}

/** What the outputs must contain together, as counted while the inputs were read. */
export interface Expected {
  /** What messages call them. */
  readonly name: string;
  readonly total: Tally;
  readonly order: Order;
  /** The tags that the run changes. */
  readonly changedTags: readonly number[];
  /** If the run marks duplicates: the sum of the records that must have the flag. `total` has them without it. */
  readonly duplicateChecksum?: Checksum;
  /** The caller has checked each record's read group, and `total` describes the records with their old ones. */
  readonly areGroupsProved?: boolean;
  readonly allowsCramChanges?: boolean;
  /** It is used only after a failure, to find the read that has changed. A pipe cannot be replayed. */
  readonly replay?: Replay;
}

/** What reading one output back has shown. */
interface ReadBack {
  readonly tally: Tally;
  /** In its header, its index or its MD5 file. */
  readonly problem: Problem;
  /** The number of reads that were looked up through a BAI or CSI. */
  readonly sampledReads: number;
}

/** Reads the outputs as any input is read, and compares them with the inputs' totals, their indexes and MD5 files. */
export async function verifyRecords(
  outputs: readonly StagedOutput[],
  expected: Expected,
  context: RunContext,
): Promise<void> {
  // The buffers that are left from writing have the wrong sizes for reading.
  dropSpareBuffers();
  const found: ReadBack[] = [];
  const headerCache = outputs.length > 1 ? {} : undefined;
  for (const output of outputs) {
    await requireVerified(
      output.name,
      readBack(output, expected, context, headerCache).then((each) => void found.push(each)),
    );
  }
  const total = Tally.sum(found.map(({ tally }) => tally));
  const difference = compareRecords(expected.total, total) ?? compareDuplicates(expected, total);
  const explained = difference && outputs.length === 1 ? explain(difference, outputs[0], expected, context) : undefined;
  await requireVerified(expected.name, explained ?? Promise.resolve(difference ?? compareReadGroups(expected, total)));
  for (const [index, { problem }] of found.entries())
    await requireVerified(outputs[index].name, Promise.resolve(problem));
  const sampledReads = found.reduce((sum, each) => sum + each.sampledReads, 0);
  for (const line of verifiedLines(outputs, expected, sampledReads)) context.log.info(line);
}

async function readBack(
  output: StagedOutput,
  { order, changedTags, duplicateChecksum }: Expected,
  context: RunContext,
  headerCache: HeaderCache | undefined,
): Promise<ReadBack> {
  const { name, staged, format, reference, share } = output;
  const intended = output.makeHeader();
  const { pool, signal } = context;
  const file = await ReadBackFile.open(name, staged);
  const libraries = order === 'template-coordinate' ? addLibraries(new Map(), intended.lines) : undefined;
  const cramIndex = format === 'cram' && staged.index !== undefined ? new CramIndex() : undefined;
  const { input, header } = await Input.open(file, { reference, signal, cramIndex, headerCache, storedTagsOnly: true });
  const settings = {
    order,
    libraries,
    share,
    onlyCounts: true,
    fingerprintWithout: changedTags,
    clearsMarks: duplicateChecksum !== undefined,
    foreignMates: isText(format),
  };
  const reader = new BatchReader(input, settings, pool);
  const { tally } = reader;
  let expectedIndex: ExpectedIndex | undefined;
  let problem: Problem;
  try {
    if (staged.index !== undefined && input.firstRecord !== undefined) {
      expectedIndex = new ExpectedIndex(input.firstRecord, header.references.count, output.records);
      file.onRead = expectedIndex.noteBlocks.bind(expectedIndex);
      void inBackground(loadIndependentReader());
    }
    await readThrough(
      { stage: 'verify', readers: [reader], onBatch: (batch) => expectedIndex?.noteRecords(batch) },
      context,
    );
    problem = undeclaredGroup(tally, header) ?? checkHeader(intended, header, format) ?? (await file.checkMd5(signal));
  } finally {
    await input.close();
  }
  if (staged.index !== undefined && expectedIndex) {
    // Free the chunk buffers, so that loading the index does not raise the peak memory.
    dropSpareBuffers();
    problem ??= await checkIndex(staged.index, expectedIndex, intended.references);
  }
  if (staged.index !== undefined && cramIndex) problem ??= await checkCramIndex(name, staged.index, cramIndex);
  return { tally, problem, sampledReads: expectedIndex?.samples.length ?? 0 };
}

function verifiedLines(
  outputs: readonly StagedOutput[],
  { allowsCramChanges, duplicateChecksum }: Expected,
  sampledReads: number,
): string[] {
  const { staged, format, share } = outputs.at(0) ?? {};
  const records =
    outputs.length === 1
      ? 'Verified the output: it is in order, and its read counts, checksum and read groups match the inputs'
      : `Verified the ${outputs.length} outputs: each is in order and has only its own ${share ? 'reads' : 'read groups'}, and together they hold every input read exactly once`;
  const index =
    format === 'cram'
      ? CRAM_INDEX_VERIFIED
      : `Verified the index: its read counts match, and it finds ${plural(sampledReads, 'sampled read')}`;
  return [
    records + (allowsCramChanges ? ', apart from the changes that --allowCramChanges allows' : ''),
    ...(duplicateChecksum
      ? ['Verified the duplicate flags: they are on the reads that were chosen, and on no others']
      : []),
    'Verified the header, line by line',
    ...(staged?.md5 === undefined ? [] : [MD5_VERIFIED]),
    ...(staged?.index === undefined ? [] : [index]),
  ];
}

/** Adds the first changed read and its field to `difference`, if they can be found. */
async function explain(
  difference: string,
  output: StagedOutput,
  expected: Expected,
  context: RunContext,
): Promise<string> {
  const { name, staged, format, reference } = output;
  const { replay, allowsCramChanges = false } = expected;
  const remedy = format === 'cram' ? '. Write BAM, which keeps every value' : '';
  if (isText(format)) return difference;
  if (!replay) return `${difference}. To see which read has changed, give the input as a file and not a pipe${remedy}`;
  const file = await ReadBackFile.open(name, { output: staged.output });
  const { input } = await Input.open(file, { reference, signal: context.signal, storedTagsOnly: true });
  const reader = new BatchReader(input, { order: 'none' }, context.pool);
  const first = await firstDifference(replay, reader, output.makeHeader(), allowsCramChanges).finally(() =>
    input.close(),
  );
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

function compareDuplicates({ duplicateChecksum }: Expected, found: Tally): Problem {
  if (!duplicateChecksum || isDeepStrictEqual(found.duplicateChecksum, duplicateChecksum)) return undefined;
  return 'the reads that are marked as duplicates are not those that were chosen';
}

function compareReadGroups({ total: expected, areGroupsProved }: Expected, found: Tally): Problem {
  if (!isDeepStrictEqual(found.readGroups, expected.readGroups))
    return 'the number of reads in one of its read groups is wrong';
  if (!areGroupsProved && !isDeepStrictEqual(found.taggedFingerprint, expected.taggedFingerprint))
    return 'some of its reads have the wrong RG or PG tag';
  return undefined;
}

/** Describes the first difference between the intended header and the one that was read back. */
function checkHeader(intended: Header, found: Header, format: OutputFormat): Problem {
  const [ours, theirs] = [intended, found].map((header) => comparableLines(header, intended, format));
  let at = 0;
  while (at < ours.length && ours[at] === theirs[at]) at++;
  if (at < ours.length) return `its header lacks the line ${quoteBytes(ours[at])}, or has it in another place`;
  if (at < theirs.length) return `its header has the line ${quoteBytes(theirs[at])}, which should not be there`;
  return undefined;
}

/** The binary list of contigs needs no comparison: reading a header already checks it against the @SQ lines. */
function comparableLines({ lines }: Header, intended: Header, format: OutputFormat): ByteString[] {
  // SAM text cannot hold a carriage return at the end of a line.
  const plain = lines.map((line) => (line.endsWith('\r') ? line.slice(0, -1) : line));
  if (format !== 'cram' && !intended.impliedSequences) return plain;
  // Here the @SQ lines have no fixed place among the others. samtools puts @HD first, and adds M5 and UR.
  const sequences = plain.filter((line) => lineType(line) === 'SQ');
  return plain
    .filter((line) => lineType(line) === 'HD')
    .concat(sequences.map((line) => withField(withField(line, 'M5', undefined), 'UR', undefined)))
    .concat(plain.filter((line) => !['HD', 'SQ'].includes(lineType(line))));
}
