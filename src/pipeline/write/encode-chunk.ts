import { appendBlock, compressBlocks } from '../../formats/bgzf/block.js';
import { deflateRecords, type Level } from '../../formats/deflate/codec.js';
import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import { ByteBuilder } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { printable } from '../../base/support/wording.js';
import { RecordFault } from '../../formats/bam/record-fault.js';
import { References, type SharedReferences } from '../../formats/header/references.js';
import { printSamLines } from '../../formats/sam/sam-printer.js';
import type { Runner } from '../threads/thread-pool.js';
import { joinPieces, type Pieces } from './chunk-pieces.js';

/** How an output's records become its bytes. Plain data, sent with every chunk. */
export type Encoding = { readonly file: string; readonly level: Level } & (
  { readonly format: 'bam' } | { readonly format: 'sam' | 'sam.gz'; readonly contigs: SharedReferences }
);

export interface EncodeJob extends Pieces {
  readonly encoding: Encoding;
  /** For each block: where it starts in the joined pieces, then the start of a record, as `deflateRecords` takes it. */
  readonly blocks: readonly number[];
  /** Room for the result. */
  readonly spare: Uint8Array;
}

export interface Encoded {
  readonly bytes: Uint8Array;
  /** The job's pieces, on their way back. */
  readonly pieces: Uint8Array;
}

export type EncodePool = Runner<'encode', EncodeJob, Encoded>;

/** Compresses or prints a chunk of records. Runs on any thread. */
export function encodeChunk(job: EncodeJob): Encoded {
  const { encoding, pieces, blocks, spare } = job;
  const records = joinPieces(job);
  const out = new ByteBuilder(spare);
  if (encoding.format === 'bam') {
    for (let at = 0; at < blocks.length; at += 2) {
      const [start, record, end = records.length] = blocks.slice(at, at + 3);
      appendBlock(out, records.subarray(start, end), deflateRecords(records, start, end, record, encoding.level));
    }
  } else if (encoding.format === 'sam') {
    print(records, encoding, out);
  } else {
    const text = new ByteBuilder(takeBuffer(2 * records.length));
    print(records, encoding, text);
    compressBlocks(text.contents(), encoding.level, out);
    returnBuffer(text.bytes);
  }
  return { bytes: out.contents(), pieces };
}

function print(
  records: Uint8Array,
  { file, contigs }: { file: string; contigs: SharedReferences },
  out: ByteBuilder,
): void {
  try {
    printSamLines(records, References.from(contigs), out);
  } catch (error) {
    if (!(error instanceof RecordFault)) throw error;
    const read = printable(error.readName ?? '');
    throw new MergeBamError(error.code, `Cannot write read ${read} to ${file}: ${error.message}. Write BAM instead.`);
  }
}
