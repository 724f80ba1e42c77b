import { BlockReader } from '../../formats/bgzf/block-reader.js';
import { BlockSize, blockSizeAt } from '../../formats/bgzf/block.js';
import { type ChunkReader, PlainReader } from '../../formats/bgzf/chunk.js';
import { blockOf, type FileRange, type VirtualOffset } from '../../formats/bgzf/virtual-offset.js';
import { type ByteSource, peek } from '../../base/io/sources/byte-source.js';
import { viewOf } from '../../base/support/bytes.js';
import { MergeBamError } from '../../base/support/errors.js';
import { FileSource } from '../../base/io/sources/file-source.js';
import { gunzip } from '../../base/io/sources/gunzip.js';
import { declaredOrderOf, type Header } from '../../formats/header/header-lines.js';
import type { References } from '../../formats/header/references.js';
import type { CramReading } from '../../formats/cram/cram-decoder.js';
import { cramVersionOf } from '../../formats/cram/signature.js';
import type { CramChunks } from './cram-chunks.js';
import { type HeaderOptions, readHeader } from './header-reader.js';

export type InputOptions = CramReading & HeaderOptions;

/** The header is separate from the input, so that its text can be freed while the input is read. */
export interface Opened {
  readonly input: Input;
  readonly header: Header;
}

/** Enough to see a BGZF header with other extra fields before its size. */
const SNIFFED_BYTES = 512;

/** An open SAM, BAM or CRAM input, placed at its first record. */
export class Input {
  readonly name: string;
  /** It may be replaced by an equal list, so that many inputs share one. */
  references: References;
  readonly headerLines: number;
  /** The order that its @HD line states. */
  readonly declaredOrder: string | undefined;
  /** True if its compression format shows that it is not truncated, or if the user gave `--ignoreEOF`. */
  readonly isKnownWhole: boolean;
  /** Where its records start, if it is a BAM file that an index can serve. */
  readonly firstRecord: VirtualOffset | undefined;
  /** How many bytes its chunks will have, where that is known. */
  expectedBytes: number | undefined;
  isRestricted = false;
  /** Set for a CRAM input. Its `format` is `bam`, because samtools decodes it. */
  readonly cram: CramChunks | undefined;
  readonly warn: (message: string) => void;

  private constructor(
    private readonly source: ByteSource,
    readonly chunks: Pick<ChunkReader, 'nextChunk'>,
    readonly format: 'bam' | 'sam',
    header: Header,
    isCompressed: boolean,
    options: InputOptions,
    cram?: CramChunks,
  ) {
    this.cram = cram;
    this.name = source.name;
    this.references = header.references;
    this.headerLines = header.lines.length;
    this.declaredOrder = declaredOrderOf(header);
    this.isKnownWhole = isCompressed || options.ignoreEOF === true;
    this.warn = options.warn ?? ((): void => undefined);
    const { file } = this;
    if (!file) return;
    this.expectedBytes = file.size - file.position;
    if (format === 'bam' && chunks instanceof BlockReader) this.firstRecord = chunks.offset;
  }

  /** The input owns `raw`, and closes it. */
  static async open(raw: ByteSource, options: InputOptions): Promise<Opened> {
    let source = raw;
    try {
      const start = await peek(source, SNIFFED_BYTES);
      if (cramVersionOf(start) !== undefined) {
        const { chunks, header } = await (await import('./cram-chunks.js')).CramChunks.open(source, options);
        return { input: new Input(source, chunks, 'bam', header, true, options, chunks), header };
      }
      const isGzip = start[0] === 0x1f && start[1] === 0x8b;
      const isBgzf = isGzip && blockSizeAt(viewOf(start), 0) !== BlockSize.NotBgzf;
      if (isGzip && !isBgzf) source = gunzip(source);
      const chunks = isBgzf ? await BlockReader.open(source, options.ignoreEOF ?? false) : new PlainReader(source);
      const { format, header } = await readHeader(source.name, chunks, options);
      return { input: new Input(source, chunks, format, header, isGzip, options), header };
    } catch (error) {
      await source.close();
      throw error;
    }
  }

  get isCram(): boolean {
    return this.cram !== undefined;
  }

  /** Its source, if that is a regular SAM or BAM file. */
  get file(): FileSource | undefined {
    return this.source instanceof FileSource && !this.cram ? this.source : undefined;
  }

  /** Its source, if that is a BAM or CRAM file that can be read through an index. */
  get indexableFile(): FileSource | undefined {
    return this.firstRecord === undefined ? this.cram?.decoder.file : this.file;
  }

  /** From here on, reads only these ranges. For an input that has a `firstRecord`. */
  restrictTo(ranges: readonly FileRange[]): void {
    const { chunks, file } = this;
    if (!file || !(chunks instanceof BlockReader)) throw new MergeBamError('INTERNAL', `${this.name} cannot seek.`);
    chunks.restrictTo(ranges);
    this.isRestricted = ranges.length !== 1 || ranges[0].start !== this.firstRecord || ranges[0].end !== undefined;
    const sizeOf = ({ start, end }: FileRange): number =>
      (end === undefined ? file.size : blockOf(end)) - blockOf(start);
    this.expectedBytes = ranges.reduce((sum, range) => sum + sizeOf(range), 0);
  }

  async close(): Promise<void> {
    await Promise.all([this.cram?.close(), this.source.close()]);
  }
}
