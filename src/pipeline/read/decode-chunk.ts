import { inflateBlocks } from '../../formats/bgzf/block.js';
import type { Chunk } from '../../formats/bgzf/chunk.js';
import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import { ByteBuilder, bufferOf, viewOf } from '../../base/support/bytes.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { recordEnd } from '../../formats/bam/record-layout.js';
import { Char } from '../../formats/header/characters.js';
import { References } from '../../formats/header/references.js';
import { parseSamLines } from '../../formats/sam/sam-parser.js';
import type { Decoding, Fault } from './read-settings.js';
import { type PackedRecords, packRecords, type RecordTable, Row, startOf } from '../batch/record-batch.js';
import { guessRecordStart, type Scan, scanRecords } from './record-scan.js';
import { countKinds } from '../batch/flag-counts.js';
import type { BatchCounts } from '../batch/record-tally.js';
import { hasTag, Workspace } from '../batch/workspace.js';
import { barcodesOf, indexBarcodeOf } from './barcode-sample.js';
import { unchangedBlocks } from './unchanged-blocks.js';
import { sumsOf } from './batch-sums.js';
import { chooseGroups } from '../regroup/choose-groups.js';
import { chooserOf } from '../regroup/group-rule.js';
import { selectByGroup } from '../regroup/select-groups.js';
import { editTags } from '../regroup/tag-edits.js';
import type { Runner } from '../threads/thread-pool.js';
import { checkTags, type TagFindings } from './tag-checks.js';
import { TagKey } from '../../formats/bam/tag-layout.js';
import type { TagEdits } from '../regroup/tag-edits.js';
import { KEPT } from '../regroup/kept-groups.js';
import { clearDuplicateFlags } from '../summaries/duplicate-flags.js';
import { summarise } from '../summaries/summaries.js';
import { textTagsChangedBy } from '../regroup/text-edits.js';
import { lostNamesIn } from './lost-names.js';
import { countMarks, type GroupSurvey, type RecordGroups, sampleIndexBarcodes } from '../batch/group-survey.js';

export interface DecodeJob extends Chunk {
  readonly decoding: Decoding;
  /** Room for the batch. */
  readonly spare: Uint8Array;
}

export interface Decoded
  extends PackedRecords, BatchCounts, Pick<Scan, 'scanned' | 'edges' | 'tellingPairs' | 'disorder' | 'fault'> {
  /** The chunk's bytes, on their way back. */
  readonly source: Uint8Array;
  /** The contents before the first record that starts in the chunk, and after the last one that ends in it. */
  readonly head: Uint8Array;
  readonly tail: Uint8Array;
}

export type DecodePool = Runner<'decode', DecodeJob, Decoded>;

const NO_COUNTS = { readGroups: new Map(), replaced: 0, foundLines: [], oldGroups: [], kinds: [] } as const;

/** Turns a chunk into a batch: inflates, parses, checks, selects, counts and edits. Runs on any thread. */
export function decodeChunk(job: DecodeJob): Decoded {
  const { decoding } = job;
  const { samContigs } = decoding;
  const isSam = samContigs !== undefined;
  const out = new ByteBuilder(job.spare);
  const borrowed: Uint8Array[] = [];
  const scratch = (): ByteBuilder => new ByteBuilder(borrowed[borrowed.push(takeBuffer(job.size)) - 1]);
  const space = Workspace.get()?.emptied() ?? scratch();

  const isPlainText = isSam && !job.compressed;
  const contents = isPlainText ? job.bytes : contentsOf(job, decoding.file, isSam ? scratch() : space);
  const start = job.aligned ? job.start : findStart(contents, job.start, decoding);
  const parsed = isSam ? parseLines(contents, start, References.from(samContigs), decoding, space) : undefined;
  const records = parsed?.records ?? contents;
  const scan = scanRecords(records, parsed ? 0 : start, decoding);
  const head = contents.slice(job.start, start);
  const tail = contents.slice(parsed?.end ?? scan.end);

  const isAsStored = job.compressed && !isSam && !decoding.referenceMap;
  const blocks = decoding.keepsBlocks && isAsStored ? job.bytes : undefined;
  let fault = scan.fault ?? parsed?.fault;
  let taken: Taken = { count: 0, counts: NO_COUNTS };
  try {
    taken = takeRecords(records, scan, blocks, job, out);
  } catch (error) {
    fault = faultOf(error);
  }
  const written = { bytes: out.contents(), rows: scan.rows, count: taken.count };
  const lostNames = decoding.lostNames && lostNamesIn(written, decoding.lostNames);
  const packed = packRecords(out, scan.rows, taken.count, taken.blocks);
  for (const bytes of borrowed) returnBuffer(bytes);

  const { scanned, edges, tellingPairs, disorder } = { ...scan, ...taken.tags };
  return {
    ...packed,
    groupIds: taken.groupIds,
    source: job.bytes,
    head,
    tail,
    scanned,
    edges,
    tellingPairs,
    disorder,
    fault: taken.tags?.fault ?? fault,
    lostNames,
    respelled: parsed?.respelled ?? 0,
    ...taken.counts,
  };
}

interface Taken extends Pick<PackedRecords, 'count' | 'blocks' | 'groupIds'> {
  readonly counts: Omit<BatchCounts, 'respelled'>;
  readonly tags?: TagFindings;
}

