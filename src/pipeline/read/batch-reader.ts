import { plainChunk } from '../../formats/bgzf/chunk.js';
import { returnBuffer } from '../../base/support/buffer-pool.js';
import { ByteBuilder } from '../../base/support/bytes.js';
import { type ErrorCode, MergeBamError } from '../../base/support/errors.js';
import { inMebibytes, LIMITS } from '../../base/support/limits.js';
import { SIZES } from '../../base/support/sizes.js';
import { recordEnd } from '../../formats/bam/record-layout.js';
import { Char } from '../../formats/header/characters.js';
import type { References } from '../../formats/header/references.js';
import { ChunkQueue, type DecodedChunk } from './chunk-queue.js';
import { contentsOf, decodeChunk, type Decoded, type DecodePool } from './decode-chunk.js';
import { type Decoding, decodingOf, type Fault, orderingOf, type ReadSettings } from './read-settings.js';
import type { Input } from '../input/input.js';
import { type Breach, type ChunkOrder, type Neighbours, OrderCheck, type TellingPair } from './order-check.js';
import { describeNeighbours, recordError } from './read-errors.js';
import { copyToBatch, type RecordBatch } from '../batch/record-batch.js';
import { disorderFault } from './record-scan.js';
import { Tally } from '../batch/record-tally.js';

/** A SAM file under this size may have been typed, and editors drop the last newline. */
const TYPED_FILE_BYTES = 65536;
const NEWLINE = Uint8Array.of(Char.Newline);

/** Gives an input's records in batches, joining those that lie across two chunks. */
export class BatchReader {
  readonly tally = new Tally();
  bytesRead = 0;
  /** False once a record has been found out of order, where the settings tolerate that. */
  inOrder = true;
  /** For each variant of the natural order, the first pair of names that rules it out. */
  readonly breaches: Breach[] = [];
  private readonly decoding: Decoding;
  private readonly chunks: ChunkQueue;
  private readonly ready: RecordBatch[] = [];
  /** The start of a record whose end has not come yet. */
  private unfinished = new ByteBuilder();
  private sizeAtLastTry = 0;
  private lastRecord: Uint8Array | undefined;
  private scanned = 0;
  private chunkOffset = 0;
  /** Thrown once the records before it have been given out. */
  private failure: MergeBamError | undefined;
  private ended = false;

  /** A `chunkSize` above the usual one has no effect. `references` are the contigs after any renumbering. */
  constructor(
    readonly input: Input,
    readSettings: ReadSettings,
    private readonly pool: DecodePool,
    chunkSize = SIZES.chunkBytes,
    private readonly references: References = input.references,
  ) {
    this.decoding = decodingOf(input, readSettings);
    const size = Math.min(chunkSize, input.format === 'sam' ? SIZES.textChunkBytes : SIZES.chunkBytes);
    this.chunks = new ChunkQueue(input, this.decoding, pool, size);
  }

  /** The next batch, never empty, with `ahead` chunks being decoded meanwhile. Undefined at the end. */
  async next(ahead: number): Promise<RecordBatch | undefined> {
    while (this.ready.length === 0) {
      if (this.failure) throw this.failure;
      if (this.ended) return undefined;
      const next = await this.chunks.next(ahead);
      if (next) this.join(next);
      else this.finish();
    }
    return this.ready.shift();
  }

  /** Starts to read and decode the next chunk, unless that has been done. */
  prepare(): void {
    this.chunks.prepare(1);
  }

  /** Stops reading. Call this before the input is moved for another reader. */
  settle(): Promise<void> {
    for (const unused of this.ready.splice(0)) unused.buffer.release();
    return this.chunks.settle();
  }

  private join({ chunk, decoded, batch }: DecodedChunk): void {
    this.bytesRead += chunk.bytes.length;
    this.chunkOffset = chunk.fileOffset;
    if (chunk.aligned && this.unfinished.length > 0) return this.failWithinRecord();
    this.unfinished.append(decoded.head);
    const foundStart = decoded.scanned > 0 || decoded.tail.length > 0 || decoded.fault !== undefined;
    if (!foundStart) {
      batch.buffer.release();
      if (this.isWorthTrying()) this.accept(this.decodeUnfinished());
    } else if (this.finishesRecords()) {
      this.accept(decoded, batch);
    } else {
      // What the thread took for a record was part of another, so start again from the last known record.
      this.unfinished.length -= decoded.head.length;
      this.unfinished.append(contentsOf(chunk, this.input.name, new ByteBuilder()).subarray(chunk.start));
      batch.buffer.release();
      this.accept(this.decodeUnfinished());
    }
    returnBuffer(chunk.bytes);
  }

