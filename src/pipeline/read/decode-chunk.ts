import { inflateBlocks } from '../../formats/bgzf/block.js';
import type { Chunk } from '../../formats/bgzf/chunk.js';
import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import { ByteBuilder, bufferOf, viewOf } from '../../base/support/bytes.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { recordEnd } from '../../formats/bam/record-layout.js';
import { References } from '../../formats/header/references.js';
import { parseSamLines } from '../../formats/sam/sam-parser.js';
import type { Decoding, Fault } from './read-settings.js';
import { type PackedRecords, packRecords, type RecordTable, Row } from '../batch/record-batch.js';
import { guessRecordStart, type Scan, scanRecords } from './record-scan.js';
import type { BatchCounts, GroupCounts, RecordChecksums } from '../batch/record-tally.js';
import { Workspace } from '../batch/workspace.js';
import { sumsOf } from './batch-sums.js';
import { chooseGroups } from '../regroup/choose-groups.js';
import { chooserOf } from '../regroup/group-rule.js';
import { editTags } from '../regroup/tag-edits.js';
import type { Runner } from '../threads/thread-pool.js';

export interface DecodeJob extends Chunk {
  readonly decoding: Decoding;
  /** Room for the batch. */
  readonly spare: Uint8Array;
}

export interface Decoded
  extends PackedRecords, BatchCounts, Pick<Scan, 'scanned' | 'edges' | 'tellingPairs' | 'inOrder' | 'fault'> {
  /** The chunk's bytes, on their way back. */
  readonly source: Uint8Array;
  /** The contents before the first record that starts in the chunk, and after the last one that ends in it. */
  readonly head: Uint8Array;
  readonly tail: Uint8Array;
}

export type DecodePool = Runner<'decode', DecodeJob, Decoded>;

const NEWLINE = 0x0a;
const NO_COUNTS = { readGroups: new Map(), replaced: 0, foundLines: [], oldGroups: [] } as const;

/** Turns a chunk into a batch: inflates, parses, checks, selects, counts and edits. Runs on any thread. */
export function decodeChunk(job: DecodeJob): Decoded {
  const { decoding } = job;
  const { samContigs, tagEdits } = decoding;
  const isSam = samContigs !== undefined;
  const edit = tagEdits !== undefined && !decoding.onlyCounts;
  const out = new ByteBuilder(job.spare);
  const borrowed: Uint8Array[] = [];
  const scratch = (): ByteBuilder => new ByteBuilder(borrowed[borrowed.push(takeBuffer(job.size)) - 1]);
  const space = Workspace.get()?.emptied() ?? scratch();

  const contents = contentsOf(job, decoding.file, isSam ? scratch() : space);
  const start = job.aligned ? job.start : findStart(contents, job.start, decoding);
  const parsed = isSam ? parseLines(contents, start, References.from(samContigs), decoding, space) : undefined;
  const records = parsed?.records ?? contents;
  const scan = scanRecords(records, parsed ? 0 : start, decoding);
  const head = contents.slice(job.start, start);
  const tail = contents.slice(parsed?.end ?? scan.end);

  const found: RecordTable = { bytes: records, rows: scan.rows, count: scan.count };
  let { count } = scan;
  let fault = scan.fault ?? parsed?.fault;
  let counts: GroupCounts & RecordChecksums = NO_COUNTS;
  try {
    const groups = chooseGroups(found, tagEdits && chooserOf(tagEdits.groups), tagEdits?.notesOldGroups);
    counts = { ...groups.counts, ...sumsOf(found, groups.outcome, decoding) };
    const end = !edit && count < scan.scanned ? closeGaps(found) : scan.end;
    if (edit) editTags(found, groups.choices, tagEdits.programs, out);
    else if (!decoding.onlyCounts) out.append(records.subarray(0, end));
    scan.rows[count * Row.Width + Row.Start] = edit ? out.length : end;
  } catch (error) {
    fault = faultOf(error);
    count = 0;
  }
  const isUnchanged = !isSam && !edit && !decoding.referenceMap && count === scan.scanned;
  const blocks = decoding.keepsBlocks && job.compressed && isUnchanged ? job.bytes : undefined;
  const packed = packRecords(out, scan.rows, count, blocks);
  for (const bytes of borrowed) returnBuffer(bytes);

  const { scanned, edges, tellingPairs, inOrder, kinds } = scan;
  return {
    ...packed,
    source: job.bytes,
    head,
    tail,
    scanned,
    edges,
    tellingPairs,
    inOrder,
    fault,
    kinds,
    respelled: parsed?.respelled ?? 0,
    ...counts,
  };
}

/** The chunk's contents up to its `end`, in `space`. */
export function contentsOf(chunk: Chunk, file: string, space: ByteBuilder): Uint8Array {
  if (chunk.compressed) inflateBlocks(chunk.bytes, space, file, chunk.fileOffset);
  else space.append(chunk.bytes);
  return space.bytes.subarray(0, chunk.end);
}

function findStart(contents: Uint8Array, start: number, decoding: Decoding): number {
  if (!decoding.samContigs) return guessRecordStart(contents, start, decoding);
  return bufferOf(contents).indexOf(NEWLINE, start) + 1 || contents.length;
}

interface ParsedLines {
  readonly records: Uint8Array;
  /** Where the last whole line ends. */
  readonly end: number;
  readonly respelled?: number;
  readonly fault?: Fault;
}

function parseLines(
  text: Uint8Array,
  start: number,
  references: References,
  decoding: Decoding,
  space: ByteBuilder,
): ParsedLines {
  const end = Math.max(start, bufferOf(text).lastIndexOf(NEWLINE) + 1);
  try {
    const respelled = parseSamLines(text.subarray(start, end), references, space, decoding.foreignMates);
    return { records: space.contents(), end, respelled };
  } catch (error) {
    return { records: space.contents(), end, fault: faultOf(error) };
  }
}

function faultOf(error: unknown): Fault {
  if (!(error instanceof RecordFault)) throw error;
  return { code: error.code, cause: error.message, index: error.index, readName: error.readName };
}

/** Moves the selected records together, and gives their end. */
function closeGaps({ bytes, rows, count }: RecordTable): number {
  const view = viewOf(bytes);
  let end = 0;
  for (let row = 0; row < count * Row.Width; row += Row.Width) {
    const start = rows[row + Row.Start];
    const size = recordEnd(view, start) - start;
    bytes.copyWithin(end, start, start + size);
    rows[row + Row.Start] = end;
    end += size;
  }
  return end;
}
