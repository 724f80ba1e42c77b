import { countWhile } from '../../base/support/bisect.js';
import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import { ByteBuilder, type ByteString } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { printable } from '../../base/support/wording.js';
import { SIZES } from '../../base/support/sizes.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { TagKey } from '../../formats/bam/tag-layout.js';
import { appendBlock, BLOCK_CONTENT, compressBlocks } from '../../formats/bgzf/block.js';
import { deflateRecords, type Level } from '../../formats/deflate/codec.js';
import { References, type SharedReferences } from '../../formats/header/references.js';
import { printSamLines } from '../../formats/sam/sam-printer.js';
import { ContigCounts, type ContigReads } from '../batch/contig-counts.js';
import { countKinds } from '../batch/flag-counts.js';
import { startOf } from '../batch/record-batch.js';
import type { RangeResult, SharedRange } from '../merge/key-range.js';
import { type MergedRange, mergeRange } from '../merge/merged-range.js';
import { countTagValues } from '../read/split-keys.js';
import type { Runner } from '../threads/thread-pool.js';
import { IndexEntries } from './index-entries.js';

/**
 * How an output's records become its bytes. It is plain data, and is sent with every range.
 * `bare` is BAM with no blocks around it, which htslib reads. It saves both ends of a pipe a copy and a CRC.
 */
export type OutputEncoding = { readonly file: string; readonly level: Level } & (
  { readonly format: 'bam' | 'bare' } | { readonly format: 'sam' | 'sam.gz'; readonly contigs: SharedReferences }
);

export interface EncodeJob {
  readonly range: SharedRange;
  readonly encoding: OutputEncoding;
  readonly indexes: boolean;
  /** Asks for the counts of `--qc`. */
  readonly counts: boolean;
  /** They include the reads of each read group, which a single output can take from its inputs. */
  readonly countsGroups: boolean;
  /** Room for the result. */
  readonly spare: Uint8Array;
}

export interface EncodedRange extends RangeResult {
  readonly bytes: Uint8Array;
  readonly records: number;
  readonly copiedBlocks: number;
  readonly indexEntries: Int32Array | undefined;
  readonly counted: RangeCounts | undefined;
}

interface RangeCounts {
  readonly contigs: ReadonlyMap<number, ContigReads>;
  readonly kinds: readonly number[];
  readonly groups: ReadonlyMap<ByteString, number> | undefined;
}

export type EncodePool = Runner<'encode', EncodeJob, EncodedRange>;

/** Merges a range, and then compresses and indexes it, or prints it. It runs on any thread. */
export function encodeRange({ range, encoding, indexes, counts, countsGroups, spare }: EncodeJob): EncodedRange {
  const merged = mergeRange(range);
  const out = new ByteBuilder(spare);
  const entries = indexes ? new IndexEntries() : undefined;
  if ('contigs' in encoding) writeText(merged.bytes, encoding, out);
  else if (encoding.format === 'bare') out.append(merged.bytes);
  else writeBlocks(merged, encoding.level, out, entries);
  return {
    bytes: out.contents(),
    records: merged.count,
    marked: merged.marked,
    copiedBlocks: merged.copyable.length,
    indexEntries: entries?.finish(),
    counted: counts ? countsOf(merged, countsGroups) : undefined,
    undecidedRules: merged.undecidedRules,
  };
}

function countsOf(merged: MergedRange, withGroups: boolean): RangeCounts {
  const groups = withGroups ? countTagValues(merged, TagKey.ReadGroup) : undefined;
  return { contigs: ContigCounts.of(merged).reads, kinds: countKinds(merged), groups };
}

/** A new block ends where a record does, unless that record fills the block alone or goes on in a copied block. */
function writeBlocks(merged: MergedRange, level: Level, out: ByteBuilder, entries: IndexEntries | undefined): void {
  const { bytes, rows, count, copyable } = merged;
  const blockBytes = Math.min(SIZES.blockBytes, BLOCK_CONTENT);
  /** The number of the record that holds this byte. */
  const recordAt = (offset: number): number => countWhile(count, (index) => startOf(merged, index + 1) <= offset);
  for (let start = 0, first = 0, nextCopy = 0; start < bytes.length;) {
    const block = out.length;
    const next = copyable.at(nextCopy);
    const copy = next?.start === start ? next : undefined;
    const limit = copy?.end ?? next?.start ?? bytes.length;
    let end = copy ? limit : Math.min(start + blockBytes, limit);
    const last = recordAt(end);
    if (end < limit && startOf(merged, last) > start) end = startOf(merged, last);
    if (copy) out.append(copyable[nextCopy++].compressed);
    else appendBlock(out, bytes.subarray(start, end), deflateRecords(bytes, start, end, startOf(merged, first), level));
    // A record belongs to the block in which it starts.
    const from = first + Number(startOf(merged, first) < start);
    const to = last + Number(startOf(merged, last) < end);
    entries?.addBlock(rows, from, to, block, start);
    start = end;
    first = last;
  }
}

function writeText(
  records: Uint8Array,
  encoding: OutputEncoding & { contigs: SharedReferences },
  out: ByteBuilder,
): void {
  const text = encoding.format === 'sam' ? out : new ByteBuilder(takeBuffer(2 * records.length));
  try {
    printSamLines(records, References.from(encoding.contigs), text);
  } catch (error) {
    if (!(error instanceof RecordFault)) throw error;
    const place = `read ${printable(error.readName ?? '')} to ${encoding.file}`;
    throw new MergeBamError(error.code, `Cannot write ${place}: ${error.message}. Write BAM instead.`);
  }
  if (text === out) return;
  compressBlocks(text.contents(), encoding.level, out);
  returnBuffer(text.bytes);
}