  /** Takes the unfinished bytes if they have become whole records, which confirms where the next record starts. */
  private finishesRecords(): boolean {
    if (this.unfinished.length === 0) return true;
    const seam = this.decodeUnfinished();
    const isWhole = seam.tail.length === 0 || seam.fault !== undefined;
    if (isWhole) this.accept(seam);
    return isWhole;
  }

  /** A very large record is looked at only when it is whole or its size has doubled, which keeps the work linear. */
  private isWorthTrying(): boolean {
    const { length, view } = this.unfinished;
    if (length >= 2 * this.sizeAtLastTry || length > LIMITS.lineBytes) return length > 0;
    return this.input.format === 'bam' && length >= 4 && length >= recordEnd(view, 0);
  }

  /** This is usually a single record, which is decoded here in less time than a message to another thread takes. */
  private decodeUnfinished(): Decoded {
    const chunk = plainChunk(this.unfinished.contents(), this.chunkOffset, true);
    return decodeChunk({ ...chunk, decoding: this.decoding, spare: Buffer.allocUnsafeSlow(chunk.size + 256) });
  }

  private accept(decoded: Decoded, batch = copyToBatch(decoded, this.pool.memory)): void {
    if (this.failure) return;
    const { count, edges, tail, fault } = decoded;
    const seam = edges && this.lastRecord && this.checkSeam([this.lastRecord, edges[0]], decoded);
    if (seam?.disorder) {
      this.inOrder = false;
      if (!this.decoding.toleratesDisorder) return this.fail(disorderFault(seam.disorder));
    }
    for (const telling of [...(seam?.tellingPairs ?? []), ...decoded.tellingPairs]) this.noteBreach(telling);
    this.inOrder &&= !decoded.disorder;
    this.lastRecord = edges?.[1] ?? this.lastRecord;
    if (fault) this.fail(fault);
    this.scanned += decoded.scanned;
    this.tally.addBatch(count, decoded);
    this.unfinished = new ByteBuilder(tail);
    this.unfinished.length = this.sizeAtLastTry = tail.length;
    if (this.input.format === 'sam' && tail.length > LIMITS.lineBytes) {
      this.failHere('LIMIT_EXCEEDED', `the line is longer than the limit of ${inMebibytes(LIMITS.lineBytes)}`);
    }
    if (count > 0) this.ready.push(batch);
    else batch.buffer.release();
  }

  private checkSeam(pair: Neighbours, { foundLines }: Decoded): ChunkOrder {
    return new OrderCheck(orderingOf(this.decoding, [...this.tally.foundLines, ...foundLines])).checkPair(pair);
  }

  private noteBreach({ trait, index, pair }: TellingPair): void {
    if (this.breaches.some((breach) => breach.trait === trait)) return;
    const names = describeNeighbours('queryname', pair, this.references);
    this.breaches.push({ trait, where: `${this.input.name}, ${this.placeOf(index)}: ${names}` });
  }

  private finish(): void {
    this.ended = true;
    if (this.unfinished.length > 0) this.accept(this.decodeUnfinished());
    if (this.unfinished.length === 0) return;
    if (this.input.format === 'bam') return this.failWithinRecord();
    if (!this.input.isKnownWhole && this.bytesRead >= TYPED_FILE_BYTES) {
      return this.failHere(
        'TRUNCATED',
        'the last line has no newline, so it may be truncated (--ignoreEOF accepts it)',
      );
    }
    this.input.warn(`${this.input.name}: the last line has no newline. Check that the file is not truncated.`);
    this.unfinished.append(NEWLINE);
    this.accept(this.decodeUnfinished());
  }

  private failWithinRecord(): void {
    if (!this.input.isRestricted) return this.failHere('TRUNCATED', 'the data ends within this record');
    this.failHere('INVALID_INDEX', 'the index points into the middle of a record (samtools index makes a new one)');
  }

  private failHere(code: ErrorCode, cause: string): void {
    this.fail({ code, cause, index: 0 });
  }

  private fail(fault: Fault): void {
    this.failure ??= recordError(fault, this.placeOf(fault.index), this.input, this.decoding.order, this.references);
  }

  /** Where the record stands that has this `index` in the chunk being accepted. */
  private placeOf(index: number): string {
    const { input } = this;
    if (input.isRestricted) return `in the blocks from byte ${this.chunkOffset}`;
    const number = this.scanned + index + 1;
    return input.format === 'sam' ? `line ${input.headerLines + number}` : `record ${number}`;
  }
}
