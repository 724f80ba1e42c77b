import type { ByteSink } from '../../base/io/sinks/byte-sink.js';
import { WriteGatherer } from '../../base/io/sinks/write-gatherer.js';
import { returnBuffer, takeBuffer } from '../../base/support/buffer-pool.js';
import type { ByteString } from '../../base/support/bytes.js';
import { SIZES } from '../../base/support/sizes.js';
import { compressBlocks, EOF_MARKER } from '../../formats/bgzf/block.js';
import { encodeBamHeader, encodeSamHeader } from '../../formats/header/header-encoding.js';
import type { Header } from '../../formats/header/header-lines.js';
import type { IndexBuilder } from '../../formats/indexes/index-builder.js';
import { ContigCounts } from '../batch/contig-counts.js';
import type { KeyRange, RangeSink } from '../merge/key-range.js';
import { ResultQueue } from '../threads/result-queue.js';
import type { EncodedRange, EncodePool, OutputEncoding } from './encode-range.js';
import { addEntries } from './index-entries.js';
import { FlagCounts } from '../batch/flag-counts.js';

/** Compressing a byte takes about as long as decoding this many. */
const COMPRESSION_COST = 3;

/** What writers share that work side by side, with the same settings. */
export interface WriterGroup {
  /** It limits the work that they have under way together. */
  readonly queue: ResultQueue;
  readonly encodedHeaders: WeakMap<Header, Uint8Array>;
}

export interface WriterSettings extends Pick<OutputEncoding, 'format' | 'level'> {
  readonly index?: IndexBuilder;
  /** Asks for `contigs` and `flags`, and in a group also for `readGroups`. */
  readonly counts?: boolean;
  readonly group?: WriterGroup;
}

/** Writes a header and ranges of records as BAM or SAM. The pool encodes the ranges, and this keeps their order. */
export class RangeWriter implements RangeSink {
  /** The bytes that the sink has been given so far. */
  offset = 0;
  records = 0;
  copiedBlocks = 0;
  /** Removing it stops the indexing. */
  index: IndexBuilder | undefined;
  readonly contigs = new ContigCounts();
  readonly flags = new FlagCounts();
  /** The number of reads for each value of the RG tag. */
  readonly readGroups = new Map<ByteString, number>();
  readonly rangeBytes: number;
  /** The size of the header in the sink. The records start a new block after it. */
  readonly headerBytes: number;
  private readonly encoding: OutputEncoding;
  private readonly hasBlocks: boolean;
  private readonly queue: ResultQueue;
  /** Writers that work side by side have none, since there may be thousands of them. */
  private readonly gatherer: WriteGatherer | undefined;
  /** The recent size of encoded records, divided by the size of plain ones. */
  private growth: number;

  constructor(
    private readonly sink: ByteSink,
    header: Header,
    private readonly settings: WriterSettings,
    private readonly pool: EncodePool,
  ) {
    const { format, level, group } = settings;
    const isText = format === 'sam' || format === 'sam.gz';
    this.encoding = {
      file: sink.name,
      level,
      ...(isText ? { format, contigs: header.references.shared } : { format }),
    };
    this.hasBlocks = format === 'bam' || format === 'sam.gz';
    this.index = settings.index;
    this.growth = this.hasBlocks && level !== 0 ? 0.5 : 1.3;
    // Text takes more room than its records, and whole ranges of it would take two threads past 150 MB.
    this.rangeBytes = isText ? Math.floor(0.75 * SIZES.rangeBytes) : SIZES.rangeBytes;
    this.queue = group?.queue ?? new ResultQueue(pool.size);
    this.gatherer = this.hasBlocks && !group ? new WriteGatherer(sink) : undefined;
    const start = group?.encodedHeaders.get(header) ?? this.encodeHeader(header);
    group?.encodedHeaders.set(header, start);
    this.offset = this.headerBytes = start.length;
    this.queue.add(Promise.resolve(start), (bytes) => sink.write(bytes));
  }

  get isFull(): boolean {
    return this.queue.isFull;
  }

  encodeHeader(header: Header): Uint8Array {
    const { level, file } = this.encoding;
    const plain = 'contigs' in this.encoding ? encodeSamHeader(header, file) : encodeBamHeader(header);
    return this.hasBlocks ? compressBlocks(plain, level).contents() : plain;
  }

  take(range: KeyRange): void {
    this.queue.add(this.encode(range), ({ bytes, records, copiedBlocks, indexEntries, counted }) => {
      if (this.index && indexEntries) addEntries(this.index, indexEntries, this.offset);
      if (counted) this.contigs.addAll(counted.contigs);
      if (counted) this.flags.addKinds(counted.kinds);
      for (const [id, reads] of counted?.groups ?? []) this.readGroups.set(id, (this.readGroups.get(id) ?? 0) + reads);
      this.records += records;
      this.copiedBlocks += copiedBlocks;
      this.growth = bytes.length / range.bytes + 0.05;
      return this.write(bytes, this.gatherer ?? this.sink);
    });
  }

  drain(): Promise<void> {
    return this.queue.drain();
  }

  /** Only a run that has succeeded writes the EOF marker, so the next program in a pipe notices one that has failed. */
  async finish(beforeClosing?: () => Promise<void>): Promise<void> {
    await this.queue.finish();
    await this.gatherer?.flush();
    if (this.hasBlocks) await this.sink.write(EOF_MARKER);
    await beforeClosing?.();
    await this.sink.finish();
  }

  private encode(range: KeyRange): Promise<EncodedRange> {
    const { encoding } = this;
    const { counts = false, group } = this.settings;
    const job = { encoding, indexes: this.index !== undefined, counts, countsGroups: group !== undefined };
    const cost = range.bytes * (encoding.level === 0 ? 0.5 : encoding.format === 'sam' ? 1 : COMPRESSION_COST);
    return range.process((shared) =>
      this.pool.run('encode', { ...job, range: shared, spare: takeBuffer(Math.ceil(range.bytes * this.growth)) }, cost),
    );
  }

  private async write(bytes: Uint8Array, to: Pick<ByteSink, 'write'>): Promise<void> {
    this.offset += bytes.length;
    await to.write(bytes);
    returnBuffer(bytes);
  }
}
