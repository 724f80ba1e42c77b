import { takeBuffer } from '../../base/support/buffer-pool.js';
import { MergeBamError } from '../../base/support/errors.js';
import { SIZES } from '../../base/support/sizes.js';
import { BAI_DEPTH, binOf, WINDOW_SHIFT } from '../bam/binning.js';
import { Flag } from '../bam/record-layout.js';
import type { References } from '../header/references.js';
import { blockAt, ChunkField, ContigField, EmptyField, type IndexPiece, RunField, setOffset } from './index-encoder.js';
import { type IndexFormat, LONGEST_BAI_CONTIG } from './index-format.js';

/** Covers 2^32 bases: any position that BAM can hold, with any span. */
const CSI_DEPTH = 6;
const NO_BIN = -1;
const EMPTY_CONTIG_BYTES = 8;

class WordList {
  words = new Uint32Array(64);
  length = 0;

  /** Adds so many words, and gives the place of the first. May replace `words`. */
  extend(count: number): number {
    if (this.length + count > this.words.length) {
      const larger = new Uint32Array(Math.ceil(1.5 * (this.length + count)));
      larger.set(this.words);
      this.words = larger;
    }
    return (this.length += count) - count;
  }
}

/** Makes the draft of a BAI or CSI from records in coordinate order. `encodeIndexPiece` makes the file from that. */
export class IndexBuilder {
  private readonly draft = new WordList();
  /** About the size that `draft` has when it is encoded. */
  private encodedSize = 0;
  /** The drafts of the earlier contigs. */
  private readonly pieces: { readonly draft: Uint8Array; readonly size: number }[] = [];
  private readonly depth: number;
  private contigsDrafted = 0;
  private unplaced = 0;

  /** The current contig, and the place of its entry in the draft. */
  private reference = -1;
  private entry = 0;
  private mapped = 0;
  private unmapped = 0;
  private readonly runs = new WordList();
  private windows = 0;
  /** The place of each bin's last chunk in the draft. */
  private readonly lastChunks = new Map<number, number>();
  private openBin = NO_BIN;
  private openChunk = 0;

  constructor(
    readonly format: IndexFormat,
    private readonly references: References,
  ) {
    this.depth = format === 'bai' ? BAI_DEPTH : CSI_DEPTH;
  }

  /** The record starts `within` the block at file offset `block`, and ends where the next one starts. */
  add(reference: number, position: number, span: number, flag: number, block: number, within: number): void {
    if (reference !== this.reference) {
      this.finishContig(block, within);
      this.startContig(reference, block, within);
    }
    if (reference < 0) {
      this.unplaced++;
      return;
    }
    const start = Math.max(position, 0);
    const end = Math.max(position + span, start + 1);
    if (end > LONGEST_BAI_CONTIG && this.format === 'bai') throw this.tooFar(end);
    const bin = binOf(start, end, this.depth);
    if (bin !== this.openBin) this.startChunk(bin, block, within);
    const lastWindow = (end - 1) >>> WINDOW_SHIFT;
    if (lastWindow >= this.windows) {
      const run = this.runs.extend(RunField.Width);
      this.runs.words[run + RunField.End] = this.windows = lastWindow + 1;
      setOffset(this.runs.words, run + RunField.Offset, block, within);
    }
    if (flag & Flag.Unmapped) this.unmapped++;
    else this.mapped++;
  }

  /** Counts further records that start and end in the same windows as the last record that was added. */
  addAlike(records: number, unmapped: number): void {
    if (this.reference < 0) this.unplaced += records;
    else {
      this.mapped += records - unmapped;
      this.unmapped += unmapped;
    }
  }

  /**
   * `recordsEnd` is the file offset at which the records ended. `moved` is how many bytes they have moved since then,
   * because the header was written again.
   */
  *finish(recordsEnd: number, moved = 0): Generator<IndexPiece> {
    const { format, depth } = this;
    this.finishContig(recordsEnd, 0);
    this.draftEmptyContigs(this.references.count);
    this.endPiece();
    const pieces = this.pieces.splice(0);
    for (const [index, { draft, size }] of pieces.entries()) {
      const contigCount = index === 0 ? this.references.count : undefined;
      const unplaced = index === pieces.length - 1 ? this.unplaced : undefined;
      yield { format, depth, draft, moved, contigCount, unplaced, spare: takeBuffer(size) };
    }
  }

  private startContig(reference: number, block: number, within: number): void {
    this.reference = reference;
    if (reference < 0) return;
    this.draftEmptyContigs(reference);
    this.entry = this.draft.extend(ContigField.Width);
    setOffset(this.draft.words, this.entry + ContigField.Start, block, within);
  }

  private startChunk(bin: number, block: number, within: number): void {
    const { draft } = this;
    if (this.openBin !== NO_BIN) setOffset(draft.words, this.openChunk + ChunkField.End, block, within);
    let chunk = this.lastChunks.get(bin);
    // A reader inflates whole blocks, so a gap within one is not worth a chunk of its own.
    if (chunk === undefined || blockAt(draft.words, chunk + ChunkField.End) !== block) {
      this.lastChunks.set(bin, (chunk = draft.extend(ChunkField.Width)));
      draft.words[chunk + ChunkField.Bin] = bin;
      setOffset(draft.words, chunk + ChunkField.Start, block, within);
    }
    this.openBin = bin;
    this.openChunk = chunk;
  }

  private finishContig(block: number, within: number): void {
    if (this.reference < 0) return;
    const { draft, entry, runs, mapped, unmapped } = this;
    const firstRun = draft.extend(runs.length);
    const { words } = draft;
    const chunks = (firstRun - entry - ContigField.Width) / ChunkField.Width;
    words.set(runs.words.subarray(0, runs.length), firstRun);
    words[entry + ContigField.Chunks] = chunks;
    words[entry + ContigField.Runs] = runs.length / RunField.Width;
    setOffset(words, this.openChunk + ChunkField.End, block, within);
    setOffset(words, entry + ContigField.End, block, within);
    words.set([mapped, mapped / 2 ** 32, unmapped, unmapped / 2 ** 32], entry + ContigField.Counts);
    this.endEntry(32 * (chunks + 2) + (this.format === 'bai' ? 8 * this.windows : 0));
    this.lastChunks.clear();
    this.openBin = NO_BIN;
    runs.length = this.windows = this.mapped = this.unmapped = 0;
  }

  private draftEmptyContigs(upTo: number): void {
    while (this.contigsDrafted < upTo) {
      const room = Math.floor((SIZES.indexPieceBytes - this.encodedSize) / EMPTY_CONTIG_BYTES) + 1;
      const contigs = Math.min(upTo - this.contigsDrafted, room);
      const entry = this.draft.extend(EmptyField.Width);
      this.draft.words.set([0, contigs], entry);
      this.endEntry(EMPTY_CONTIG_BYTES * contigs, contigs);
    }
  }

  private endEntry(encodedSize: number, contigs = 1): void {
    this.contigsDrafted += contigs;
    if ((this.encodedSize += encodedSize) > SIZES.indexPieceBytes) this.endPiece();
  }

  private endPiece(): void {
    const { words, length } = this.draft;
    this.pieces.push({ draft: new Uint8Array(words.slice(0, length).buffer), size: this.encodedSize });
    this.draft.length = this.encodedSize = 0;
  }

  private tooFar(end: number): MergeBamError {
    const place = `A read on ${this.references.label(this.reference)} reaches position ${end}`;
    return new MergeBamError('LIMIT_EXCEEDED', `${place}, which is beyond the limit of a BAI index. Use --csi.`);
  }
}
