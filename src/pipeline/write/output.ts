import type { Writable } from 'node:stream';
import type { Transaction } from '../../base/io/sinks/staged-file.js';
import { CramIndex } from '../../formats/cram/cram-index.js';
import type { CramWriting } from '../../formats/cram/cram-encoder.js';
import type { Level } from '../../formats/deflate/codec.js';
import type { Header } from '../../formats/header/header-lines.js';
import { IndexBuilder } from '../../formats/indexes/index-builder.js';
import { type IndexFormat, LONGEST_BAI_CONTIG } from '../../formats/indexes/index-format.js';
import { RangeWriter, type WriterSettings } from './range-writer.js';
import type { EncodePool } from './encode-range.js';
import { encodeIndex, type IndexPool } from './encode-index.js';
import { type FileSettings, OutputFiles } from './output-files.js';
import type { OutputFormat } from './output-format.js';
import type { HashPool } from './threaded-md5.js';

export interface OutputSettings
  extends
    Omit<FileSettings, 'indexEnding'>,
    Pick<WriterSettings, 'counts' | 'group'>,
    Pick<CramWriting, 'reference' | 'cramVersion' | 'warn'> {
  readonly format: OutputFormat;
  readonly level?: Level;
  /** CSI replaces BAI where a contig is too long for BAI, and CRAM always gets a CRAI. */
  readonly index?: IndexFormat;
}

/** A SAM, BAM or CRAM output with its index and checksum file, as part of a transaction. */
export class Output {
  private constructor(
    readonly writer: RangeWriter,
    readonly files: OutputFiles,
    private readonly index: IndexBuilder | CramIndex | undefined,
    private readonly pool: IndexPool,
  ) {}

  static async open(
    target: string | Writable,
    header: Header,
    settings: OutputSettings,
    pool: EncodePool & HashPool & IndexPool,
    transaction: Transaction,
  ): Promise<Output> {
    const { format, level, counts, group } = settings;
    if (format === 'cram') {
      const index = settings.index && new CramIndex();
      const files = await OutputFiles.open(target, { ...settings, indexEnding: index && 'crai' }, pool, transaction);
      const { encodeCram } = await import('../../formats/cram/cram-encoder.js');
      const sink = transaction.adopt(
        await encodeCram(files.sink, { ...settings, header, cramIndex: index, threads: pool.size }),
      );
      const writer = new RangeWriter(sink, header, { format: 'bare', level: 0, counts, group }, pool);
      return new Output(writer, files, index, pool);
    }
    const needsCsi = header.references.lengths.some((length) => length > LONGEST_BAI_CONTIG);
    const indexEnding = settings.index && (needsCsi ? 'csi' : settings.index);
    const index = indexEnding && new IndexBuilder(indexEnding, header.references);
    const files = await OutputFiles.open(target, { ...settings, indexEnding }, pool, transaction);
    const encoding = format === 'ubam' ? ({ format: 'bam', level: 0 } as const) : { format, level };
    const writer = new RangeWriter(files.sink, header, { ...encoding, index, counts, group }, pool);
    return new Output(writer, files, index, pool);
  }

  /** Gives up an optional index, because records are out of order. */
  dropIndex(): void {
    this.writer.index = undefined;
    this.files.dropIndex();
  }

  /** Puts everything on disk, ready for the commit. A SAM or BAM file may get `trueHeader` in place of its own. */
  async finish(trueHeader?: Header): Promise<void> {
    const { writer, files, index } = this;
    const start = trueHeader && writer.encodeHeader(trueHeader);
    await writer.finish(start && (() => files.replaceStart(writer.headerBytes, start)));
    const moved = start ? start.length - writer.headerBytes : 0;
    if (index instanceof IndexBuilder)
      await files.writeSidecars(() => encodeIndex(index.finish(writer.offset, moved), this.pool));
    else await files.writeSidecars(index && (() => index.finish()));
  }
}