/** Selects and counts the scanned records, and appends them to `out` with their tags edited. */
function takeRecords(
  bytes: Uint8Array,
  scan: Scan,
  storedBlocks: Uint8Array | undefined,
  job: DecodeJob,
  out: ByteBuilder,
): Taken {
  const { decoding } = job;
  const { groupSelection, barcodeSampleBytes = 0 } = decoding;
  const { rows } = scan;
  const { batch, newGroups, outcome, ...selected } = selectByGroup(
    { bytes, rows, count: scan.count },
    (each) =>
      chooseGroups(each, decoding.tagEdits && chooserOf(decoding.tagEdits.groups), decoding.tagEdits?.notesOldGroups),
    groupSelection,
  );
  const { count } = batch;
  const duplicateChecksum = decoding.clearsMarks ? clearDuplicateFlags(batch) : undefined;
  const blocks = duplicateChecksum ? undefined : storedBlocks;
  const tagEdits = editsOfBatch(batch, decoding);
  const counts = {
    ...selected.counts,
    ...sumsOf(batch, outcome, { ...decoding, tagEdits }),
    duplicateChecksum,
    kinds: countKinds(batch),
    leftOut: scan.count - count,
    leftOutGroups: selected.leftOutGroups,
    survey: decoding.surveys && surveyOf(batch, outcome, decoding),
    foundTags: decoding.soughtTags?.filter((key) => hasTag(batch, key)),
    barcodes: job.fileOffset < barcodeSampleBytes ? barcodesOf(batch) : undefined,
  };
  if (decoding.summaries) {
    summarise(withEditedUmis(batch, decoding), outcome.ofRecord, decoding.summaries, out);
    return { count, counts, groupIds: outcome.ids };
  }
  if (!tagEdits || decoding.onlyCounts) {
    const end = count < scan.scanned ? closeGaps(batch) : scan.end;
    if (!decoding.onlyCounts) out.append(bytes.subarray(0, end));
    rows[count * Row.Width + Row.Start] = end;
    // A pass that edits nothing cannot check the edited tags, so it leaves that to the pass that writes.
    const tags = tagEdits ? undefined : checkTags(batch, outcome, counts.foundLines, decoding);
    return { count, counts, tags, blocks: count === scan.scanned ? blocks : undefined };
  }
  // A new RG tag changes every block. Other edits may leave some whole, and editing overwrites the records' starts.
  const mayKeepBlocks = blocks !== undefined && newGroups === undefined;
  const original = mayKeepBlocks ? { blocks, bytes, starts: startsOf(batch) } : undefined;
  editTags(batch, newGroups, tagEdits, out);
  rows[count * Row.Width + Row.Start] = out.length;
  const edited = { bytes: out.contents(), rows, count };
  const tags = checkTags(edited, outcome, counts.foundLines, decoding);
  return { count, counts, tags, blocks: original && unchangedBlocks(original, edited) };
}

function surveyOf(batch: RecordTable, groups: RecordGroups, { surveys }: Decoding): GroupSurvey {
  const marks = countMarks(groups, batch.count, batch.rows.subarray(Row.Flag), Row.Width);
  if (surveys === 'marks') return { marks };
  const view = viewOf(batch.bytes);
  return { marks, indexBarcodes: sampleIndexBarcodes(groups, batch.count, (at) => indexBarcodeOf(batch, view, at)) };
}

/** Few files have DT tags, and only the batches that have one need the slower path of edits. */
function editsOfBatch(batch: RecordTable, { tagEdits, clearsMarks, onlyCounts }: Decoding): TagEdits | undefined {
  if (!clearsMarks || onlyCounts || !hasTag(batch, TagKey.DuplicateType)) return tagEdits;
  return { groups: KEPT, ...tagEdits, removedTags: [...(tagEdits?.removedTags ?? []), TagKey.DuplicateType] };
}

/** The UMIs that count are those of the output, such as cell barcodes with their new suffix. */
function withEditedUmis(batch: RecordTable, { tagEdits, summaries }: Decoding): RecordTable {
  if (!tagEdits || !textTagsChangedBy(tagEdits).some((key) => key === summaries?.umiTag)) return batch;
  const edited = new ByteBuilder();
  editTags(batch, undefined, tagEdits, edited);
  return { ...batch, bytes: edited.contents() };
}

function startsOf(table: RecordTable): Int32Array {
  return Int32Array.from({ length: table.count }, (_, index) => startOf(table, index));
}

/** The chunk's contents up to its `end`, in `space`. */
export function contentsOf(chunk: Chunk, file: string, space: ByteBuilder): Uint8Array {
  if (chunk.compressed) inflateBlocks(chunk.bytes, space, file, chunk.fileOffset);
  else space.append(chunk.bytes);
  return space.bytes.subarray(0, chunk.end);
}

function findStart(contents: Uint8Array, start: number, decoding: Decoding): number {
  if (!decoding.samContigs) return guessRecordStart(contents, start, decoding);
  return bufferOf(contents).indexOf(Char.Newline, start) + 1 || contents.length;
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
  const end = Math.max(start, bufferOf(text).lastIndexOf(Char.Newline) + 1);
  try {
    const respelled = parseSamLines(text.subarray(start, end), references, space, decoding.foreignMates);
    return { records: space.contents(), end, respelled };
  } catch (error) {
    return { records: space.contents(), end, fault: faultOf(error) };
  }
}

function faultOf(error: unknown): Fault {
  if (!(error instanceof RecordFault)) throw error;
  return { code: error.code, cause: error.message, index: error.index, readName: error.readName, remedy: error.remedy };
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
