/*
 * Turns the draft of a BAI or CSI into the file's bytes. A draft has these 32-bit words for each contig:
 *
 *     number of chunks | number of window runs | start (2) | end (2) | mapped (2) | unmapped (2)
 *     for each chunk, in the order of the file: bin | start (2) | end (2)
 *     for each run of windows that have the same offset: the number of windows up to its end | offset (2)
 *
 * Consecutive contigs without reads share one entry: 0 | number of contigs.
 *
 * With thousands of long contigs that have few reads, a BAI is hundreds of times the size of its draft.
 */
import { countWhile } from '../../base/support/bisect.js';
import { ByteBuilder, bufferOf } from '../../base/support/bytes.js';
import { WINDOW_SHIFT } from '../bam/binning.js';
import { compressBlocks, EOF_MARKER } from '../bgzf/block.js';
import { INDEX_MAGIC, type IndexFormat, summaryBin, windowsOfBin } from './index-format.js';

export const enum ContigField {
  Chunks = 0,
  Runs = 1,
  Start = 2,
  End = 4,
  Counts = 6,
  Width = 10,
}

export const enum EmptyField {
  Contigs = 1,
  Width = 2,
}

export const enum ChunkField {
  Bin = 0,
  Start = 1,
  End = 3,
  Width = 5,
}

export const enum RunField {
  End = 0,
  Offset = 1,
  Width = 3,
}

/** The draft of some contigs. It is plain data, so that any thread can encode it. */
export interface IndexPiece {
  readonly format: IndexFormat;
  readonly depth: number;
  readonly draft: Uint8Array;
  /** Every offset is increased by this many bytes of the file. */
  readonly moved: number;
  /** The first piece has the number of all contigs, and the last one the number of unplaced reads. */
  readonly contigCount?: number;
  readonly unplaced?: number;
  /** Room for the result. */
  readonly spare: Uint8Array;
}

const BLOCK_BITS_IN_LOW_WORD = 2 ** 16;

/** Stores a virtual offset as two words. A bigint would be several times slower. */
export function setOffset(words: Uint32Array, at: number, block: number, within: number): void {
  words[at] = (block << 16) | within;
  words[at + 1] = block / BLOCK_BITS_IN_LOW_WORD;
}

export function blockAt(words: Uint32Array, at: number): number {
  return words[at + 1] * BLOCK_BITS_IN_LOW_WORD + (words[at] >>> 16);
}

export function encodeIndexPiece(piece: IndexPiece): { bytes: Uint8Array } {
  const { format, depth, draft, contigCount, unplaced } = piece;
  const out = new ByteBuilder(piece.spare);
  if (contigCount !== undefined) {
    out.appendText(INDEX_MAGIC[format]);
    if (format === 'csi') for (const field of [WINDOW_SHIFT, depth, 0]) out.appendUint32(field);
    out.appendUint32(contigCount);
  }
  const words = new Uint32Array(draft.buffer, draft.byteOffset, draft.length / 4);
  const encoder = new ContigEncoder(piece, words, out);
  for (let entry = 0; entry < words.length;) entry = encoder.encode(entry);
  if (unplaced !== undefined) out.appendUint64(BigInt(unplaced));
  if (format === 'bai') return { bytes: out.contents() };
  const compressed = compressBlocks(out.contents(), undefined);
  if (unplaced !== undefined) compressed.append(EOF_MARKER);
  return { bytes: compressed.contents() };
}

/** Its methods are given places among the draft's `words`. */
class ContigEncoder {
  private readonly offset = new Uint32Array(2);

  constructor(
    private readonly piece: IndexPiece,
    private readonly words: Uint32Array,
    private readonly out: ByteBuilder,
  ) {}

  /** Gives the place of the next entry. */
  encode(entry: number): number {
    const { words, out } = this;
    const isBai = this.piece.format === 'bai';
    if (words[entry + ContigField.Chunks] === 0) {
      const size = (isBai ? 8 : 4) * words[entry + EmptyField.Contigs];
      out.reserve(size);
      out.bytes.fill(0, out.length, (out.length += size));
      return entry + EmptyField.Width;
    }
    const chunks = entry + ContigField.Width;
    const runs = chunks + ChunkField.Width * words[entry + ContigField.Chunks];
    const end = runs + RunField.Width * words[entry + ContigField.Runs];
    const bins = this.chunksByBin(chunks, runs);
    out.appendUint32(bins.size + 1);
    for (const [bin, ofBin] of [...bins].sort(([a], [b]) => a - b)) {
      out.appendUint32(bin);
      if (!isBai) this.writeOffset(this.firstRunOf(bin, runs, end) + RunField.Offset);
      out.appendUint32(ofBin.length);
      for (const chunk of ofBin) this.writeRange(chunk + ChunkField.Start);
    }
    this.writeSummary(entry);
    if (isBai) this.writeWindows(runs, end);
    return end;
  }

  private chunksByBin(start: number, end: number): Map<number, number[]> {
    const bins = new Map<number, number[]>();
    for (let chunk = start; chunk < end; chunk += ChunkField.Width) {
      const bin = this.words[chunk + ChunkField.Bin];
      if (!bins.get(bin)?.push(chunk)) bins.set(bin, [chunk]);
    }
    return bins;
  }

  private firstRunOf(bin: number, runs: number, end: number): number {
    const { first } = windowsOfBin(bin, this.piece.depth);
    const endsBefore = (index: number): boolean => this.words[runs + RunField.Width * index + RunField.End] <= first;
    return runs + RunField.Width * countWhile((end - runs) / RunField.Width, endsBefore);
  }

  /** The pseudo-bin has the contig's range in the file, and its read counts in the place of a second range. */
  private writeSummary(entry: number): void {
    const { out } = this;
    out.appendUint32(summaryBin(this.piece.depth));
    if (this.piece.format === 'csi') out.appendUint64(0n);
    out.appendUint32(2);
    this.writeRange(entry + ContigField.Start);
    for (let at = ContigField.Counts; at < ContigField.Width; at++) out.appendUint32(this.words[entry + at]);
  }

  private writeWindows(runs: number, end: number): void {
    const { words, out } = this;
    const windows = words[end - RunField.Width + RunField.End];
    out.appendUint32(windows);
    out.reserve(8 * windows);
    const [bytes, first] = [bufferOf(out.bytes), out.length];
    for (let run = runs; run < end; run += RunField.Width) {
      const [start, runEnd] = [out.length, first + 8 * words[run + RunField.End]];
      this.writeOffset(run + RunField.Offset);
      if (runEnd > out.length) bytes.fill(out.bytes.subarray(start, out.length), out.length, (out.length = runEnd));
    }
  }

  private writeRange(start: number): void {
    this.writeOffset(start);
    this.writeOffset(start + 2);
  }

  private writeOffset(at: number): void {
    const { words, offset } = this;
    setOffset(offset, 0, blockAt(words, at) + this.piece.moved, words[at] & 0xffff);
    this.out.appendUint32(offset[0]);
    this.out.appendUint32(offset[1]);
  }
}
